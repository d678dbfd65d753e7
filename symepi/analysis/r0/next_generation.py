"""F, V and the next-generation matrix F V^-1 (van den Driessche and Watmough 2002)."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from operator import neg

from sympy import Symbol

from symepi.algebra.graphs import blocks, reachable
from symepi.algebra.ordered import OrderedSet
from symepi.algebra.printing.tidy import name_if_long, named_total, tidy
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import ONE, RationalFunction
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import Matrix, Row, eliminate
from symepi.algebra.stability.spectrum import rightmost_side
from symepi.algebra.undefined import Undefined
from symepi.analysis import stems
from symepi.analysis.disease_free.state import DiseaseFreeState
from symepi.analysis.r0.transmission import Transmission
from symepi.analysis.structure.system import System
from symepi.diagnostics import AnalysisError, listing


@dataclass(frozen=True)
class NextGeneration:
    scope: Scope
    F: Matrix
    V: Matrix
    active: tuple[Symbol, ...]
    """The infected classes that can lead to a new infection."""
    times: Mapping[Symbol, Row]
    """Entries of V^-1: `times[j][r]` is the time that someone infected into r will spend in j."""
    K: Matrix
    """F V^-1 on the classes that receive new infections. Its other rows are zero, and add only zero eigenvalues."""

    def flaw(self, value: Callable[[RationalFunction], Fraction | None]) -> AnalysisError | None:
        """Why F V^-1 does not count infections at the given values: F must be non-negative and V an M-matrix."""

        def is_negative(entry: RationalFunction) -> bool:
            number = value(entry)
            return sign(entry, self.scope) == -1 if number is None else number < 0

        for entry, (i, j) in self._infections.items():
            if is_negative(entry):
                message = f"`{j}` causes a negative number of new infections in `{i}`, so R0 has no meaning"
                return AnalysisError.because(message, "check the signs, and that no proportion is above 1")
        for entry, (i, j) in self._transfers.items():
            if is_negative(entry):
                message = f"`{j}` takes people out of `{i}` even when `{i}` is empty, so R0 has no meaning"
                return AnalysisError.because(message, f"check the sign of the term in `{j}` in the equation of `{i}`")
        for block in self._exits:
            side = rightmost_side(block, value)
            if side == 1 or any(is_negative(-block[x, x]) for x in block.labels):
                return AnalysisError.because(
                    f"{listing(block.labels)} grows even without new infections, so V is no M-matrix and R0 undefined",
                    "check the signs; if that growth is infection, count it in [new_infections]",
                )
            if side == 0:
                return _singular(block.labels)
        return None

    @cached_property
    def _infections(self) -> dict[RationalFunction, tuple[Symbol, Symbol]]:
        """The distinct entries of F, each with its first place."""
        return _first_places(self.F.entries())

    @cached_property
    def _transfers(self) -> dict[RationalFunction, tuple[Symbol, Symbol]]:
        """Likewise those of -V off its diagonal."""
        return _first_places((i, j, -entry) for i, j, entry in self.V.restricted(self.active).entries() if i != j)

    @cached_property
    def _exits(self) -> list[Matrix]:
        """The irreducible blocks of -V. Of single classes with the same exit rate, the first stands for all."""
        distinct: dict[object, Matrix] = {}
        for block in self.V.restricted(self.active).map(neg).blocks():
            first, *others = block.labels
            distinct.setdefault(block.labels if others else block[first, first], block)
        return list(distinct.values())


def _first_places(
    entries: Iterable[tuple[Symbol, Symbol, RationalFunction]],
) -> dict[RationalFunction, tuple[Symbol, Symbol]]:
    places: dict[RationalFunction, tuple[Symbol, Symbol]] = {}
    for i, j, entry in entries:
        places.setdefault(entry, (i, j))
    return places


def next_generation_matrix(system: System, transmission: Transmission, free: DiseaseFreeState) -> NextGeneration:
    scope, infected = free.scope.fork(), transmission.infected
    try:
        F = system.jacobian(transmission.new, infected, free.point).map(scope.cleaned)
        V = system.jacobian(transmission.other, infected, free.point).map(lambda entry: scope.cleaned(-entry))
    except Undefined:
        raise AnalysisError.because(
            "the infected equations have no derivative at the disease-free state, so R0 is not defined",
            "look for a power of an infected class below 1, or a denominator that vanishes without disease",
        ) from None
    upstream = reachable(V.rows, (j for _, j, _ in F.entries()))
    active = OrderedSet(x for x in infected if x in upstream)
    receivers = OrderedSet(x for x in active if F.rows[x])
    order = [x for block in blocks(V.restricted(active).rows) for x in block]
    rows = (V.rows[x] | ({x.name: -ONE} if x in receivers else {}) for x in order)
    solved = eliminate(rows, order, scope, partial(name_if_long, scope=scope, stems=stems.TIMES)).solved
    if stuck := [x for x in active if x not in solved]:
        raise _singular(stuck)
    times = {j: {r: tidy(solved[j][r.name], scope) for r in receivers if r.name in solved[j]} for j in active}

    def cases(i: Symbol, r: Symbol) -> RationalFunction:
        """Those that someone infected into r causes in i."""
        routes = [entry * times[j][r] for j, entry in F.rows[i].items() if r in times[j]]
        return named_total(routes, scope, stems.TIMES)

    K = Matrix({i: {r: cases(i, r) for r in receivers} for i in receivers}).map(scope.cleaned)
    result = NextGeneration(scope, F, V, active, times, K)
    if any(scope.value(e) is None and scope.has_values(e) for _, _, e in (*F.entries(), *V.entries())):
        raise AnalysisError.because("F or V divides by zero at these values", "check the parameters that are 0")
    if flaw := result.flaw(scope.value):
        raise flaw
    return result


def _singular(classes: Sequence[Symbol]) -> AnalysisError:
    return AnalysisError.because(
        f"V is singular: the infected never leave {listing(classes)}, so one case causes infinitely many",
        "give that class a way out, such as recovery or death, at a rate above 0",
    )
