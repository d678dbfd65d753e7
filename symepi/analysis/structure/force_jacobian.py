"""The Jacobian as a paper writes it: through the forces of infection and the totals.

Each nonlinear term is a class X times a rate per head, P/D. A rate that is not plain gets a name, f. Then the term adds
X df/dY to the column of each class Y, and f to that of X. By the quotient rule, df/dY = (dP/dY - f dD/dY)/D.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from sympy import Expr, Symbol

from symepi.algebra.printing.formulas import length, show
from symepi.algebra.rational.function import ONE, ZERO, RationalFunction
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import Matrix, Row
from symepi.analysis.structure.system import System
from symepi.model.terms import NO_CLASS, Shape, Term, linear_shape, multiply

_INLINE = 2
"""A derivative with no more symbols than this stands in the matrix itself."""


@dataclass(frozen=True)
class Force:
    """A rate per head, above/below, and those of its derivatives that have a name in the matrix."""

    symbol: Symbol
    above: RationalFunction
    below: RationalFunction
    slopes: dict[Symbol, Symbol] = field(default_factory=dict)
    """The name of the derivative by each class."""

    def slope(self, x: Symbol, scope: Scope) -> Expr:
        """The derivative by the class, in terms of the force itself."""
        rise = self.above.derivative(x) - RationalFunction.of(self.symbol) * self.below.derivative(x)
        return show(rise, scope) / show(self.below, scope)

    def equal_slopes(self, scope: Scope) -> dict[Expr, list[Symbol]]:
        """Each formula among the named derivatives, with all of its names."""
        names: dict[Expr, list[Symbol]] = {}
        for x, name in self.slopes.items():
            names.setdefault(self.slope(x, scope), []).append(name)
        return names


@dataclass(frozen=True)
class ForceJacobian:
    """The entries of the matrix hold the forces, and the names of their derivatives."""

    matrix: Matrix
    forces: tuple[Force, ...]


def force_jacobian(
    system: System, classes: Sequence[Symbol], known: Mapping[Symbol, RationalFunction], scope: Scope
) -> ForceJacobian:
    """The Jacobian on these classes. A force takes its name from `known`, if it is a multiple of one of those."""
    forces: list[Force] = []
    rows = {}
    for x in classes:
        plain, rates = _per_head(system, x)
        row = system.gradient(plain, classes, {})
        for (host, divisor), above in rates.items():
            for y, entry in _gradient(host, above, system.shape(divisor), classes, forces, known, scope).items():
                row[y] = row.get(y, ZERO) + entry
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
    if term.shape == NO_CLASS or not factors:
        return None
    if term.direction < 0 and x in factors:
        return x
    losing = (y for y in factors if any(other.direction < 0 for other in system.shaped(y, term.shape)))
    return next(losing, factors[0])


def _gradient(
    host: Symbol,
    above: RationalFunction,
    below: RationalFunction,
    classes: Sequence[Symbol],
    forces: list[Force],
    known: Mapping[Symbol, RationalFunction],
    scope: Scope,
) -> Row:
    """That of host * above/below. A new force is added to `forces`."""
    size = RationalFunction.of(host)
    if below == ONE and above.size == 1:
        return {y: (size * above).derivative(y) for y in classes}
    force, ratio = _force(host, above, below, classes, forces, known, scope)
    gradient = {host: ratio * RationalFunction.of(force.symbol)}
    for y in classes:
        slope = force.slope(y, scope)
        if length(slope) > _INLINE or (slope != 0 and force.below != ONE):
            slope = force.slopes.setdefault(y, Symbol(f"d_{y}{force.symbol}'"))
        gradient[y] = gradient.get(y, ZERO) + ratio * size * RationalFunction.of(slope)
    return gradient


def _force(
    host: Symbol,
    above: RationalFunction,
    below: RationalFunction,
    classes: Sequence[Symbol],
    forces: list[Force],
    known: Mapping[Symbol, RationalFunction],
    scope: Scope,
) -> tuple[Force, RationalFunction]:
    """A force, and the constant by which it gives above/below."""
    for force in forces:
        ratio = above / below / (force.above / force.below)
        if ratio.symbols.isdisjoint(classes):
            return force, ratio
    for symbol, value in known.items():
        ratio = above / below / value
        if ratio.symbols.isdisjoint(classes):
            break
    else:
        symbol = scope.fresh(f"lambda_{host}", f"phi_{host}", f"psi_{host}")
        ratio = -ONE if above.coefficient_sign == -1 else ONE
    forces.append(Force(symbol, above / ratio, below))
    return forces[-1], ratio
