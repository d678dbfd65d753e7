"""Every endemic state is locally stable if R0 > 1, by the phase of its feedback loop.

With one force of infection, an eigenvalue s outside the open left half-plane is a root of G(s) + H(s). Here
G = 1 - sum e_i g_i, with the elasticities e_i of the force, and H is the depletion; see `loop_response`. Hypotheses:

1. the model has the form that `feedback` checks, with one loop; so e_i >= 0 and sum e_i <= 1;
2. H(0) > 0;
3. Im[G(ix) conj H(ix)] > 0 for all x > 0.

Proof: follow the roots of G + t H as t goes from 0 to 1. In the closed right half-plane |g_i| < 1 except at 0, so G has
no root there, or a simple one at 0 with G'(0) > 0, which by 2 moves to the left. Later no root passes through 0, by 2,
or through ix, by 3; and none comes from infinity, where G + t H tends to 1.

Hypothesis 3 is linear in G and in H. So it is checked for each pair of the functions of which they are means.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sympy import Symbol

from symepi.algebra.budget import PHASE_PAIRS, TooLarge
from symepi.algebra.rational.function import ZERO, RationalFunction
from symepi.algebra.stability.imaginary_axis import imaginary_part
from symepi.algebra.undefined import Undefined
from symepi.analysis.endemic.feedback import Feedback, FeedbackLoop
from symepi.analysis.endemic.loop_response import Depletion, FrequencyDomain, Response
from symepi.analysis.statements.proof import Proof
from symepi.analysis.structure.incidence_form import DoesNotFit

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class Phase(Proof):
    """Its signs are the slopes L_k, H_j(0) for depletion j, and P_{i,j} for that with infectivity i."""

    loop: FeedbackLoop
    infectivities: tuple[RationalFunction, ...]
    """They end with 0 if the force saturates."""
    depletions: tuple[Depletion, ...]
    s: Symbol
    frequency: Symbol
    force: Symbol
    rates: Mapping[RationalFunction, Symbol]


def attempt(steps: Derivation) -> Phase | None:
    """The proof, if the model has a single feedback loop and that passes the phase test."""
    feedback = steps.feedback
    if feedback is None or len(feedback.loops) != 1:
        return None
    try:
        proof = _phase(feedback)
    except (DoesNotFit, TooLarge, Undefined):
        return None
    rests_on_r0 = any(depletion.kind == "deaths" for depletion in proof.depletions)
    if rests_on_r0 and (feedback.settled or not steps.verdicts.proof("stable_below_threshold")):
        return None
    return proof


def _phase(feedback: Feedback) -> Phase:
    (loop,) = feedback.loops
    domain = FrequencyDomain(feedback)
    response = Response(feedback, loop, domain)
    infectivities = list(response.infectivities)
    if loop.saturates:
        infectivities.append(ZERO)
    if len(infectivities) * len(response.depletions) > PHASE_PAIRS:
        raise TooLarge

    signs = [domain.proved(f"L_{{{k}}}", slope) for k, slope in enumerate(response.slopes, 1)]
    for j, depletion in enumerate(response.depletions, 1):
        if depletion.kind != "deaths":
            signs.append(domain.proved(f"H_{{{j}}}(0)", domain.at_zero(depletion.function)))
        for i, infectivity in enumerate(infectivities, 1):
            polynomial = imaginary_part((1 - infectivity) / depletion.function, domain.s, domain.frequency)
            signs.append(domain.proved(f"P_{{{i},{j}}}", polynomial))
    return Phase(
        signs=tuple(signs),
        loop=loop,
        infectivities=tuple(infectivities),
        depletions=tuple(response.depletions),
        s=domain.s,
        frequency=domain.frequency,
        force=domain.force,
        rates=domain.rates.names,
    )
