"""What a model's author takes for granted beside its equations. Every verdict is relative to that."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from sympy import Expr

from symepi.analysis.structure.bounded_region import Population
from symepi.analysis.structure.population_sizes import named_totals
from symepi.analysis.structure.system import System
from symepi.model.ranges import inferred_ranges


@dataclass(frozen=True)
class Premises:
    """A statement is about the parameters that lie in their ranges and satisfy `assumed`, and the states in `region`.

    The formulas are in the model's own classes and parameters.
    """

    assumed: tuple[Expr, ...] = ()
    """Positive formulas in the parameters: the spec's own, and those without which R0 does not exist."""
    region: tuple[Expr, ...] = ()
    """Non-negative formulas in the classes."""
    totals: Mapping[str, Expr] = field(default_factory=dict)
    """The parameters that stand for a conserved total, each with its sum of classes."""
    ranges: tuple[Expr, ...] = ()
    """Positive formulas such as 1 - p, for the parameters that the equations treat as proportions."""
    offspring: Mapping[str, Expr] = field(default_factory=dict)
    """A name for each offspring number that is assumed to be above 1."""

    def __bool__(self) -> bool:
        return bool(self.assumed or self.region or self.totals or self.ranges)


def premises_of(system: System, populations: Sequence[Population]) -> Premises:
    """The premises under which this system is analysed."""
    model = system.model
    return Premises(
        assumed=tuple(map(model.resolve, model.assume)),
        region=system.region.inequalities,
        totals=named_totals(system, populations),
        ranges=inferred_ranges(model, system.scope.domain),
        offspring=_named_offspring(system),
    )


def _named_offspring(system: System) -> dict[str, Expr]:
    """Q0, unless the model has that name. No step numbers its abbreviations from 0."""
    names = system.scope.fork()
    return {names.fresh("Q0", "N0", "M0").name: number for number in system.offspring}
