"""How many endemic states there are on each side of R0 = 1, for all parameter values."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, combinations
from typing import TypeAlias

from sympy import Expr, Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.domain import Values
from symepi.algebra.printing.formulas import show
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import ZERO, polynomial_in
from symepi.algebra.scope import Scope
from symepi.analysis.endemic.formulas import in_powers_of
from symepi.analysis.endemic.sign_table import LARGEST_DEGREE, SignPattern, SignProver, Signs, sign_table
from symepi.analysis.endemic.states import EndemicStates
from symepi.analysis.statements.example_search import ExampleSearch
from symepi.analysis.statements.r0_hypotheses import ALWAYS, R0Hypothesis, above, at_threshold, below, only_linear_cycle
from symepi.analysis.statements.statement import ProvedSign, Sign, Statement

Proofs: TypeAlias = tuple[ProvedSign, ...]


@dataclass(frozen=True)
class Uniqueness:
    scope: Scope
    statement: Statement
    """That there is exactly one endemic state whenever R0 > 1."""
    none_below: Proofs | None = None
    """The proofs that there is none when R0 <= 1."""
    effective: Expr | None = None
    """The effective reproduction number in the polynomial's variable, if the proof is that it decreases."""
    _counting: "_Counting | None" = None

    @cached_property
    def table(self) -> tuple[SignPattern, ...] | None:
        with suppress(TooLarge, OverflowError):
            return self._counting.table(self.statement.counterexample) if self._counting else None
        return None


def uniqueness(endemic: EndemicStates, search: ExampleSearch) -> Uniqueness:
    scope = endemic.scope.fork()
    counting = none_below = effective = None
    if len(endemic.branches) == 1 and (cycle := only_linear_cycle(search.r0)) and endemic.branches[0].anchor is cycle:
        counting = _Counting(endemic, search, at_threshold(search.r0, cycle), scope)
    if counting and not endemic.gap and (derivation := counting.derivation()) is not None:
        decreasing, effective = counting.decreasing() or (None, None)
        none_below = decreasing if decreasing is not None else counting.no_sign_change()
        single = decreasing if decreasing is not None else counting.one_sign_change()
        if single is not None and (existence := counting.existence()) is not None:
            reason = (
                "The effective reproduction number decreases strictly, so it is 1 at most once; and the polynomial "
                "has a positive root."
                if decreasing
                else "The polynomial's coefficients change sign exactly once, so it has one positive root."
            )
            reason += " Every class is positive there."
            statement = Statement("proved", reason, proofs=single + existence + derivation)
            return Uniqueness(scope, statement, none_below, effective, counting)
    return Uniqueness(scope, _counterexample(endemic, search), none_below, effective, counting)


