"""The Jacobian as a paper writes it: through the forces of infection and the totals.

Each nonlinear term is a class times a rate per head, P/D. A rate that is more than a multiple of one class gets a name,
f. By the chain rule the Jacobian is M plus the sum of b (grad f)^T, where M is the Jacobian with these rates held fixed
and b the derivative of the right sides by f. By the quotient rule, df/dY = (dP/dY - f dD/dY)/D.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from sympy import Expr, Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.printing.formulas import show
from symepi.algebra.rational.function import ONE, ZERO, RationalFunction
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import Matrix, Row
from symepi.analysis import stems
from symepi.analysis.structure.system import System
from symepi.diagnostics import AnalysisError
from symepi.model.terms import Shape, Term, linear_shape, multiply


@dataclass(frozen=True)
class Force:
    """A rate per head, above/below."""

    symbol: Symbol
    above: RationalFunction
    below: RationalFunction
    effects: Row = field(default_factory=dict)
    """The vector b: for each equation, the derivative of its right side by this rate."""

    def slopes(self, classes: Sequence[Symbol], scope: Scope) -> dict[Expr, list[Symbol]]:
        """Its derivatives other than 0, in terms of the force itself, each with the classes by which it is taken."""
        slopes: dict[Expr, list[Symbol]] = {}
        for x in classes:
            rise = self.above.derivative(x) - RationalFunction.of(self.symbol) * self.below.derivative(x)
            if rise:
                slopes.setdefault(show(rise, scope) / show(self.below, scope), []).append(x)
        return slopes


@dataclass(frozen=True)
class ForceJacobian:
    """`matrix` is M, whose entries hold the names of the forces."""

    matrix: Matrix
    forces: tuple[Force, ...]


def class_definitions(system: System) -> dict[Symbol, RationalFunction]:
    """The model's own names for functions of the classes, such as a total or a force of infection."""
    definitions = {}
    for name, value in system.model.resolved_definitions.items():
        if not value.free_symbols.isdisjoint(system.classes):
            with suppress(TooLarge, AnalysisError):
                definitions[name] = system.rate(system.collected(value))
    return {name: value for name, value in definitions.items() if value}


def force_jacobian(system: System, classes: Sequence[Symbol], scope: Scope) -> ForceJacobian:
    """The Jacobian on these classes. A rate that is a multiple of one of the model's definitions takes that name."""
    known = class_definitions(system)
    forces: list[Force] = []
    rows = {}
    for x in classes:
        plain, rates = _per_head(system, x)
        row = system.gradient(plain, classes, {})
        for (host, divisor), above in rates.items():
            size, below = RationalFunction.of(host), system.shape(divisor)
            if below == ONE and above.size == 1:
                term = size * above
            else:
                force, ratio = _force(above, below, classes, forces, known, scope)
                force.effects[x] = force.effects.get(x, ZERO) + ratio * size
                term = ratio * size * RationalFunction.of(force.symbol)
            for y in classes:
                row[y] = row.get(y, ZERO) + term.derivative(y)
        rows[x] = {y: entry for y, entry in row.items() if entry}
    return ForceJacobian(Matrix(rows), tuple(forces))


def _per_head(system: System, x: Symbol) -> tuple[list[Term], dict[tuple[Symbol, Shape], RationalFunction]]:
    """The terms of one equation that need no name, and the numerators of the others, by host and denominator."""
    plain = []
    rates: dict[tuple[Symbol, Shape], RationalFunction] = {}
    for term in system.terms[x]:
        host = _host(system, x, term)
        if host is None or term.shape == linear_shape(host):
            plain.append(term)
            continue
        shape = multiply(term.shape, linear_shape(host), -1)
        divisor = frozenset((base, -power) for base, power in shape if power < 0)
        above = term.coefficient * system.shape(multiply(shape, divisor))
        rates[host, divisor] = rates.get((host, divisor), ZERO) + above
    return plain, {key: above for key, above in rates.items() if above}


def _host(system: System, x: Symbol, term: Term) -> Symbol | None:
    """The class on which a term in the equation of x acts: by preference the one that loses it."""
    factors = [y for y in system.classes if dict(term.shape).get(y, 0) > 0]
    if term.direction < 0 and x in factors:
        return x
    for y in factors:
        if any(other.direction < 0 for other in system.shaped(y, term.shape)):
            return y
    return factors[0] if factors else None


def _force(
    above: RationalFunction,
    below: RationalFunction,
    classes: Sequence[Symbol],
    forces: list[Force],
    known: Mapping[Symbol, RationalFunction],
    scope: Scope,
) -> tuple[Force, RationalFunction]:
    """A force, and the constant by which it gives above/below. A new one is added to `forces`."""
    for force in forces:
        ratio = above / below / (force.above / force.below)
        if ratio.symbols.isdisjoint(classes):
            return force, ratio
    for symbol, value in known.items():
        ratio = above / below / value
        if ratio.symbols.isdisjoint(classes):
            forces.append(Force(symbol, above / ratio, below))
            return forces[-1], ratio
    ratio = -ONE if above.coefficient_sign == -1 else ONE
    forces.append(Force(scope.numbered(stems.RATES_PER_HEAD), above / ratio, below))
    return forces[-1], ratio
