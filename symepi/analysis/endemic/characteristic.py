"""Whether every endemic state is locally stable whenever R0 > 1, by the Liénard-Chipart conditions.

The endemic values stay positive symbols, and the equilibrium equations are hypotheses of each proof. That needs no
formula for the state, and keeps the polynomials short.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from sympy import Expr, Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.domain import Values
from symepi.algebra.printing.formulas import definitions_for, show
from symepi.algebra.proofs.prover import prove
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import ONE, RationalFunction, polynomial_in
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import Matrix
from symepi.algebra.stability.hurwitz import hurwitz_determinant, lienard_chipart
from symepi.algebra.stability.spectrum import characteristic
from symepi.analysis.endemic.equations import Face
from symepi.analysis.endemic.linearisation import Linearisation, linearise
from symepi.analysis.endemic.states import EndemicStates
from symepi.analysis.statements.example_search import ExampleSearch
from symepi.analysis.statements.r0_hypotheses import above
from symepi.analysis.statements.statement import ProvedSign, Sign, Statement

_ENTRY_STEMS = ("Q", "W", "O")
_COEFFICIENT_STEMS = ("A", "q", "d", "e")
_LARGEST_DEGREE = 6
_BY_HAND = 4
_MOST_FACES = 4


class _Hypotheses(NamedTuple):
    laws: Sequence[RationalFunction] = ()
    facts: Sequence[RationalFunction] = ()
    given: tuple[Sign, ...] = ()


@dataclass(frozen=True)
class Condition:
    """A coefficient or a Hurwitz determinant, which must be positive."""

    formula: Expr
    order: int | None
    """That of the determinant, if it is one. Delta_1 is the first coefficient."""
    proof: ProvedSign | None = field(repr=False)
    over_budget: bool = False
    is_implied: bool = False
    """Whether it follows from a Lyapunov function, whose quadratic part is one for the linearisation."""

    @property
    def status(self) -> str:
        return "proved" if self.proof or self.is_implied else "undecided"


@dataclass(frozen=True)
class EndemicFactor:
    """A monic factor of the characteristic polynomial, from the block of the Jacobian on `classes`."""

    classes: tuple[str, ...]
    degree: int
    coefficients: tuple[Expr, ...] | None
    """Those after the leading 1. None when they are past the budget."""
    conditions: tuple[Condition, ...]

    @property
    def oscillation(self) -> Condition | None:
        """The condition on Delta_(n-1), which vanishes at a Hopf bifurcation."""
        return next((condition for condition in self.conditions if condition.order == self.degree - 1), None)

    @property
    def is_stable(self) -> bool:
        return self.coefficients is not None and all(condition.proof for condition in self.conditions)


@dataclass(frozen=True)
class EndemicCharacteristic:
    """In these formulas a class stands for its endemic value, and `where` defines the names that depend on one."""

    classes: tuple[str, ...]
    factors: tuple[EndemicFactor, ...]
    where: Mapping[str, Expr]
    linearisation: Linearisation = field(repr=False)
    jacobian: Matrix = field(repr=False)


@dataclass(frozen=True)
class EndemicStability:
    scope: Scope
    characteristic: tuple[EndemicCharacteristic, ...]
    """One for each set of classes that an endemic state can occupy, as far as the budget allows."""
    is_whole: bool
    """Whether no factor is missing."""
    statement: Statement


def endemic_stability(
    endemic: EndemicStates,
    search: ExampleSearch,
    is_unique: bool,
    populations: Sequence[Sequence[Symbol]],
    attracts: bool,
) -> EndemicStability:
    """If a Lyapunov function `attracts`, all conditions hold, and only small blocks get proofs of their own."""
    scope, found = endemic.scope.fork(), []
    for face in endemic.faces[:_MOST_FACES]:
        try:
            linear = linearise(endemic.steady, face, populations, scope)
        except (TooLarge, ZeroDivisionError):
            continue
        hypotheses = partial(_hypotheses, endemic, face, search, is_unique, _BY_HAND if attracts else _LARGEST_DEGREE)
        each = _characteristic(linear, hypotheses, endemic.scope, scope)
        found.append(_implied(each) if attracts else each)
    is_whole = len(found) == len(endemic.faces) and all(f.coefficients for each in found for f in each.factors)
    statement = _statement(found, is_whole, endemic, search, attracts).at_zero_delay(endemic.steady.system.model)
    return EndemicStability(scope, tuple(found), is_whole, statement)


def _implied(polynomial: EndemicCharacteristic) -> EndemicCharacteristic:
    factors = (
        replace(f, conditions=tuple(replace(c, is_implied=True) for c in f.conditions)) for f in polynomial.factors
    )
    return replace(polynomial, factors=tuple(factors))


def _hypotheses(
    endemic: EndemicStates,
    face: Face,
    search: ExampleSearch,
    is_unique: bool,
    largest: int,
    block: Sequence[Symbol],
    degree: int,
) -> Iterator[_Hypotheses]:
    """Facts and laws that hold at the state, for the proofs about one block. The cheapest come first."""
    if degree > largest:
        return
    steady, facts = endemic.steady, above(search.r0).facts
    terms = steady.terms(face)
    laws = {x: steady.system.rate(terms[x]) for x in face if x in block or len(block) == 1}
    infected = [law for x, law in laws.items() if x in steady.infected]
    yield _Hypotheses()
    yield _Hypotheses(infected)
    yield _Hypotheses([*infected, *(law for x, law in reversed(laws.items()) if x not in steady.infected)])
    branches = [branch for branch in endemic.branches if branch.loop.face == face]
    if not endemic.gap and len(branches) == 1 and (branch := branches[0]).in_terms_of_root and facts:
        u = branch.variable
        polynomial = polynomial_in(RationalFunction.of(u), branch.coefficients)
        state = [RationalFunction.of(x) - value for x, value in branch.state.items() if x != u]
        if len(branch.coefficients) == 2:
            yield _Hypotheses([*state, polynomial], facts)
        elif is_unique:  # the only positive root is simple, so the polynomial rises there
            yield _Hypotheses([*state, polynomial], [polynomial.partial(u)], (Sign("P'"),))


def _characteristic(
    linear: Linearisation,
    hypotheses: Callable[[Sequence[Symbol], int], Iterator[_Hypotheses]],
    outer: Scope,
    scope: Scope,
) -> EndemicCharacteristic:
    def named(entry: RationalFunction) -> RationalFunction:
        if entry.size == 1 or entry.symbols.isdisjoint(linear.face):
            return entry
        direction = sign(entry, scope) or 1
        return scope.abbreviate(entry * direction, _ENTRY_STEMS) * direction

    jacobian = linear.matrix.map(named)
    factors = [
        _factor(tuple(map(str, closed.weights)), [closed.rate], [_Hypotheses()], scope)
        for closed in linear.totals
        if closed.rate
    ]
    for block in jacobian.blocks():
        classes = tuple(map(str, block.labels))
        try:
            if len(classes) > _LARGEST_DEGREE + 2:
                raise TooLarge
            factors.append(
                _factor(
                    classes,
                    characteristic(block, scope)[1:],
                    list(hypotheses([*block.labels, *(t.replaced for t in linear.totals)], len(classes))),
                    scope,
                )
            )
        except TooLarge:
            factors.append(EndemicFactor(classes, len(classes), None, ()))
    formulas = [coefficient for factor in factors for coefficient in factor.coefficients or ()]
    where = {name.name: formula for name, formula in definitions_for(formulas, scope, keep=outer.definitions).items()}
    ordered = tuple(sorted(factors, key=lambda factor: factor.degree))
    return EndemicCharacteristic(tuple(map(str, linear.face)), ordered, where, linear, jacobian)


def _factor(
    classes: tuple[str, ...], coefficients: list[RationalFunction], attempts: list[_Hypotheses], scope: Scope
) -> EndemicFactor:
    degree = len(coefficients)
    if degree > 1:
        coefficients = [scope.define(scope.numbered(_COEFFICIENT_STEMS), c) for c in coefficients]
    indices, orders = lienard_chipart(degree)
    goals = [(coefficients[n - 1], 1 if n == 1 else None) for n in indices]
    goals += [(hurwitz_determinant([ONE, *coefficients], order), order) for order in orders]
    conditions = (_condition(*goal, attempts, scope) for goal in goals)
    return EndemicFactor(classes, degree, tuple(show(c, scope) for c in coefficients), tuple(conditions))


def _condition(goal: RationalFunction, order: int | None, attempts: list[_Hypotheses], scope: Scope) -> Condition:
    formula = goal.to_sympy() if order else show(goal, scope)
    claim = Sign(f"Delta_{order}" if order and order > 1 else formula)
    over_budget = not attempts
    for laws, facts, given in attempts:
        if over_budget and not facts:  # more equations would only make it longer
            continue
        try:
            if certificate := prove(goal, scope, facts, laws):
                return Condition(formula, order, ProvedSign(claim, certificate, given, "R0 > 1" if facts else None))
        except TooLarge:
            over_budget = True
    return Condition(formula, order, None, over_budget)


def _statement(
    found: list[EndemicCharacteristic], is_whole: bool, endemic: EndemicStates, search: ExampleSearch, attracts: bool
) -> Statement:
    if not endemic.faces:
        return Statement("undecided", "The model has no endemic state, so the question does not arise.")
    factors = [factor for each in found for factor in each.factors]
    if is_whole and all(factor.is_stable for factor in factors):
        reason = "Each factor of the characteristic polynomial meets the Liénard-Chipart conditions."
        if endemic.steady.laws:
            reason += " Conserved totals are held fixed."
        return Statement("proved", reason, proofs=tuple(c.proof for f in factors for c in f.conditions if c.proof))
    if attracts:
        return Statement("proved", "It follows from the Lyapunov function of the endemic state.")
    if counterexample := _counterexample(found, endemic, search):
        return Statement("refuted", "At these values R0 > 1, and an endemic state is unstable.", counterexample)
    open_ = [condition for factor in factors for condition in factor.conditions if not condition.proof]
    if not is_whole:
        reason = "The characteristic polynomial is past its budget"
    elif all(condition.over_budget for condition in open_):
        reason = f"The proof that {_positive(open_)} is past its budget"
    else:
        reason = f"No proof was found that {_positive(open_)}"
    return Statement("undecided", f"{reason}, and no counterexample was found.")


def _positive(conditions: list[Condition]) -> str:
    names = (
        f"Delta_{c.order}" if (c.order or 0) > 1 else c.formula if c.formula.is_Symbol else None for c in conditions
    )
    return " and ".join(dict.fromkeys(f"`{name} > 0`" if name else "a real eigenvalue is negative" for name in names))


def _counterexample(
    found: list[EndemicCharacteristic], endemic: EndemicStates, search: ExampleSearch
) -> dict[str, Fraction] | None:
    from symepi.analysis.statements.search_scores import instability

    def confirm(values: Values) -> bool | None:
        points = search.points_above_threshold(values) or ()
        return any(point.stable is False and not point.numerical for point in points) or None

    jacobians = [
        (branch, each.linearisation.matrix)
        for branch in endemic.branches
        for each in found
        if branch.is_searchable and branch.loop.face == each.linearisation.face
    ]
    witness = search.find(
        confirm, instability(search, jacobians) if jacobians else None, search.zero_delays, above_threshold=True
    )
    return witness and search.named(witness[0])
