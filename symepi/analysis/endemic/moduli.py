"""Every endemic state is locally stable, because each loop damps a change of its incidence more than it passes it on.

For an eigenvalue s outside the open left half-plane, the relative changes v_k of the incidences are not all 0, and obey
(1 + H_k(s)) v_k = sum_l e_kl g_kl(s) v_l. The e_kl are elasticities, H_k is the depletion in loop k, and g_kl is a
weighted mean of the infectivities of loop l; see `loop_response`. Hypotheses:

1. the model has the form that `feedback` checks; so e_kl >= 0 and sum_l e_kl <= 1;
2. H_l(0) > 0;
3. |1 + t H_l(ix)| > |g(ix)| for all x > 0 and t > 0, and each infectivity g of loop l.

Proof: as t goes from 0 to 1, no root of 1 + t H_l crosses the imaginary axis. So g/(1 + H_l) is analytic in the right
half-plane, and its modulus is below 1 there, as it is on the axis. The equation for the largest |(1 + H_k) v_k| is then
impossible. This is the argument of Hethcote and Thieme (1985), in the frequency domain.

H_l is a positive combination of a few functions. Hypothesis 3 holds if they all have a positive real part, as |g| <= 1.
Or else it is checked for each alone. That is enough if they all lie below the real axis: a disc around -1 that meets
the sector between them meets one of its edges.

With several hosts, 1 + H_l is a quotient of the characteristic polynomials of two stable compartmental matrices. So it
has no root in the right half-plane, and |1 + H_l(ix)| > 1 is enough in place of 3.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from sympy import Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.stability.imaginary_axis import imaginary_part, modulus_above_one, real_part
from symepi.algebra.undefined import Undefined
from symepi.analysis.endemic.feedback import Feedback, FeedbackLoop
from symepi.analysis.endemic.loop_response import Depletion, FrequencyDomain, Response
from symepi.analysis.statements.proof import Proof, ProvedSign
from symepi.analysis.structure.incidence_form import DoesNotFit

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


class DampedLoop(NamedTuple):
    """One feedback loop, with the proved signs that give it hypotheses 2 and 3."""

    loop: FeedbackLoop
    depletions: tuple[Depletion, ...]
    infectivities: tuple[RationalFunction, ...]
    """There are none if they need not be looked at."""
    signs: tuple[ProvedSign, ...]
    is_by_real_parts: bool = False


@dataclass(frozen=True, kw_only=True)
class Moduli(Proof):
    """For depletion j of loop l, its signs are H_{l,j}(0), and U_{l,j}, or M_{l,j,i} for each infectivity i.

    U is the real part, and W_{l,j} minus the imaginary part. A loop with several hosts may have the one modulus M_l.
    """

    loops: tuple[DampedLoop, ...]
    s: Symbol
    frequency: Symbol
    force: Symbol
    gain: Symbol
    rates: Mapping[RationalFunction, Symbol]


def attempt(steps: Derivation) -> Moduli | None:
    """The proof, if every feedback loop of the model is shown to be damped."""
    feedback = steps.feedback
    if feedback is None:
        return None
    domain = FrequencyDomain(feedback)
    try:
        loops = [_damped(feedback, loop, domain, n) for n, loop in enumerate(feedback.loops, 1)]
    except (DoesNotFit, TooLarge, Undefined):
        return None
    return Moduli(
        signs=tuple(proved for loop in loops for proved in loop.signs),
        loops=tuple(loops),
        s=domain.s,
        frequency=domain.frequency,
        force=domain.force,
        gain=domain.gain,
        rates=domain.rates.names,
    )


def _damped(feedback: Feedback, loop: FeedbackLoop, domain: FrequencyDomain, number: int) -> DampedLoop:
    """Hypotheses 2 and 3 for one loop. Raises DoesNotFit unless they are proved."""
    s, x = domain.s, domain.frequency
    response = Response(feedback, loop, domain)
    depletions = tuple(response.depletions)
    functions = {f"{number},{j}": depletion.function for j, depletion in enumerate(depletions, 1)}
    signs = [domain.proved(f"H_{{{index}}}(0)", domain.at_zero(h)) for index, h in functions.items()]

    others = dict(functions)
    for index, h in functions.items():
        with suppress(DoesNotFit):
            signs.append(domain.proved(f"U_{{{index}}}", real_part(h, s, x)))
            del others[index]
    if not others:
        return DampedLoop(loop, depletions, (), tuple(signs), is_by_real_parts=True)

    if len(loop.hosts) > 1:
        (h,) = functions.values()
        margin = modulus_above_one(1 + RationalFunction.of(domain.force) * h, s, x)
        return DampedLoop(loop, depletions, (), (*signs, domain.proved(f"M_{{{number}}}", margin)))

    # For a single loop, `phase` has shorter polynomials.
    if len(feedback.loops) == 1 or not response.infectivities:
        raise DoesNotFit
    for index, h in functions.items():
        signs.append(domain.proved(f"W_{{{index}}}", -imaginary_part(h, s, x)))
    for index, h in others.items():
        damping = 1 + RationalFunction.of(domain.gain) * h
        for i, g in enumerate(response.infectivities, 1):
            signs.append(domain.proved(f"M_{{{index},{i}}}", modulus_above_one(damping / g, s, x)))
    return DampedLoop(loop, depletions, tuple(response.infectivities), tuple(signs))
