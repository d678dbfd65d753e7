"""Endemic states without solving for them: choose the state, and solve the equations for parameters instead.

The equilibrium equations are nonlinear in the classes, but most rates enter them linearly. So a positive state, with
values for the other parameters, is an equilibrium for the values of these that one linear system gives. This works in
floating point, for many points at once. It guides searches, and proves nothing.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from sympy import Symbol

from symepi.algebra.budget import SEARCH_SAMPLES, SOLVED_CHOICES
from symepi.algebra.domain import POSITIVE
from symepi.algebra.numeric.floats import Array, Batch
from symepi.algebra.rational.function import RationalFunction, total
from symepi.algebra.solving.linear import Matrix, Row
from symepi.analysis.statements.example_search import ExampleSearch


@dataclass(frozen=True)
class SolvedParameters:
    """The equations are linear in all of `solved` together, and there is one of these for each equation."""

    search: ExampleSearch
    rates: Row
    """The right side of each class, other than one whose equation a conserved total replaces."""
    slopes: Mapping[Symbol, Row]
    """For each parameter that could be solved for, the derivatives of the rates by it."""
    jacobian: Matrix
    solved: tuple[Symbol, ...] = ()

    def completed(self, batch: Batch) -> Batch:
        """The points, each made an equilibrium. The solved parameters are NaN where they are not all positive."""
        batch = self._with_totals(batch).including(dict.fromkeys(self.solved, np.zeros(batch.size)))
        slopes = np.stack([self.columns(self.slopes[p], batch) for p in self.solved], axis=2)
        values = solutions(slopes, -self.columns(self.rates, batch))
        values[~(values > 0).all(axis=1)] = np.nan
        return batch.including(dict(zip(self.solved, values.T, strict=True)))

    def columns(self, functions: Row, batch: Batch) -> Array:
        """For each point, a row with one value for each equation."""
        return np.transpose([batch(functions[x]) if x in functions else np.zeros(batch.size) for x in self.rates])

    def _with_totals(self, batch: Batch) -> Batch:
        """The classes of each conserved total are scaled until it has its value."""
        steady = self.search.steady
        for law in steady.laws.values():
            wanted = total(weight * steady.start[x] for x, weight in law.items())
            present = total(weight * RationalFunction.of(x) for x, weight in law.items())
            scale = batch(wanted) / batch(present)
            batch = batch.including({x: batch.columns[x] * np.where(scale > 0, scale, np.nan) for x in law})
        return batch


def solved_parameters(search: ExampleSearch, free: Sequence[Symbol]) -> SolvedParameters | None:
    """Of several choices among the free parameters, the one that is most often positive. None if there is none."""
    steady, scope = search.steady, search.scope
    rights = {x: scope.expand(steady.system.rate(steady.system.terms[x])) for x in steady.classes}
    jacobian = Matrix({x: _derivatives(right, steady.classes) for x, right in rights.items()})
    rates = {x: right for x, right in rights.items() if x not in steady.laws}

    slopes: dict[Symbol, Row] = {p: {} for p in _unconstrained(search, free)}
    for x, rate in rates.items():
        for p, slope in _derivatives(rate, slopes).items():
            slopes[p][x] = slope
    equations = SolvedParameters(search, rates, slopes, jacobian)
    with np.errstate(all="ignore"):
        solved = _best_choice(equations)
    return replace(equations, solved=solved) if solved else None


def _derivatives(function: RationalFunction, symbols: Iterable[Symbol]) -> Row:
    present = function.symbols
    return {x: function.derivative(x) for x in symbols if x in present}


def _unconstrained(search: ExampleSearch, free: Sequence[Symbol]) -> list[Symbol]:
    """The parameters that may take any positive value, and that no conserved total depends on."""
    steady, scope = search.steady, search.scope
    in_totals: set[Symbol] = set()
    for law in steady.totals(steady.classes).values():
        in_totals.update(scope.leaves(law))
    return [p for p in free if scope.domain.interval(p) == POSITIVE and p not in in_totals]


def _best_choice(equations: SolvedParameters) -> tuple[Symbol, ...]:
    """Each choice is tried on the same random points, where one step of Newton's method solves for it."""
    search, random = equations.search, np.random.RandomState(0)
    columns = {}
    for x in (*search.symbols, *search.steady.classes):
        interval = search.scope.domain.interval(x)
        odds = 10 ** random.standard_normal(SEARCH_SAMPLES // 3)
        odds[0] = random.uniform(0.5, 1)  # a mild point, at which ranks are clear
        span = odds if interval.high is None else float(interval.high - interval.low) * odds / (1 + odds)
        columns[x] = float(interval.low) + span
    batch = Batch(columns, search.scope.definitions)
    rates = equations.columns(equations.rates, batch)
    slopes = {p: equations.columns(own, batch) for p, own in equations.slopes.items()}
    factors = {p: set().union(*(slope.symbols for slope in own.values())) for p, own in equations.slopes.items()}
    linear = [p for p in slopes if p not in factors[p] and np.isfinite(slopes[p][0]).all()]

    best: tuple[Symbol, ...] = ()
    most = 0
    for _ in range(SOLVED_CHOICES):
        choice = _independent([linear[n] for n in random.permutation(len(linear))], slopes, factors)
        if len(choice) < len(equations.rates):
            continue
        steps = solutions(np.stack([slopes[p] for p in choice], axis=2), rates)
        positive = (np.transpose([columns[p] for p in choice]) > steps).all(axis=1).sum()
        if positive > most:
            best, most = choice, positive
    return best


def _independent(
    order: Sequence[Symbol], slopes: Mapping[Symbol, Array], factors: Mapping[Symbol, set[Symbol]]
) -> tuple[Symbol, ...]:
    """Each parameter in turn is taken, unless it multiplies an earlier one or its slopes depend on theirs."""
    chosen: list[Symbol] = []
    basis: list[Array] = []
    for p in order:
        rest = slopes[p][0]
        for unit in basis:
            rest = rest - (rest @ unit) * unit
        length = np.linalg.norm(rest)
        if factors[p].isdisjoint(chosen) and length > 1e-8 * np.linalg.norm(slopes[p][0]):
            chosen.append(p)
            basis.append(rest / length)
    return tuple(chosen)


def solutions(matrices: Array, rights: Array) -> Array:
    """That of each linear system; NaN for one that is singular or not finite."""
    found = np.full(rights.shape, np.nan)
    is_regular = np.isfinite(np.linalg.slogdet(np.nan_to_num(matrices))[1])
    found[is_regular] = np.linalg.solve(np.nan_to_num(matrices[is_regular]), rights[is_regular, :, None])[:, :, 0]
    return found
