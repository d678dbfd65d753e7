"""The one edit that makes a printed formula right. Floating point finds it, and an exact comparison confirms it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import islice

from sympy import Expr, Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.graphs import reachable
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.undefined import Undefined
from symepi.analysis.endemic.equations import Face
from symepi.check.comparison import is_zero, search
from symepi.check.findings import Diagnosis
from symepi.check.sheet import Sheet
from symepi.diagnostics import AnalysisError

_TRIALS = 2
_CLOSE = 1e-9
_CONFIRMED = 8
_MOST_SYMBOLS = 80


@dataclass(frozen=True)
class Task:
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

    def mend(self, task: Task) -> tuple[Diagnosis, ...]:
        sheet, shorthand = task.sheet, task.sheet.shorthand
        used = reachable({name: value.free_symbols for name, value in shorthand.items()}, task.printed.free_symbols)
        inherited = {
            x: self.known[x, value] for x, value in shorthand.items() if x in used and (x, value) in self.known
        }
        mended = {name: value for name, (value, _) in inherited.items()}
        earlier = [words for _, words in inherited.values()]
        with suppress(AnalysisError, TooLarge, Undefined, OverflowError):
            formula = _with(task.printed, sheet, mended)
            if inherited and is_zero(sheet, task.correct - sheet.function(formula), task.face):
                return tuple(Diagnosis("formula", words, formula=formula) for words in earlier)
            for assumed in (mended, {}) if inherited else (mended,):
                if found := self._search(task, assumed):
                    slips = [found[0], *(earlier if assumed else ())]
                    return tuple(Diagnosis("formula", words, formula=found[1]) for words in slips)
        return ()

    def _search(self, task: Task, assumed: Mapping[Symbol, Expr]) -> tuple[str, Expr] | None:
        import numpy as np

        from symepi.check.slips.edits import KINDS, Circuit

        sheet, correct, printed, face = task.sheet, task.correct, task.printed, task.face
        tried = islice(search(sheet, (correct, sheet.function(printed)), face), _TRIALS)
        points = [trial.points[-1] for trial in tried]
        if not points or not (printed.args or printed in sheet.shorthand):
            return None

        @cache
        def leaf(x: Expr) -> np.ndarray:
            with suppress(AnalysisError, Undefined):
                return np.array([float(point(sheet.function(x)) or 0) for point in points])
            return np.full(len(points), np.nan)

        symbols = [p.symbol for p in sheet.model.parameters][:_MOST_SYMBOLS]
        if sheet.at is None or sheet.varies(sheet.function(printed)):
            symbols += [x for x in sheet.model.classes[:_MOST_SYMBOLS] if correct != sheet.function(x)]
        symbols += [x for x in sheet.scope.leaves(correct) if sheet.at is None and x.name[0] != "("]
        symbols += [x for x, value in sheet.shorthand.items() if value.free_symbols <= set(symbols)]
        target = np.array([float(point(correct) or 0) for point in points])
        with np.errstate(all="ignore"):
            circuit = Circuit(printed, {**sheet.shorthand, **assumed}, leaf)
            near = _CLOSE * (abs(target) + abs(circuit.value))
            edits = [
                family.edit(int(row))
                for family in circuit.families(symbols, [] if task.hint is None else [task.hint])
                for row in np.flatnonzero((abs(family.values - target) <= near).all(axis=1))
            ]
        edits.sort(key=lambda edit: (KINDS.index(edit.kind), circuit.depth(edit), len(edit.operand.free_symbols)))
        for edit in edits[:_CONFIRMED]:
            formula, owner, definition = circuit.applied(edit)
            formula, changes = _with(formula, sheet, assumed), {**assumed, **({owner: definition} if owner else {})}
            touched = [(a, other) for a, b in task.siblings if (other := _with(b, sheet, changes)) != b]
            if all(is_zero(sheet, a - sheet.function(b), face) for a, b in ((correct, formula), *touched)):
                words = circuit.words(edit, sheet.model.text, is_slip=False)
                if owner:
                    self.known.setdefault((owner, sheet.shorthand[owner]), (definition, words))
                return words, formula
        return None


def _with(formula: Expr, sheet: Sheet, changes: Mapping[Symbol, Expr]) -> Expr:
    """The changed names written out, and those that depend on one."""
    written: dict[Symbol, Expr] = {}
    for name, value in {**sheet.shorthand, **changes}.items():
        if name in changes or not value.free_symbols.isdisjoint(written):
            written[name] = value.xreplace(written)
    return formula.xreplace(written)
