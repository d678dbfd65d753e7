"""A compartmental matrix in free positive rates, and the courses that one infection can take through it.

Products such as p sigma become one symbol, and so does all that leaves a class for good. An inequality that holds for
all such rates holds for those of the model, and is far shorter. Only the rate that the classes share, their natural
death, keeps its place, since stability often rests on it.

A class on no cycle is visited at most once. So (s - A)^-1 is a weighted mean over its ways out, of what it would be if
all who leave took that one way. A *course* makes this choice in each class, and has just one rate for each.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from sympy import Symbol

from symepi.algebra.budget import COURSES, TooLarge
from symepi.algebra.graphs import blocks
from symepi.algebra.proofs.signs import is_non_negative, sign
from symepi.algebra.rational.function import ONE, ZERO, RationalFunction, product, total
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import Matrix, Row
from symepi.analysis import stems


@dataclass(frozen=True)
class Compartments:
    """The matrix is a weighted mean over one of the `options` for each column, and the shares one over `entries`."""

    options: Mapping[Symbol, list[Row]]
    entries: list[Row]

    def courses(self, classes: Collection[Symbol], start: Iterable[Symbol] = ()) -> list[tuple[Matrix, Row]]:
        """Each matrix with its shares, on those of the classes that the shares or `start` lead to."""
        found = []
        for shares in _distinct(self.entries, classes):
            waiting: list[dict[Symbol, Row]] = [{}]
            while waiting:
                columns = waiting.pop()
                reached = {*start, *shares}.union(*columns.values())
                x = next((x for x in self.options if x in reached and x not in columns), None)
                if x is None:
                    found.append((Matrix(columns).transposed(), shares))
                else:
                    waiting += [{**columns, x: column} for column in _distinct(self.options[x], classes)]
                if len(found) > COURSES:
                    raise TooLarge
        return found


class FreeRates:
    """The names are defined in `scope`, each as something that is proved to be positive."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.names: dict[RationalFunction, Symbol] = {}

    def rate(self, value: RationalFunction) -> RationalFunction:
        """A symbol for the value, unless it is one already or may not be positive."""
        if value.generator or not value.generators or sign(value, self.scope) != 1:
            return value
        if value not in self.names:
            self.names[value] = self.scope.numbered(stems.FREE_RATES)
            self.scope.define(self.names[value], value)
        return RationalFunction.of(self.names[value])

    def susceptibilities(self, hosts: Row) -> Row:
        """The same up to a common factor. One that is below 1 is written as 1/(1 + r), so that it stays so."""
        free = {}
        for x, sigma in hosts.items():
            is_lower = sign(1 - sigma, self.scope) == 1
            free[x] = 1 / (1 + self.rate(1 / sigma - 1)) if is_lower else self.rate(sigma)
        common = product(sigma.denominator for sigma in free.values())
        return {x: sigma * common for x, sigma in free.items()}

    def compartments(self, linear: Matrix, shares: Row, host: Symbol, whole: Collection[Symbol]) -> Compartments:
        """The host's losses tell what natural death is. The classes of `whole` keep all their ways out together."""
        columns = linear.transposed().rows
        flows = {x: self._flows(x, column) for x, column in columns.items()}
        losses = {x: -linear[x, x] - total(flows[x].values()) for x in columns}
        death = self._shared_part(losses[host], losses.values())

        options = {}
        for block in blocks(columns):
            for x in block:
                shared = death if is_non_negative(losses[x] - death, self.scope) else ZERO
                is_split = len(block) == 1 and x not in whole
                ways = self._ways_out(flows[x], losses[x] - shared, is_split)
                shed = {y: self.rate(rate) for y, rate in columns[x].items() if y != x and y not in flows[x]}
                options[x] = [{**shed, **way, x: -self.rate(shared) - leaving} for way, leaving in ways]
        return Compartments(options, self._entries(shares, is_split=not any(x in whole for x in shares)))

    def _ways_out(self, flows: Row, loss: RationalFunction, is_split: bool) -> list[tuple[Row, RationalFunction]]:
        """For each option, the flows to other classes and the whole rate of leaving, apart from natural death."""
        if not is_split or not flows:
            free = {y: self.rate(rate) for y, rate in flows.items()}
            return [(free, total(free.values()) + self.rate(loss))]
        leaving = self.rate(total(flows.values()) + loss)
        ways: list[Row] = [{y: leaving} for y in flows]
        if loss:
            ways.append({})
        return [(way, leaving) for way in ways]

    def _entries(self, shares: Row, is_split: bool) -> list[Row]:
        """Shares that add up to 1 still do."""
        if total(shares.values()) != ONE:
            return [shares]
        if is_split:
            return [{x: ONE} for x in shares]
        free = {x: self.rate(share) for x, share in shares.items()}
        return [{x: share / total(free.values()) for x, share in free.items()}]

    def _flows(self, x: Symbol, column: Row) -> Row:
        """What other classes gain and x loses. To shed into a reservoir is no loss."""
        left = -column.get(x, ZERO)
        flows = {}
        for y, rate in column.items():
            if y != x and sign(rate, self.scope) == 1 and is_non_negative(left - rate, self.scope):
                left -= rate
                flows[y] = rate
        return flows

    def _shared_part(self, loss: RationalFunction, losses: Collection[RationalFunction]) -> RationalFunction:
        """The term of one loss that most of the losses hold."""
        terms = []
        for coefficient, monomial in loss.terms():
            powers = (RationalFunction.of(g) ** power for g, power in monomial.items())
            terms.append(product(powers) * coefficient / loss.denominator)

        def holders(term: RationalFunction) -> int:
            return sum(is_non_negative(other - term, self.scope) for other in losses)

        return max((term for term in terms if sign(term, self.scope) == 1), key=holders, default=ZERO)


def _distinct(rows: Iterable[Row], classes: Collection[Symbol]) -> list[Row]:
    """The different ones among the rows, once the other classes are left out."""
    found = []
    for row in rows:
        kept = {x: entry for x, entry in row.items() if x in classes and entry}
        if kept not in found:
            found.append(kept)
    return found
