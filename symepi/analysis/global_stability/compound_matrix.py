"""The endemic state is globally stable if R0 > 1, for a model that reduces to three classes.

The second additive compound of the Jacobian says how areas change along a solution. If they shrink in some norm, the
region holds no closed curve that the flow keeps, and a unique equilibrium attracts all of it. The norms tried here are
the largest of some sums |z_i| + ... + |z_j|, each divided by a class or by 1.

Hypotheses:

1. Without its followers, and with a total at its constant or limiting value, the model has three classes.
2. Solutions are bounded, the infection persists uniformly, and it fills all these classes. So a compact set within
   the convex region where they are positive absorbs every solution with infection.
3. There is exactly one endemic state.
4. Each bound on the growth of the norm is negative in that region. A coefficient that this needs to have one sign,
   and that holds only parameters, may be a condition.

Source: Li and Muldowney (1996), SIAM J. Math. Anal. 27, 1070-1083, Theorem 3.5.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations, product
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from sympy import Expr, Symbol

from symepi.algebra.budget import COMPOUND_DRAWS, CONDITION_TERMS
from symepi.algebra.printing.formulas import show
from symepi.algebra.proofs.signs import essential, is_non_negative, sign
from symepi.algebra.rational.function import ONE, ZERO, RationalFunction, total
from symepi.algebra.scope import Scope
from symepi.algebra.undefined import Undefined
from symepi.analysis.global_stability.own_equations import net_terms
from symepi.analysis.global_stability.reduction import Chart, Reduction, with_constant_totals
from symepi.analysis.statements.proof import Proof
from symepi.model.terms import linear_shape

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation

_Square: TypeAlias = Sequence[Sequence[RationalFunction]]

_PARTITIONS = (((0,), (1, 2)), ((1,), (0, 2)), ((2,), (0, 1)), ((0,), (1,), (2,)))


class NormPart(NamedTuple):
    """The sum of |z_i| over the `indices`, divided by the class `weight` if there is one."""

    indices: tuple[int, ...]
    weight: Symbol | None


class RatioBound(NamedTuple):
    """limsup above/below <= inflow/gap, if the gap between their exit rates is positive."""

    above: Symbol
    below: Symbol
    inflow: RationalFunction
    gap: RationalFunction


@dataclass(frozen=True, kw_only=True)
class ShrinkingAreas(Proof):
    """The norm is the largest of the `parts`, and grows at most at the largest of the `rates`."""

    reduction: Reduction
    chart: Chart
    compound: tuple[tuple[Expr, ...], ...]
    parts: tuple[NormPart, ...]
    rates: tuple[Expr, ...]
    ratio: RatioBound | None


def attempt(steps: Derivation) -> ShrinkingAreas | None:
    """The first norm that needs no condition, or else the one that needs the fewest."""
    setting = steps.setting
    if setting is None or setting.provisos or not (setting.is_isolated and setting.persists):
        return None
    reduction = with_constant_totals(setting)
    charts = list(reduction.charts(3))
    if not charts or not (reduction.followers_converge and reduction.enters_the_interior):
        return None
    if not (steps.endemic.occupies_all and steps.verdicts.proof("unique_above_threshold")):
        return None

    conditional = []
    for chart in charts:
        for theorem in _Search(reduction, chart, setting.scope.fork()).theorems():
            if theorem.is_complete:
                return theorem
            conditional.append(theorem)
    return min(conditional, key=lambda theorem: len(theorem.conditions), default=None)


def second_compound(J: _Square) -> _Square:
    """The additive one of a 3 by 3 matrix, on the pairs 12, 13 and 23."""
    return (
        (J[0][0] + J[1][1], J[1][2], -J[0][2]),
        (J[2][1], J[0][0] + J[2][2], J[0][1]),
        (-J[2][0], J[1][0], J[1][1] + J[2][2]),
    )


@dataclass(frozen=True)
class _Search:
    """The norms in one choice of coordinates."""

    reduction: Reduction
    chart: Chart
    scope: Scope

    def theorems(self) -> Iterator[ShrinkingAreas]:
        """One for each norm that meets hypothesis 4."""
        if self._majorant is None:
            return
        for parts in self._norms():
            weights = {part.weight for part in parts}
            ratios = [ratio for ratio in self._ratios if {ratio.above, ratio.below} <= weights]
            for ratio in (None, *ratios):
                theorem = self._theorem(parts, ratio)
                if theorem:
                    yield theorem
                    break

    @cached_property
    def _field(self) -> Mapping[Symbol, RationalFunction]:
        return {x: self.scope.expand(right) for x, right in self.reduction.field.items()}

    @cached_property
    def _compound(self) -> _Square:
        classes = self.chart.classes
        return second_compound([[self.chart.derivative(self._field[x], y) for y in classes] for x in classes])

    @cached_property
    def _majorant(self) -> _Square | None:
        """The compound with absolute values off its diagonal. None if the sign of such an entry is not known."""
        rows = [list(row) for row in self._compound]
        for i, j in permutations(range(3), 2):
            direction = sign(rows[i][j], self.scope)
            if direction is None:
                return None
            rows[i][j] *= direction
        return rows

    def _norms(self) -> Iterator[tuple[NormPart, ...]]:
        weights = [*self._field, None]
        for partition in _PARTITIONS:
            for chosen in product(weights, repeat=len(partition)):
                if len(set(chosen)) <= 2:
                    yield tuple(map(NormPart, partition, chosen))

    @cached_property
    def _ratios(self) -> list[RatioBound]:
        """If r = below/above has r' >= r (gap - inflow r), then liminf r >= gap/inflow. So it is for E/I in SEIR."""
        setting = self.reduction.setting
        infected = [x for x in self._field if x in setting.infected]
        net = {x: net_terms(setting.system, [x]) for x in infected}
        found = []
        for above, below in permutations(infected, 2):
            inflow = net[above].get(linear_shape(below), ZERO)
            gap = net[below].get(linear_shape(below), ZERO) - net[above].get(linear_shape(above), ZERO)
            growth = self._growth(below) - self._growth(above)
            excess = growth - gap + inflow * _size(below) / _size(above)
            is_possible = sign(inflow, self.scope) == 1 and sign(gap, self.scope) in (1, None)
            if is_possible and is_non_negative(excess, self.scope):
                found.append(RatioBound(above, below, inflow, gap))
        return found

    def _growth(self, weight: Symbol | None) -> RationalFunction:
        return ZERO if weight is None else self._field[weight] / _size(weight)

    def _theorem(self, parts: tuple[NormPart, ...], ratio: RatioBound | None) -> ShrinkingAreas | None:
        scope = self.scope
        gap = ratio.gap if ratio else ONE
        needed = [gap]
        rates = []
        for rate in self._rates(parts, ratio):
            coefficients = self._open_coefficients(-rate * gap)
            if coefficients is None:
                return None
            needed += [min(c, c / gap, key=lambda form: form.size) for c in coefficients]
            rates.append(rate)
        conditions = list(dict.fromkeys(essential(c, scope) for c in needed if sign(c, scope) != 1))
        if conditions and not self._can_hold(conditions):
            return None
        return ShrinkingAreas(
            conditions=tuple(show(condition, scope) for condition in conditions),
            reduction=self.reduction,
            chart=self.chart,
            compound=tuple(tuple(show(entry, scope) for entry in row) for row in self._compound),
            parts=parts,
            rates=tuple(show(rate, scope) for rate in dict.fromkeys(rates)),
            ratio=ratio,
        )

    def _rates(self, parts: Sequence[NormPart], ratio: RatioBound | None) -> Iterator[RationalFunction]:
        """While a part is the largest, it grows at most at the largest of its rates: one for each choice of columns."""
        for part in parts:
            for columns in product(*(other.indices for other in parts)):
                rate = -self._growth(part.weight)
                for other, j in zip(parts, columns, strict=True):
                    rate += self._pull(part, other, j, ratio)
                yield rate

    def _pull(self, part: NormPart, other: NormPart, j: int, ratio: RatioBound | None) -> RationalFunction:
        """What z_j of the other part adds to this part. The bound on a ratio is used for the constant term only."""
        assert self._majorant is not None
        entry = total(self._majorant[i][j] for i in part.indices)
        scale = _size(other.weight) / _size(part.weight)
        if ratio and (other.weight, part.weight) == (ratio.above, ratio.below):
            with suppress(Undefined):
                constant = entry.substitute(dict.fromkeys(self._field, ZERO))
                if is_non_negative(constant, self.scope):
                    return (entry - constant) * scale + constant * ratio.inflow / ratio.gap
        return entry * scale

    def _open_coefficients(self, function: RationalFunction) -> list[RationalFunction] | None:
        """The coefficients, in the classes, that must be positive for the function to be. None if one cannot be."""
        direction = sign(function.denominator, self.scope)
        if not function or not direction:
            return None
        coefficients = [function.numerator * direction]
        for generator in function.numerator.generators:
            if generator.free_symbols.isdisjoint(self._field):
                continue
            if sign(RationalFunction.of(generator), self.scope) != 1:
                return None
            coefficients = [part for whole in coefficients for part in whole.coefficients(generator) if part]
        if any(coefficient.coefficient_sign == -1 for coefficient in coefficients):
            return None
        return [coefficient for coefficient in coefficients if sign(coefficient, self.scope) != 1]

    def _can_hold(self, conditions: Sequence[RationalFunction]) -> bool:
        """Whether they are short, and some values with R0 > 1 meet them."""
        if any(condition.size > CONDITION_TERMS or sign(condition, self.scope) == -1 for condition in conditions):
            return False
        for draw in range(COMPOUND_DRAWS):
            if all((self.scope.sample(condition, draw) or 0) > 0 for condition in conditions):
                r0 = self.reduction.setting.r0.exactly(self.scope.probe(draw))
                if r0 is not None and r0 > 1:
                    return True
        return False


def _size(weight: Symbol | None) -> RationalFunction:
    return ONE if weight is None else RationalFunction.of(weight)
