"""`results.endemic`. The proofs behind an attribute are looked for when it is first read."""

from symepi.analysis.derivation import Derivation
from symepi.analysis.endemic.characteristic import EndemicCharacteristic
from symepi.analysis.endemic.judged_branch import JudgedBranch
from symepi.analysis.endemic.points import EndemicPoint
from symepi.analysis.global_stability.lyapunov_function import Lyapunov
from symepi.analysis.statements.statement import Statement
from symepi.display import Mathematics


class Endemic(Mathematics):
    """`polynomial`, `formulas` and `in_terms_of_root` are those of the branch, if there is exactly one."""

    def __init__(self, derivation: Derivation) -> None:
        self._derivation = derivation
        self.model = derivation.model
        self.branches = tuple(JudgedBranch(derivation, n) for n in range(len(derivation.endemic.branches)))
        only = self.branches[0] if len(self.branches) == 1 else None
        self.polynomial = only.polynomial if only else None
        self.formulas = only.formulas if only else None
        self.in_terms_of_root = only.in_terms_of_root if only else None

    @property
    def points(self) -> tuple[EndemicPoint, ...] | None:
        """The endemic equilibria at the given values; None if they cannot be computed."""
        return self._derivation.at_values.points

    @property
    def is_complete(self) -> bool | None:
        """Whether `points` is known to hold every endemic equilibrium at the given values."""
        return self._derivation.at_values.is_complete

    @property
    def none_below_threshold(self) -> Statement:
        """That there is no endemic equilibrium if R0 < 1."""
        return self._derivation.verdicts["none_below_threshold"]

    @property
    def exists_above_threshold(self) -> Statement:
        """That there is an endemic equilibrium if R0 > 1."""
        return self._derivation.verdicts["exists_above_threshold"]

    @property
    def unique_above_threshold(self) -> Statement:
        """That there is exactly one endemic equilibrium if R0 > 1."""
        return self._derivation.verdicts["unique_above_threshold"]

    @property
    def stable_above_threshold(self) -> Statement:
        """That every endemic equilibrium is locally asymptotically stable if R0 > 1."""
        return self._derivation.verdicts["stable_above_threshold"]

    @property
    def persistent_above_threshold(self) -> Statement:
        """That the infection persists uniformly if R0 > 1: in the long run it stays above a positive bound."""
        return self._derivation.verdicts["persistent_above_threshold"]

    @property
    def globally_stable_above_threshold(self) -> Statement:
        """That the endemic equilibrium attracts the solutions with infection if R0 > 1."""
        return self._derivation.verdicts["globally_stable_above_threshold"]

    @property
    def lyapunov(self) -> Lyapunov | None:
        """The Lyapunov function that proves global stability above the threshold, if one does."""
        return self._derivation.verdicts.lyapunov("globally_stable_above_threshold")

    @property
    def characteristic(self) -> tuple[EndemicCharacteristic, ...]:
        """The factored characteristic polynomial at each kind of endemic state."""
        return () if self._derivation.imported else self._derivation.stability.characteristic

    def __repr__(self) -> str:
        return f"Endemic(polynomial={self.polynomial}, formulas={self.formulas}, points={self.points})"
