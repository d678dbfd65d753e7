"""The factors of the characteristic polynomial at the disease-free state, as a user reads them.

All roots of x^n + a_1 x^(n-1) + ... + a_n have negative real parts exactly when its Hurwitz determinants are positive.
Lienard and Chipart (1914) showed that every other one suffices, together with some of the coefficients.
"""

from dataclasses import dataclass

from sympy import Expr

from symepi.algebra.printing.formulas import show
from symepi.algebra.scope import Scope
from symepi.algebra.stability.hurwitz import lienard_chipart
from symepi.analysis.disease_free.characteristic import Factor, HurwitzQuantity


@dataclass(frozen=True)
class NamedQuantity:
    """A coefficient, such as a2, or a Hurwitz determinant, such as Delta2. A long one has no formula."""

    name: str
    formula: Expr | None
    value: float | None


@dataclass(frozen=True)
class WrittenFactor:
    """A monic factor, from the block of the Jacobian on `classes`."""

    classes: tuple[str, ...]
    coefficients: tuple[NamedQuantity, ...]
    """a1 to an."""
    conditions: tuple[NamedQuantity, ...]
    """Its roots have negative real parts exactly when these are all positive."""
    eigenvalue: Expr | None
    """The root of a linear factor."""

    @property
    def degree(self) -> int:
        """The number of eigenvalues that this factor holds."""
        return len(self.coefficients)


def written_factor(factor: Factor, scope: Scope) -> WrittenFactor:
    """The factor with its Routh-Hurwitz conditions, in the form of Lienard and Chipart."""

    def named(name: str, quantity: HurwitzQuantity) -> NamedQuantity:
        formula = None if quantity.formula is None else show(quantity.formula, scope)
        value = None if quantity.value is None else float(quantity.value)
        return NamedQuantity(name, formula, value)

    coefficients = [named(f"a{k}", quantity) for k, quantity in enumerate(factor.coefficients, 1)]
    indices, orders = lienard_chipart(factor.degree)
    conditions = [coefficients[k - 1] for k in indices]
    conditions += [named(f"Delta{k}", factor.determinants[k - 1]) for k in orders]

    first = factor.coefficients[0].formula
    eigenvalue = show(-first, scope) if factor.degree == 1 and first is not None else None
    classes = tuple(x.name for x in factor.classes)
    return WrittenFactor(classes, tuple(coefficients), tuple(conditions), eigenvalue)
