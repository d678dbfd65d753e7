"""What a check finds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, TypeAlias

from sympy import Expr, Symbol

from symepi.analysis.structure.premises import Premises
from symepi.display import shown
from symepi.model.claims import Printed, Setting
from symepi.model.model import Model

Verdict: TypeAlias = Literal["holds", "fails", "threshold-equivalent", "undecided"]

VERDICTS: tuple[Verdict, ...] = ("fails", "undecided", "threshold-equivalent", "holds")
"""A claim gets the first that one of its parts has."""


@dataclass(frozen=True)
class Diagnosis:
    """A slip that would give what is printed. `edit` says it in words, with formulas in backticks."""

    kind: Literal["parameter", "scenario", "formula"]
    edit: str
    name: str | None = field(default=None, compare=False)
    value: float | None = field(default=None, compare=False)
    formula: Expr | None = field(default=None, compare=False)
    """The one that gives the printed numbers; for a printed formula, that formula mended."""
    alternatives: tuple["Diagnosis", ...] = field(default=(), compare=False)
    """Other slips that would explain as much."""


@dataclass(frozen=True)
class Witness:
    """Values at which two sides differ. `state` holds the endemic values, where they matter."""

    values: Mapping[str, Fraction]
    printed: float | None = None
    correct: float | None = None
    state: Mapping[str, float] | None = None
    idle: frozenset[str] = frozenset()
    """The names that neither side depends on."""

    @property
    def relevant(self) -> dict[str, Fraction]:
        return {name: value for name, value in self.values.items() if name not in self.idle}


@dataclass(frozen=True)
class Finding:
    """One part of a claim: a formula, a number, an entry, a coefficient or a statement."""

    label: str
    verdict: Verdict
    reason: str = ""
    printed: Printed | None = None
    correct: Expr | float | None = None
    difference: Expr | None = None
    """The correct formula minus the printed one."""
    factor: Expr | None = None
    """Their quotient, where that is shorter."""
    witness: Witness | None = None
    causes: tuple[Diagnosis, ...] = ()
    """The slips that together give what is printed. Those that it shares with other parts come last."""
    setting: Setting = field(default_factory=Setting)

    @property
    def diagnosis(self) -> Diagnosis | None:
        return self.causes[0] if self.causes else None


@dataclass(frozen=True)
class Assessment:
    """The findings on one assertion of a claim."""

    findings: Sequence[Finding]
    whole: Expr | None = None
    """The correct polynomial, or the correct matrix as a tuple of rows."""

    @property
    def holds(self) -> bool:
        return all(finding.verdict == "holds" for finding in self.findings)


@dataclass(frozen=True)
class Judgement:
    """The verdict on one claim. Its reason, counterexample and diagnosis come from its worst parts."""

    id: str
    where: str
    parts: tuple[Finding, ...]
    shorthand: Mapping[Symbol, Expr] = field(repr=False)
    whole: Expr | None = field(default=None, repr=False)
    about: str = ""
    """Its left side, such as `R0`, `dfe.S` or `F`."""

    @property
    def verdict(self) -> Verdict:
        return min((part.verdict for part in self.parts), key=VERDICTS.index)

    @property
    def correct(self) -> Expr | float | None:
        return self.whole if self.whole is not None or len(self.parts) > 1 else self.parts[0].correct

    @property
    def reason(self) -> str:
        return next((part.reason for part in self._decisive if part.reason), "")

    @property
    def counterexample(self) -> Mapping[str, Fraction] | None:
        return next((part.witness.values for part in self._decisive if part.witness), None)

    @property
    def diagnosis(self) -> Diagnosis | None:
        return next((part.diagnosis for part in self._decisive if part.diagnosis), None)

    @property
    def _decisive(self) -> list[Finding]:
        return [part for part in self.parts if part.verdict == self.verdict]


@dataclass(frozen=True)
class Slip:
    """One cause, the ids of the claims that it touches, and how many of their parts it explains."""

    diagnosis: Diagnosis
    claims: tuple[str, ...]
    count: int


@dataclass(frozen=True)
class Unread:
    """What looks like a result in a manuscript, and was not judged."""

    where: str
    why: str


@dataclass(frozen=True)
class Review:
    """The judgements on a paper's claims, in their order."""

    model: Model = field(repr=False)
    claims: tuple[Judgement, ...]
    premises: Premises = Premises()  # noqa: RUF009
    """A verdict on all parameter values is about those that satisfy these."""
    warnings: tuple[str, ...] = ()
    """How the model was taken, and what else the verdicts rest on."""
    unread: tuple[Unread, ...] = ()
    is_of_manuscript: bool = False
    """Whether the claims were found in a manuscript, rather than written out."""

    @property
    def slips(self) -> tuple[Slip, ...]:
        """The one that explains most comes first."""
        touched: dict[Diagnosis, list[str]] = {}
        for claim in self.claims:
            for part in claim.parts:
                for diagnosis in part.causes:
                    touched.setdefault(diagnosis, []).append(claim.id)
        found = [Slip(diagnosis, tuple(dict.fromkeys(ids)), len(ids)) for diagnosis, ids in touched.items()]
        return tuple(sorted(found, key=lambda slip: -slip.count))

    def _repr_html_(self) -> object:
        return shown(self, "html")

    def count(self, verdict: Verdict) -> int:
        """How many claims have this verdict."""
        return sum(claim.verdict == verdict for claim in self.claims)
