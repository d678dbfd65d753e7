"""The one edit that makes a printed formula right. Floating point finds it, and an exact comparison confirms it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from typing import TYPE_CHECKING

from sympy import Expr, Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.graphs import reachable
from symepi.algebra.point import Point
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.undefined import Undefined
from symepi.analysis.endemic.equations import Face
from symepi.check.comparison import is_zero, search
from symepi.check.findings import Diagnosis
from symepi.check.sheet import Sheet
from symepi.diagnostics import AnalysisError

if TYPE_CHECKING:
    from symepi.check.slips.circuit import Circuit
    from symepi.check.slips.edits import Edit

_TRIALS = 2
_CLOSE = 1e-9
_CONFIRMED = 8
_MOST_SYMBOLS = 80


@dataclass(frozen=True)
class Task:
    """A printed formula to mend, and the function that it should equal on this face."""

    sheet: Sheet
    correct: RationalFunction
    printed: Expr
    face: Face | None
    hint: Expr | None
    """The correct formula, from which an edit may take a piece."""
    siblings: Sequence[tuple[RationalFunction, Expr]] = ()
    """Pairs that hold, and that an edit of the shorthand must not break."""


@dataclass
class Mender:
    """Remembers the slips that it has found in the shorthand, since later formulas inherit them."""

    known: dict[tuple[Symbol, Expr], tuple[Expr, str]] = field(default_factory=dict)
    is_idle: bool = False
    """Whether only the verdict is wanted. Correcting a formula takes far longer than refuting it."""

    def mend(self, task: Task) -> tuple[Diagnosis, ...]:
        """The slips that together explain the formula: at most one new one, then the inherited ones."""
        mended = {}
        earlier = []
        for name, (definition, words) in self._inherited(task).items():
            mended[name] = definition
            earlier.append(words)

        with suppress(AnalysisError, TooLarge, Undefined, OverflowError):
            if mended:
                formula = _with(task.printed, task.sheet, mended)
                if _is_right(task, task.correct, formula):
                    return _diagnoses(earlier, formula)
                found = self._search(task, mended)
                if found:
                    words, formula = found
                    return _diagnoses([words, *earlier], formula)
            found = self._search(task, {})
            if found:
                words, formula = found
                return _diagnoses([words], formula)
        return ()

    def _inherited(self, task: Task) -> dict[Symbol, tuple[Expr, str]]:
        """The mended definition and the slip, for each name that the formula uses and that is known to be wrong."""
        shorthand = task.sheet.shorthand
        uses = {name: value.free_symbols for name, value in shorthand.items()}
        used = reachable(uses, task.printed.free_symbols)
        inherited = {}
        for name, value in shorthand.items():
            if name in used and (name, value) in self.known:
                inherited[name] = self.known[name, value]
        return inherited

    def _search(self, task: Task, assumed: Mapping[Symbol, Expr]) -> tuple[str, Expr] | None:
        """The slip in words and the mended formula, given the `assumed` mends of the shorthand."""
        # These load NumPy, which a check without a wrong formula does not need.
        from symepi.check.slips.edits import applied
        from symepi.check.slips.wording import describe

        sheet = task.sheet
        trials = search(sheet, (task.correct, sheet.function(task.printed)), task.face)
        points = [trial.points[-1] for trial in islice(trials, _TRIALS)]
        has_parts = task.printed.args or task.printed in sheet.shorthand
        if not points or not has_parts:
            return None

        circuit, edits = _fitting_edits(task, assumed, points)
        for edit in edits[:_CONFIRMED]:
            formula, owner, definition = applied(circuit, edit)
            formula = _with(formula, sheet, assumed)
            changes = dict(assumed)
            if owner:
                changes[owner] = definition
            if _is_right(task, task.correct, formula) and _spares_siblings(task, changes):
                words = describe(circuit, edit, sheet.model.text, is_slip=False)
                if owner:
                    self.known.setdefault((owner, sheet.shorthand[owner]), (definition, words))
                return words, formula
        return None


def _fitting_edits(
    task: Task, assumed: Mapping[Symbol, Expr], points: Sequence[Point]
) -> tuple["Circuit", list["Edit"]]:
    """The printed formula's circuit, and the edits that give it the correct value at each point, plainest first."""
    import numpy as np

    from symepi.check.slips.circuit import Circuit
    from symepi.check.slips.edits import families, plainness

    sheet = task.sheet

    @cache
    def leaf(x: Expr) -> np.ndarray:
        with suppress(AnalysisError, Undefined):
            return np.array([float(point(sheet.function(x)) or 0) for point in points])
        return np.full(len(points), np.nan)

    symbols = _symbols_to_bring_in(task)
    hints = [] if task.hint is None else [task.hint]
    target = np.array([float(point(task.correct) or 0) for point in points])
    edits = []
    with np.errstate(all="ignore"):
        circuit = Circuit(task.printed, {**sheet.shorthand, **assumed}, leaf)
        tolerance = _CLOSE * (abs(target) + abs(circuit.value))
        for family in families(circuit, symbols, hints):
            fits = (abs(family.values - target) <= tolerance).all(axis=1)
            edits += [family.edit(int(row)) for row in np.flatnonzero(fits)]
    return circuit, sorted(edits, key=lambda edit: plainness(circuit, edit))


def _symbols_to_bring_in(task: Task) -> list[Symbol]:
    """The parameters, the classes where they may occur, and the shorthand that is made of these."""
    sheet = task.sheet
    symbols = [p.symbol for p in sheet.model.parameters][:_MOST_SYMBOLS]
    if sheet.at is None or sheet.varies(sheet.function(task.printed)):
        symbols += [x for x in sheet.model.classes[:_MOST_SYMBOLS] if task.correct != sheet.function(x)]
    if sheet.at is None:
        symbols += [x for x in sheet.scope.leaves(task.correct) if not x.name.startswith("(")]
    plain = set(symbols)
    return symbols + [name for name, value in sheet.shorthand.items() if value.free_symbols <= plain]


def _is_right(task: Task, correct: RationalFunction, formula: Expr) -> bool:
    """The exact comparison."""
    return is_zero(task.sheet, correct - task.sheet.function(formula), task.face)


def _spares_siblings(task: Task, changes: Mapping[Symbol, Expr]) -> bool:
    """Whether the formulas that hold still do, with these changes to the shorthand."""
    for correct, printed in task.siblings:
        changed = _with(printed, task.sheet, changes)
        if changed != printed and not _is_right(task, correct, changed):
            return False
    return True


def _diagnoses(slips: Sequence[str], formula: Expr) -> tuple[Diagnosis, ...]:
    return tuple(Diagnosis("formula", words, formula=formula) for words in slips)


def _with(formula: Expr, sheet: Sheet, changes: Mapping[Symbol, Expr]) -> Expr:
    """The changed names written out, and those that depend on one."""
    written: dict[Symbol, Expr] = {}
    for name, value in {**sheet.shorthand, **changes}.items():
        if name in changes or not value.free_symbols.isdisjoint(written):
            written[name] = value.xreplace(written)
    return formula.xreplace(written)
