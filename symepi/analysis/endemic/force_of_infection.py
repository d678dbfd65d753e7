"""The equilibrium equations with the forces of infection as further unknowns, which makes them linear in the classes.

A nonlinear term is a host class times a pressure. A pressure in one class needs no name; the others are multiples of
a few forces. This only guides the elimination: the equations keep their solutions whatever is named.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from sympy import Expr, Symbol

from symepi.algebra.budget import NONLINEAR_UNKNOWNS, TooLarge
from symepi.algebra.graphs import blocks
from symepi.algebra.printing.tidy import refactored
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import ONE, ZERO, RationalFunction, product, total
from symepi.algebra.scope import Scope
from symepi.algebra.solving.triangular import Decomposition, decompose
from symepi.analysis.endemic.equations import EquilibriumEquations, Face
from symepi.analysis.structure.system import Field, System
from symepi.model.terms import NO_CLASS, Shape, Term, by_shape, linear_shape, multiply

_Pressures: TypeAlias = dict[tuple[Symbol, Symbol, Shape, bool], RationalFunction]
"""By equation, host, denominator, and whether the term moves people and does not just remove them."""


class NotRational(Exception):
    """A class occurs in an exponential, a root or the like."""


@dataclass(frozen=True)
class Loop:
    face: Face
    sums: Mapping[Expr, RationalFunction]
    """The denominators that have the same value at every equilibrium."""
    forces: Mapping[Symbol, RationalFunction]
    solutions: Decomposition


def close_loop(steady: EquilibriumEquations, face: Face, scope: Scope, varying: tuple[Symbol, ...] = ()) -> Loop:
    """The equilibria on one face, with the `varying` parameters as unknowns too. Raises TooLarge for many forces."""
    system, terms = steady.system, steady.terms(face)
    sums = _fixed_sums(steady, terms, scope)
    terms = {x: [_with_sums(term, sums) for term in own] for x, own in terms.items()}
    equations, pressures = _separated(steady, terms)
    forces: dict[Symbol, RationalFunction] = {}
    held: dict[Symbol, None] = {}
    for (x, host, *_), pressure in pressures.items():
        drivers = [y for y in face if y in pressure.symbols]
        if len(drivers) > 1 and (direction := sign(pressure, scope)):
            ratios = ((name, pressure / formula) for name, formula in forces.items())
            name, ratio = next(((name, r) for name, r in ratios if r.symbols.isdisjoint(face)), (None, direction))
            if name is None:
                name = scope.fresh(f"lambda_{host}") if forces else scope.fresh("lambda", "foi")
                forces[name] = pressure * direction
            drivers, pressure = [name], scope.variable(name) * ratio
        held |= dict.fromkeys(drivers)
        if len(held) > NONLINEAR_UNKNOWNS:
            raise TooLarge
        equations[x] += pressure * scope.variable(host)
    equations |= steady.totals(face) | {name: formula - scope.variable(name) for name, formula in forces.items()}

    unknowns = {*face, *varying}
    if any(not g.is_Symbol and g.free_symbols & unknowns for e in equations.values() for g in e.generators):
        raise NotRational
    linear = [x for x in face if x not in held]
    needs = {
        x: {y for term in terms[x] for y in system.involved(term.shape) if y in equations[x].symbols} for x in linear
    }
    last = [x for x in dict.fromkeys([*forces, *steady.infected, *face]) if x in held][::-1]
    order = [*(x for block in blocks(needs) for x in block), *last[:-1], *varying, *last[-1:]]
    return Loop(face, sums, forces, decompose(equations, order, scope))


def _fixed_sums(steady: EquilibriumEquations, terms: Field, scope: Scope) -> dict[Expr, RationalFunction]:
    """The N of a standard incidence, if it is conserved or has N' = A - m N."""
    sums = {}
    for base in dict.fromkeys(base for own in terms.values() for t in own for base, power in t.shape if power < 0):
        if base.is_Add and all(x in terms for x in base.args):
            shapes = by_shape(term for x in base.args for term in terms[x])
            change = {shape: scope.cleaned(total(t.coefficient for t in alike)) for shape, alike in shapes.items()}
            rates = [-change.pop(linear_shape(x), ZERO) for x in base.args]
            inflow, rate = change.pop(NO_CLASS, ZERO), refactored(rates[0], scope)
            if any(change.values()) or not all(scope.is_zero(other - rate) for other in rates):
                continue
            if sign(inflow, scope) == sign(rate, scope) == 1:
                sums[base] = inflow / rate
            elif dict.fromkeys(base.args, ONE) in steady.laws.values():
                sums[base] = total(steady.start[x] for x in base.args)
    return {base: value for base, value in sums.items() if sign(value, scope) == 1}


def _with_sums(term: Term, sums: Mapping[Expr, RationalFunction]) -> Term:
    size = product([term.size, *(sums[base] ** power for base, power in term.shape if base in sums)])
    return Term(term.direction, size, frozenset(factor for factor in term.shape if factor[0] not in sums))


def _separated(steady: EquilibriumEquations, terms: Field) -> tuple[dict[Symbol, RationalFunction], _Pressures]:
    """The terms that have no host, and the pressures, of which those that drain a susceptible class come first."""
    system = steady.system
    equations = dict.fromkeys(terms, ZERO)
    pressures: _Pressures = {}
    arriving = {term.shape for own in terms.values() for term in own if term.direction > 0}
    for x, own in terms.items():
        for term in own:
            host = _host(system, terms, x, term, steady.infected)
            if host is None or term.shape == linear_shape(host):
                equations[x] += system.rate([term])
            else:
                shape = multiply(term.shape, linear_shape(host), -1)
                key = x, host, frozenset(factor for factor in shape if factor[1] < 0), term.shape in arriving
                pressures[key] = pressures.get(key, ZERO) + term.coefficient * system.shape(shape)
    order = sorted(pressures, key=lambda key: (key[1] not in steady.hosts, not key[3], key[0] != key[1]))
    return equations, {key: pressures[key] for key in order if pressures[key]}


def _host(system: System, terms: Field, x: Symbol, term: Term, infected: tuple[Symbol, ...]) -> Symbol | None:
    """The class that a term in the equation of x acts on: the one that loses it, or else an uninfected factor."""
    factors = [y for y in sorted(system.involved(term.shape), key=str) if dict(term.shape).get(y, 0) > 0]
    if term.direction < 0 and x in factors:
        return x
    losing = {y for y in factors if any(t.direction < 0 and t.shape == term.shape for t in terms[y])}
    return min(factors, key=lambda y: (y not in losing, y in infected), default=None)
