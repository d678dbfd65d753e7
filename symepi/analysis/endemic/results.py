"""`results.endemic` and `results.bifurcation`. The proofs behind an attribute are looked for when it is first read."""

from dataclasses import dataclass

from sympy import Expr

from symepi.analysis.bifurcation.hopf import Hopf
from symepi.analysis.derivation import Derivation
from symepi.analysis.endemic.characteristic import EndemicCharacteristic
from symepi.analysis.endemic.points import EndemicPoint
from symepi.analysis.endemic.sign_table import SignPattern
from symepi.analysis.global_stability.attraction import lyapunov_function
from symepi.analysis.global_stability.lyapunov_function import Lyapunov
from symepi.analysis.statements.statement import Statement
from symepi.display import Mathematics


@dataclass(frozen=True)
class Quantity:
    formula: Expr | None
    value: float | None


@dataclass(frozen=True)
class FoldPoint:
    """Where two endemic states meet. The values are given when the bifurcation is backward."""

    discriminant: Expr | None
    parameter: Quantity
    r0: Quantity
    numerical: bool


class Endemic(Mathematics):
    """`polynomial`, `formulas` and `in_terms_of_root` are those of the branch, if there is exactly one."""

    def __init__(self, derivation: Derivation) -> None:
        self._derivation, self.model, self.branches = derivation, derivation.model, derivation.endemic.branches
        only = self.branches[0] if len(self.branches) == 1 else None
        self.polynomial = only.polynomial if only else None
        self.formulas = only.formulas if only else None
        self.in_terms_of_root = only.in_terms_of_root if only else None

    @property
    def points(self) -> tuple[EndemicPoint, ...] | None:
        return self._derivation.at_values.points

    @property
    def is_complete(self) -> bool | None:
        return self._derivation.at_values.is_complete

    @property
    def none_below_threshold(self) -> Statement:
        return self._derivation.verdicts["none_below_threshold"]

    @property
    def exists_above_threshold(self) -> Statement:
        return self._derivation.verdicts["exists_above_threshold"]

    @property
    def unique_above_threshold(self) -> Statement:
        return self._derivation.verdicts["unique_above_threshold"]

    @property
    def stable_above_threshold(self) -> Statement:
        return self._derivation.verdicts["stable_above_threshold"]

    @property
    def globally_stable_above_threshold(self) -> Statement:
        return self._derivation.verdicts["globally_stable_above_threshold"]

    @property
    def lyapunov(self) -> Lyapunov | None:
        return lyapunov_function(self._derivation.verdicts.theorems("globally_stable_above_threshold"))

    @property
    def characteristic(self) -> tuple[EndemicCharacteristic, ...]:
        return self._derivation.stability.characteristic

    def __repr__(self) -> str:
        return f"Endemic(polynomial={self.polynomial}, formulas={self.formulas}, points={self.points})"


class Bifurcation:
    def __init__(self, derivation: Derivation) -> None:
        self._derivation, found = derivation, derivation.bifurcation
        crossing, fold, formula = found.critical, found.fold, found.fold_formula
        self.parameter: str | None = found.parameter and found.parameter.name
        self.direction = found.direction
        self.backward_possible = derivation.verdicts["never_backward"].negated()
        self.critical_r0 = float(fold.r0) if fold else None
        self.threshold = Quantity(found.formulas["threshold"], float(crossing.value) if crossing else None)
        self.a = Quantity(found.formulas["a"], float(crossing.a) if crossing else None)
        self.b = Quantity(found.formulas["b"], float(crossing.b) if crossing else None)
        self.condition = found.formulas["condition"]
        self.fold = None
        if fold or formula:
            self.fold = FoldPoint(
                formula and formula.discriminant,
                Quantity(formula and formula.value, float(fold.value) if fold else None),
                Quantity(formula and formula.r0, self.critical_r0),
                bool(fold and fold.numerical),
            )

    @property
    def descartes(self) -> tuple[SignPattern, ...] | None:
        return self._derivation.sign_table

    @property
    def hopf(self) -> Hopf | None:
        return self._derivation.hopf

    def __repr__(self) -> str:
        return f"Bifurcation(parameter={self.parameter}, direction={self.direction}, critical_r0={self.critical_r0})"
