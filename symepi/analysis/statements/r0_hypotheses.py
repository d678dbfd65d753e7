"""R0 > 1, R0 = 1 and R0 < 1, as hypotheses for the prover."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from symepi.algebra.proofs.prover import try_to_prove
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.scope import Scope
from symepi.analysis.r0.reproduction_number import Cycle, ReproductionNumber
from symepi.analysis.statements.proof import ProvedSign, Sign


@dataclass(frozen=True)
class R0Hypothesis:
    """What follows from a condition on R0. It may say less than the condition, never more."""

    name: str
    margin: int
    """The sign of 1 - R0."""
    facts: tuple[RationalFunction, ...] = ()
    laws: tuple[RationalFunction, ...] = ()

    def prove(
        self,
        sign: Sign,
        function: RationalFunction,
        scope: Scope,
        given: Mapping[Sign, RationalFunction] | None = None,
        laws: Sequence[RationalFunction] = (),
        is_needed: bool = False,
    ) -> ProvedSign | None:
        """That the function has the sign, if the `given` ones have theirs. The regime is used only where needed."""
        goal, facts = function * sign.direction, [f * known.direction for known, f in (given or {}).items()]
        if not is_needed and (found := try_to_prove(goal, scope, facts, laws)):
            return ProvedSign(sign, found, tuple(given or ()))
        if (self.facts or self.laws) and (
            found := try_to_prove(goal, scope, (*facts, *self.facts), (*laws, *self.laws))
        ):
            return ProvedSign(sign, found, tuple(given or ()), self.name)
        return None


ALWAYS = R0Hypothesis("", 0)


def above(r0: ReproductionNumber) -> R0Hypothesis:
    """R0 > 1. It gives the prover a fact only where R0 comes from one cycle with a linear margin."""
    cycle = only_linear_cycle(r0)
    return R0Hypothesis("R0 > 1", -1, (-cycle.margin,) if cycle and cycle.margin else ())


def below(r0: ReproductionNumber) -> R0Hypothesis:
    """R0 < 1, which puts every cycle of infection below its own threshold."""
    return R0Hypothesis("R0 < 1", 1, _subcritical(r0.cycles))


def at_threshold(r0: ReproductionNumber, cycle: Cycle) -> R0Hypothesis:
    """Where this cycle's root is 1, and those of the others are smaller."""
    others = _subcritical([other for other in r0.cycles if other is not cycle])
    return R0Hypothesis("R0 = 1", 0, others, (cycle.margin,) if cycle.margin else ())


def only_linear_cycle(r0: ReproductionNumber) -> Cycle | None:
    """Where there is one, its margin has the sign of 1 - R0."""
    return r0.cycles[0] if [cycle.form for cycle in r0.cycles] == ["linear"] else None


def _subcritical(cycles: Sequence[Cycle]) -> tuple[RationalFunction, ...]:
    return tuple(cycle.margin for cycle in cycles if cycle.margin)
