"""The weaker theorems of a statement in words, with formulas in backticks."""

from symepi.analysis.partial.along import Along
from symepi.analysis.partial.conditions import Condition
from symepi.analysis.partial.special_cases import SpecialCase
from symepi.analysis.partial.theorems import PartialTheorem
from symepi.analysis.statements.statement import Statement
from symepi.diagnostics import listing

_FAILURES = {
    "never_backward": "A backward bifurcation",
    "none_below_threshold": "An endemic state with R0 < 1",
    "stable_above_threshold": "An unstable endemic state, and an oscillation that starts from one,",
}
"""What a counterexample shows, for the statements whose failure has a cause worth naming."""

_NAMED_PARAMETERS = 3
"""In a summary, a special case with more of them is given by its mechanisms."""


def hypothesis(theorem: PartialTheorem, statement: Statement) -> str:
    """The words that follow "it holds"."""
    text = statement.steps.model.text
    if isinstance(theorem, SpecialCase):
        words = f"without {_either(theorem.without)} ({_assignments(theorem)})"
        if theorem.assumed:
            words += f", given {listing(f'{text(formula)} > 0' for formula in theorem.assumed)}"
        return words
    if isinstance(theorem, Condition):
        return f"wherever {listing(f'{text(formula)} > 0' for formula in theorem.positive)}"
    if isinstance(theorem, Along):
        return f"for {_range(theorem)} as `{theorem.parameter}` moves and the others keep their given values"
    return "for R0 close enough to 1"


def briefly(theorem: PartialTheorem) -> str:
    """The same, short enough for a row of a table."""
    if isinstance(theorem, SpecialCase):
        if len(theorem.set) > _NAMED_PARAMETERS:
            return f"without {_either(theorem.without)}"
        return f"for {_assignments(theorem)}"
    if isinstance(theorem, Condition):
        return "under an explicit condition"
    if isinstance(theorem, Along):
        return f"for {_range(theorem)}, at the given values but for `{theorem.parameter}`"
    return "for R0 close enough to 1"


def cause(statement: Statement) -> str:
    """Which mechanisms a failure of the statement needs. Empty unless it does fail, and a special case shows that."""
    is_refuted = statement.steps.verdicts[statement.key].status == "refuted"
    if not is_refuted or statement.key not in _FAILURES:
        return ""
    cases = [theorem for theorem in statement.partial if isinstance(theorem, SpecialCase)]
    if not cases:
        return ""
    needs = ", and also ".join(_either(case.without) for case in cases)
    return f"{_FAILURES[statement.key]} needs {needs}."


def sentences(statement: Statement, with_conditions: bool = True) -> list[str]:
    """One for each weaker theorem that the statement's reason does not give already, and then the cause."""
    subject = "It is never backward" if statement.key == "never_backward" else "It does hold"
    is_in_reason = statement.proof is None and bool(statement.weaker)
    found = []
    for theorem in statement.partial:
        if not isinstance(theorem, Condition) or (with_conditions and not is_in_reason):
            found.append(f"{subject} {hypothesis(theorem, statement)}.")
    return [*found, *filter(None, [cause(statement)])]


def _assignments(case: SpecialCase) -> str:
    return listing(f"{p} = {value}" for p, value in case.set.items())


def _either(names: tuple[str, ...]) -> str:
    *others, last = names
    return f"{', '.join(others)} or {last}" if others else last


def _range(theorem: Along) -> str:
    low, high = theorem.r0
    if high is None:
        return "every R0 > 1" if low == 1 else f"R0 above {low:.6g}"
    return f"R0 between {low:.6g} and {high:.6g}"