class _Counting:
    """The proofs for a model with one branch, whose constant term has the sign of 1 - R0."""

    def __init__(self, endemic: EndemicStates, search: ExampleSearch, at: R0Hypothesis, scope: Scope) -> None:
        self.endemic, self.search, self.scope, self.branch = endemic, search, scope, endemic.branches[0]
        self.above, self.at, self.below = above(search.r0), at, below(search.r0)
        self.patterns = SignProver(self.branch, self.scope)
        self.degree = len(self.branch.coefficients) - 1

    def table(self, counterexample: Mapping[str, Fraction] | None) -> tuple[SignPattern, ...] | None:
        known = ({Symbol(p): value for p, value in counterexample.items()},) if counterexample else ()
        hypotheses, search = (self.above, self.below), replace(self.search, known=known)
        return sign_table(self.patterns, hypotheses, search) if 2 <= self.degree <= LARGEST_DEGREE else None

    def derivation(self) -> Proofs | None:
        """That the factors which the elimination dropped cannot vanish."""
        if self.branch.in_terms_of_root is None:
            return None
        compound = (f for f in dict.fromkeys(self.endemic.positive) if f.size > 1 and not f.coefficient_sign)
        return _all(ALWAYS.prove(Sign(show(f, self.scope)), f, self.scope) for f in compound)

    def existence(self) -> Proofs | None:
        """That the polynomial has a positive root when R0 > 1, and that each such root is an endemic state."""
        u, scope = self.branch.variable, self.scope
        polynomial = polynomial_in(scope.variable(u), self.branch.coefficients)
        classes = (
            ALWAYS.prove(Sign(x), value, scope) or self.above.prove(Sign(x), value, scope, laws=[polynomial])
            for x, value in self.branch.state.items()
            if x != u
        )
        ends = self._excluding([self.above], [((self.degree, -1),), ((0, 1),)])
        divisors = (
            self.above.prove(Sign(show(f, scope)), f, scope, laws=[polynomial])
            or self.above.prove(Sign(show(f, scope), -1), f, scope, laws=[polynomial])
            for f in map(self.branch.chain.at, self.branch.chain.divisors)
        )
        states = None if ends is None else _all(chain(classes, divisors))
        return None if ends is None or states is None else ends + states

    def one_sign_change(self) -> Proofs | None:
        """Three changes need a negative coefficient before a positive one, both between the first and the last."""
        pairs = [((high, -1), (low, 1)) for low, high in combinations(self._middle(), 2)]
        return self._excluding([self.above], pairs) if self.degree <= LARGEST_DEGREE else None

    def no_sign_change(self) -> Proofs | None:
        negative = [((power, -1),) for power in (self.degree, *self._middle())]
        return self._excluding([self.below, self.at], negative) if self.degree <= LARGEST_DEGREE else None

    def decreasing(self) -> tuple[Proofs, Expr] | None:
        """An endemic state has gain/loss = 1 in the variable's own equation. Does that ratio fall from R0?"""
        branch, scope, system = self.branch, self.scope, self.endemic.steady.system
        u = branch.variable
        if self.degree < 2 or branch.chain.divisors or not branch.anchor or not (margin := branch.anchor.margin):
            return None
        if u in branch.loop.forces:
            gain, loss = branch.loop.forces[u], scope.variable(u)
        else:
            terms = self.endemic.steady.terms(branch.loop.face)[u]
            gain, loss = (system.rate(t for t in terms if t.direction == d) * d for d in (1, -1))
        try:
            ratio = branch.chain.at(gain / loss)
            is_continuous = sign(ratio.denominator, scope) and sign(ratio.denominator.replace(u, ZERO), scope)
            starts_at_r0 = scope.is_zero(1 - ratio.replace(u, ZERO) - margin)
            if not (is_continuous and starts_at_r0 and sign(loss, scope)):
                return None
            proof = ALWAYS.prove(Sign("Re'", -1), ratio.partial(u), scope)
        except (TooLarge, ZeroDivisionError):
            return None
        return ((proof,), in_powers_of(u, ratio, scope)) if proof else None

    def _middle(self) -> list[int]:
        return [power for power in range(1, self.degree) if self.patterns.rising[power]]

    def _excluding(self, hypotheses: Iterable[R0Hypothesis], patterns: Iterable[Signs]) -> Proofs | None:
        return _all(self.patterns.excluded(r, signs) for r in hypotheses for signs in patterns)


def _all(attempts: Iterable[ProvedSign | None]) -> Proofs | None:
    """It stops at the first failure."""
    proofs: dict[tuple[object, ...], ProvedSign] = {}
    for proof in attempts:
        if proof is None:
            return None
        proofs[proof.claim] = proof
    return tuple(proofs.values())


def _counterexample(endemic: EndemicStates, search: ExampleSearch) -> Statement:
    from symepi.analysis.statements.search_scores import other_than_one_state

    def confirm(values: Values) -> int | None:
        points = search.points_above_threshold(values)
        return None if points is None or len(points) == 1 else len(points)

    explicit = tuple(branch for branch in endemic.branches if branch.is_searchable)
    is_mapped = len(explicit) == len(endemic.branches) and (explicit or not endemic.faces)
    if found := search.find(
        confirm, other_than_one_state(search, explicit) if is_mapped else None, above_threshold=True
    ):
        values, count = found
        reason = (
            f"At these values R0 > 1, and there {f'are {count} endemic states' if count else 'is no endemic state'}."
        )
        return Statement("refuted", reason, search.named(values))
    cause = f", since {endemic.gap}" if endemic.gap else ""
    return Statement("undecided", f"No proof was found{cause}; nor was a counterexample.")
