"""What a paper prints about its model."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias

from sympy import Expr, Symbol

from symepi.diagnostics import Place

StateName: TypeAlias = Literal["dfe", "endemic"] | None
"""What a class stands for in a formula: its value in that state, or else any value."""

R0 = Symbol("(R0)")
"""The next-generation number. A model or a paper may use the plain name for something else."""


@dataclass(frozen=True)
class Setting:
    """The values that an assertion is about: those of a scenario, or else the chosen ones, and some on top."""

    scenario: str | None = None
    values: tuple[tuple[Symbol, Expr], ...] = ()
    new_infections: tuple[tuple[Symbol, Expr], ...] = ()
    """Those of each class, if the paper has another split into F and V than the model."""


@dataclass(frozen=True)
class Printed:
    """A formula or a number, as the paper gives it."""

    formula: Expr
    unit: Fraction | None = None
    """For a number, the place of its last digit; 0 if it is exact. None for a formula."""


@dataclass(frozen=True)
class Equality:
    """A symbol with a dot, as in dfe.s or delay.critical, is that result."""

    label: str
    left: Expr
    right: Printed


@dataclass(frozen=True)
class Equalities:
    """They speak of one and the same state."""

    pairs: tuple[Equality, ...]
    at: StateName
    setting: Setting


@dataclass(frozen=True)
class Inequality:
    """That `smaller` is below `larger`: for all parameter values if `always`, else at those of the setting."""

    smaller: Expr
    larger: Expr
    always: bool
    at: StateName
    setting: Setting


@dataclass(frozen=True)
class Polynomial:
    """That `printed`, a polynomial in `variable`, is the model's polynomial of this kind."""

    kind: Literal["endemic.polynomial", "dfe.characteristic", "endemic.characteristic", "delay.polynomial"]
    variable: Symbol
    printed: Expr
    units: Mapping[Expr, Fraction]
    """When all coefficients are numbers and some are decimals: for each number, the place of its last digit."""
    at: StateName
    setting: Setting


@dataclass(frozen=True)
class Grid:
    """That `rows` is the model's matrix of this kind, with rows and columns in the order of `classes`."""

    kind: Literal["F", "V", "K", "jacobian"]
    classes: tuple[Symbol, ...] | None
    rows: tuple[tuple[Printed, ...], ...]
    place: Place | None
    at: StateName
    setting: Setting


@dataclass(frozen=True)
class Theorem:
    """A qualitative statement, in one of the wordings of `THEOREMS`."""

    wording: str
    setting: Setting


@dataclass(frozen=True)
class Criterion:
    """That the roots of the polynomial have negative real parts wherever all conditions are positive."""

    polynomial: Expr
    variable: Symbol
    conditions: tuple[Expr, ...]
    setting: Setting


@dataclass(frozen=True)
class Optimality:
    """That `printed` is the derivative in time of a class's adjoint, or the formula of a control."""

    kind: Literal["adjoint", "control"]
    member: Symbol
    printed: Expr
    setting: Setting


@dataclass(frozen=True)
class BifurcationPoint:
    """The value of a parameter at a Hopf point or a fold, or the coefficient a at R0 = 1."""

    kind: Literal["bifurcation.hopf", "bifurcation.fold", "bifurcation.a"]
    parameter: Symbol | None
    """The one that moves, if the claim names it."""
    printed: Printed
    setting: Setting


@dataclass(frozen=True)
class LyapunovClaim:
    """That `function` is a Lyapunov function; or, with a `derivative`, that this is its derivative along solutions.

    In both formulas a class has any value. Its value at the equilibrium is a symbol such as endemic.S or star.S.
    """

    function: Expr | None
    """None for a derivative whose function is in an earlier sentence."""
    derivative: Expr | None
    is_bound: bool
    """Whether the derivative is only said to be at most that."""
    at: StateName
    setting: Setting

    @property
    def kind(self) -> str:
        return "lyapunov" if self.derivative is None else "lyapunov.derivative"


Assertion: TypeAlias = (
    Equalities | Inequality | Polynomial | Grid | Theorem | Criterion | Optimality | BifurcationPoint | LyapunovClaim
)

THEOREMS = (
    "solutions stay non-negative",
    "solutions are bounded",
    "dfe stable if R0 < 1",
    "dfe unstable if R0 > 1",
    "dfe globally stable if R0 < 1",
    "endemic exists if R0 > 1",
    "infection persists if R0 > 1",
    "endemic unique if R0 > 1",
    "endemic stable if R0 > 1",
    "endemic globally stable if R0 > 1",
    "no endemic state if R0 < 1",
    "backward bifurcation occurs",
    "no backward bifurcation",
    "dfe stable",
    "dfe unstable",
    "endemic stable",
    "endemic unstable",
    "endemic stable for every delay",
)


@dataclass(frozen=True)
class Claim:
    """One result of a paper: where it is printed, and the assertions that it makes."""

    id: str
    where: str
    assertions: tuple[Assertion, ...]
    shorthand: Mapping[Symbol, Expr]
    """Each comes after those that it uses."""
    symbols: tuple[Symbol, ...] = ()
    """Names that stand for any value."""
    given: tuple[tuple[Symbol, Expr], ...] = ()
    """The special case that it is about: parameters as formulas in the others, and classes as their initial values."""
