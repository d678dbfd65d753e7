"""A Lyapunov function for one of several kinds of endemic state.

It has a Volterra term for each occupied class, and a linear one for each empty class. The theorem: wherever the state
exists and all its invasion numbers are below 1, it attracts every solution in which its classes are positive.

Hypotheses: those of the `GlobalSetting`; a total is held at its value only if it is conserved; the classes that feed
nothing back converge; the signs of the certificate follow from the invasion numbers alone; and LaSalle's argument
leaves only the state. The values of the occupied classes stay symbols, so the state needs no formula.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from symepi.algebra.budget import TooLarge
from symepi.algebra.printing.formulas import show
from symepi.algebra.proofs.lyapunov_certificate import verify_lyapunov
from symepi.algebra.proofs.prover import try_to_prove
from symepi.algebra.rational.function import ZERO, RationalFunction
from symepi.algebra.scope import Scope
from symepi.algebra.undefined import Undefined
from symepi.analysis.endemic.equations import Face
from symepi.analysis.endemic.invasion import Invader
from symepi.analysis.global_stability import one_resource, volterra
from symepi.analysis.global_stability.candidate import Candidate
from symepi.analysis.global_stability.lyapunov_function import Lyapunov, presented
from symepi.analysis.global_stability.reduction import Reduction, in_totals, state_of, with_constant_totals
from symepi.analysis.global_stability.setting import GlobalSetting
from symepi.analysis.statements.proof import Proof, ProvedSign, Sign
from symepi.analysis.structure.system import State

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class BranchFunction(Proof):
    """The proof that a state is globally stable wherever it exists and cannot be invaded."""

    function: Lyapunov
    has_invaders: bool


def attempt(steps: Derivation, face: Face, invaders: Sequence[Invader], scope: Scope) -> BranchFunction | None:
    """For any state on this face."""
    setting = steps.setting
    if setting is None or not setting.is_isolated:
        return None
    own = scope.fork()
    state = {x: own.variable(own.fresh(f"{x}_star")) if x in face else ZERO for x in setting.classes}
    margins = [own.expand(margin).substitute(state) for invader in invaders for margin in invader.margins or ()]
    with suppress(TooLarge, Undefined):
        for candidate in _candidates(setting, state, margins):
            signs = _proved_signs(candidate, state, margins, own)
            if signs is not None:
                function = presented(candidate, (), signs, state, own)
                return BranchFunction(function=function, has_invaders=bool(invaders))
    return None


def _candidates(setting: GlobalSetting, state: State, margins: Sequence[RationalFunction]) -> Iterator[Candidate]:
    reduction = with_constant_totals(setting)
    if _is_exact(reduction):
        yield from volterra.around_branch(reduction, state_of(reduction, state), margins)
    for reduction in in_totals(setting):
        if reduction.held and _is_exact(reduction):
            yield from one_resource.functions(reduction, state_of(reduction, state))


def _is_exact(reduction: Reduction) -> bool:
    """Whether it has the model's own solutions, and not just those of a limit system."""
    return all(population.derivative == 0 for population in reduction.held) and reduction.followers_converge


def _proved_signs(
    candidate: Candidate, state: State, margins: Sequence[RationalFunction], scope: Scope
) -> tuple[ProvedSign, ...] | None:
    """A proof of each sign that the function needs, if the checker accepts them and its derivative."""
    lyapunov = candidate.lyapunov
    setting = candidate.reduction.setting
    system = setting.system
    totals = [RationalFunction.of(p.total).substitute(state) - setting.totals[p] for p in candidate.reduction.held]
    balances = [system.rate(system.terms[x], state) for x in setting.infected if state[x]]
    signs = []
    for goal in lyapunov.obligations():
        certificate = None
        for facts, laws in _premises(margins, totals, balances):
            certificate = certificate or try_to_prove(goal, scope, facts, laws)
        if certificate is None:
            return None
        signs.append(ProvedSign(Sign(show(goal, scope)), certificate))
    if not verify_lyapunov(lyapunov, [proved.certificate for proved in signs], (), scope.is_zero):
        return None
    return tuple(proved for proved in signs if proved.certificate.changes)


def _premises(
    margins: Sequence[RationalFunction], totals: list[RationalFunction], balances: list[RationalFunction]
) -> Iterator[tuple[Sequence[RationalFunction], list[RationalFunction]]]:
    """Facts and laws that hold at the state, the fewest first."""
    yield (), []
    for margin in margins:
        yield [margin], totals
    yield margins, [*totals, *balances]
