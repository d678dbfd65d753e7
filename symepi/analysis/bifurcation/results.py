"""`results.bifurcation`: what happens at R0 = 1, where the endemic states fold, and where they start to oscillate."""

from dataclasses import dataclass

from sympy import Expr

from symepi.analysis.bifurcation.hopf import Hopf
from symepi.analysis.bifurcation.transcritical import Transcritical
from symepi.analysis.derivation import Derivation
from symepi.analysis.endemic.sign_table import SignPattern


@dataclass(frozen=True)
class Quantity:
    """A formula in the parameters, and the number at the given values. Either may be unknown."""

    formula: Expr | None
    value: float | None


@dataclass(frozen=True)
class FoldPoint:
    """Where two endemic states meet. The values are given when the bifurcation is backward."""

    discriminant: Expr | None
    parameter: Quantity
    r0: Quantity
    numerical: bool


class Bifurcation:
    """`threshold` is the value of `parameter` at R0 = 1, and `a` and `b` are the coefficients of the centre manifold.

    The bifurcation is backward where `condition` is positive. Endemic states then exist down to `critical_r0`.
    """

    def __init__(self, derivation: Derivation) -> None:
        self._derivation = derivation
        found = derivation.bifurcation
        crossing = found.critical
        self.parameter: str | None = found.parameter.name if found.parameter else None
        self.direction = found.direction
        self.backward_possible = derivation.verdicts["never_backward"].negated()
        self.critical_r0 = float(found.fold.r0) if found.fold else None
        self.threshold = Quantity(found.formulas["threshold"], float(crossing.value) if crossing else None)
        self.a = Quantity(found.formulas["a"], float(crossing.a) if crossing else None)
        self.b = Quantity(found.formulas["b"], float(crossing.b) if crossing else None)
        self.condition = found.formulas["condition"]
        self.fold = _fold_point(found)

    @property
    def descartes(self) -> tuple[SignPattern, ...] | None:
        """The patterns of signs of the endemic polynomial, and the numbers of positive roots that each allows."""
        return self._derivation.sign_table

    @property
    def hopf(self) -> Hopf | None:
        """The conditions for a Hopf bifurcation of the endemic state, and its points at the given values."""
        return self._derivation.hopf

    def __repr__(self) -> str:
        return f"Bifurcation(parameter={self.parameter}, direction={self.direction}, critical_r0={self.critical_r0})"


def _fold_point(found: Transcritical) -> FoldPoint | None:
    """The formulas of the fold together with its numbers, if there are either."""
    fold, formula = found.fold, found.fold_formula
    if fold is None and formula is None:
        return None
    return FoldPoint(
        discriminant=formula.discriminant if formula else None,
        parameter=Quantity(formula.value if formula else None, float(fold.value) if fold else None),
        r0=Quantity(formula.r0 if formula else None, float(fold.r0) if fold else None),
        numerical=fold is not None and fold.numerical,
    )
