"""The endemic states in formulas: for each set of occupied classes, one polynomial and every class in its root."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from sympy import Expr, Symbol

from symepi.algebra.budget import ENDEMIC_TERMS, SEARCHED_DEGREE, TooLarge
from symepi.algebra.printing.formulas import show
from symepi.algebra.printing.tidy import refactored, shortest, tidy
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import ZERO, RationalFunction, product
from symepi.algebra.scope import Scope
from symepi.algebra.solving.triangular import Chain
from symepi.analysis.endemic.equations import EquilibriumEquations
from symepi.analysis.endemic.force_of_infection import Loop
from symepi.analysis.endemic.formulas import in_powers_of, in_terms_of_r0, named
from symepi.analysis.r0.reproduction_number import Cycle, ReproductionNumber
from symepi.analysis.structure.system import State


@dataclass(frozen=True)
class EndemicPolynomial:
    """The endemic values of `variable`, a class or else a name for `force`, are among its positive roots."""

    variable: str
    coefficients: tuple[Expr, ...]
    force: Expr | None


@dataclass(frozen=True)
class Branch:
    classes: tuple[str, ...]
    """Those that are not empty."""
    polynomial: EndemicPolynomial
    formulas: Mapping[str, Expr] | None
    """The state in terms of R0, when the polynomial is linear."""
    in_terms_of_root: Mapping[str, Expr] | None
    """None when the polynomial is a resultant, which leaves a second unknown implicit."""
    loop: Loop
    chain: Chain
    coefficients: tuple[RationalFunction, ...]
    """Those of the polynomial, without the symbol of R0."""
    constant: RationalFunction
    """The last of them as the elimination gave it, in the same abbreviations as the others."""
    anchor: Cycle | None
    """The block of the next-generation matrix whose margin, times something positive, is the constant term."""
    root: Expr | None

    @property
    def variable(self) -> Symbol:
        return self.chain.unknowns[-1]

    @property
    def is_searchable(self) -> bool:
        """Whether its states can be computed at thousands of parameter values."""
        return self.in_terms_of_root is not None and len(self.coefficients) - 1 <= SEARCHED_DEGREE

    @cached_property
    def state(self) -> State:
        """The occupied classes in terms of the chain's unknowns."""
        return {x: self.chain.values[x] for x in self.loop.face}

    def __repr__(self) -> str:
        return f"Branch(classes={self.classes}, polynomial={self.polynomial}, formulas={self.formulas})"


def branch_of(
    loop: Loop, chain: Chain, steady: EquilibriumEquations, free: State, r0: ReproductionNumber, scope: Scope
) -> Branch:
    """`free` is the disease-free state. Raises TooLarge unless the chain reduces to one polynomial of some use."""
    u, is_explicit = chain.unknowns[-1], len(chain.unknowns) == 1
    raw = _eliminant(chain, scope).coefficients(u)
    exact, written, anchor, scale = _anchored(raw, r0, scope)
    force = show(loop.forces[u], scope) if u in loop.forces else None
    polynomial = EndemicPolynomial(u.name, tuple(named(coefficient, scope) for coefficient in written), force)
    state = {x: chain.values.get(x, ZERO) for x in steady.classes}
    root = formulas = general = None
    if is_explicit and len(written) == 2:
        roots = -written[1] / written[0], -exact[1] / exact[0]
        root = named(tidy(roots[0], scope), scope)
        formulas = in_terms_of_r0(state, u, roots, anchor, steady.system, free, scope)
    if is_explicit:
        general = {x.name: in_powers_of(u, value, scope) for x, value in state.items()}
    classes = tuple(x.name for x in loop.face)
    return Branch(classes, polynomial, formulas, general, loop, chain, tuple(exact), raw[-1] * scale, anchor, root)


def _eliminant(chain: Chain, scope: Scope) -> RationalFunction:
    equations = list(chain.equations.values())
    if len(equations) != len(chain.unknowns) or len(equations) > 2:
        raise TooLarge
    polynomial = equations[0]
    if len(equations) == 2:
        factors = polynomial.resultant(equations[1], chain.unknowns[0]).factors()[1]
        polynomial = product(f for f, _ in factors if chain.unknowns[1] in f.symbols and not sign(f, scope))
    if polynomial.size > ENDEMIC_TERMS or chain.unknowns[-1] not in polynomial.generators:
        raise TooLarge
    return polynomial


def _anchored(
    coefficients: list[RationalFunction], r0: ReproductionNumber, scope: Scope
) -> tuple[list[RationalFunction], list[RationalFunction], Cycle | None, RationalFunction]:
    """The coefficients; the same with 1 - R0 in the last one; and the cycle, if that is a positive multiple of it."""
    *others, constant = (tidy(scope.cleaned(coefficient), scope) for coefficient in coefficients)
    written, direction, anchor = constant, sign(others[0], scope), None
    for cycle in r0.cycles:
        if cycle.margin and constant:
            # Abbreviations can hide that the margin divides the constant term.
            ratio = coefficients[-1] / cycle.margin
            ratio = shortest([tidy(ratio, scope), refactored(ratio, scope)], scope)
            if (found := sign(ratio, scope)) or (len(r0.cycles) == 1 and ratio.size < constant.size):
                constant, written = ratio * cycle.margin, tidy(ratio * cycle.margin_in_r0(scope), scope)
                direction, anchor = (found, cycle) if found else (direction, None)
                break
    factors = (factor for factor, _ in others[0].factors()[1] if sign(factor, scope) == 1)
    shared = product(f for f in factors if all((c / f).denominator == c.denominator for c in (*others, written)))
    scale = (direction or 1) / shared
    others = [coefficient * scale for coefficient in others]
    return [*others, constant * scale], [*others, written * scale], anchor, scale
