"""A periodic model as one with constant rates, in which each periodic factor is a further positive parameter."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from sympy import Expr, Symbol

from symepi.algebra.rational.function import RationalFunction
from symepi.analysis.structure.system import System
from symepi.model.model import Parameter


@dataclass(frozen=True)
class NamedFactors:
    """`factors` has what each new parameter stands for: a largest part of a rate that holds time and no class."""

    system: System
    factors: Mapping[Symbol, Expr]

    def formula(self, function: RationalFunction) -> Expr:
        """A function of this system, in time and the model's own parameters."""
        return self.system.scope.expand(function).to_sympy().xreplace(self.factors)

    def behind(self, formula: Expr) -> set[Symbol]:
        """The new parameters that a formula of this system depends on."""
        return set(self.factors) & self.system.scope.leaves(RationalFunction.of(formula))


def named_factors(constant: System, infected: tuple[Symbol, ...] | None = None) -> NamedFactors:
    """`constant` is the model's own system, whose zeros are put in here too."""
    model = constant.model
    zeros = {p: model.values[p] for p in constant.zeros}
    names: dict[Expr, Symbol] = {}

    def named(node: Expr) -> Expr:
        if not node.has(model.time):
            return node
        if node.is_Mul or not node.free_symbols.isdisjoint(model.classes):
            return node.func(*map(named, node.args))
        return names.setdefault(node, Symbol(f"(season {len(names)})"))

    def each_named(formulas: Mapping[Symbol, Expr]) -> dict[Symbol, Expr]:
        return {x: named(model.resolve(formula).xreplace(zeros)) for x, formula in formulas.items()}

    written, new_infections = each_named(model.written), each_named(model.new_infections)
    autonomous = replace(
        model,
        written=written,
        new_infections=new_infections,
        parameters=(*model.parameters, *map(Parameter, names.values())),
        infected=infected,
        time=None,
    )
    return NamedFactors(System.of(autonomous), {name: factor for factor, name in names.items()})
