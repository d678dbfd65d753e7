"""The verdict on a printed adjoint equation, or on the formula of a control.

Papers take H = L + lambda f and minimise it, or H = -L + lambda f and maximise it. The adjoints of the one are minus
those of the other. Either is right, but a paper must keep to one: its adjoint equations say which.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy
from sympy import Expr, Symbol

from symepi.analysis.control.admissible import admissible_model
from symepi.analysis.control.pontryagin import Conditions, Control
from symepi.analysis.results import Results
from symepi.check.cases import Case, Cases
from symepi.check.comparison import compare
from symepi.check.findings import Diagnosis, Finding, Judgement
from symepi.check.sheet import Sheet, without_shorthand
from symepi.check.slips.mending import Mender
from symepi.check.verdicts.formulas import Pair, judge_formulas
from symepi.diagnostics import AnalysisError, listing
from symepi.model.claims import Claim, Optimality, Printed, Setting

_CONVENTIONS = {1: "H = L + lambda*f", -1: "H = -L + lambda*f"}
_FORGOTTEN = "the derivative of"


def agrees_but_for_totals(judgement: Judgement) -> bool:
    """Whether it holds, or would if the totals were constant."""
    slip = judgement.diagnosis
    return judgement.verdict == "holds" or (slip is not None and slip.edit.startswith(_FORGOTTEN))


class ControlJudge:
    """Judges the conditions of one paper at one setting. No control is ever taken at its constant value."""

    def __init__(self, case: Case, claims: Sequence[Claim], mender: Mender) -> None:
        self._conditions = Conditions(case.model)
        fixed = tuple((p, value) for p, value in case.setting.values if p not in self._conditions.problem.bounds)
        self._case = Cases(Results(admissible_model(self._conditions)))(Setting(values=fixed))
        self._claims = claims
        self._mender = mender

    def judge(self, claim: Claim, assertion: Optimality) -> list[Finding]:
        """The formula, and the bounds if it is cut off at any."""
        statement = self._statement(claim, assertion)
        finding = replace(self._formula(statement), printed=Printed(assertion.printed))
        return [finding, *self._bounds(statement)]

    def _formula(self, statement: "_Statement") -> Finding:
        signs = [self._convention] if self._convention else [1, -1]
        for sign in signs:
            for held in dict.fromkeys([(), self._case.constant_totals]):
                if statement.holds(sign, held):
                    return Finding(statement.label, "holds", _notes(sign, held), correct=statement.assertion.printed)
        findings = [self._failure(statement, sign) for sign in signs]
        return next((finding for finding in findings if finding.causes), findings[0])

    def _failure(self, statement: "_Statement", sign: int) -> Finding:
        """The usual verdict, with the slips that only these formulas can have."""
        correct = statement.correct(sign)
        pair = Pair(statement.label, statement.sheet.function(correct), statement.printed)
        slip = self._special_slip(statement, sign)
        mender = Mender(is_idle=True) if slip else self._mender
        (finding,) = judge_formulas(statement.sheet, [pair], mender)
        finding = replace(finding, reason=f"{finding.reason} {_notes(sign, ())}".strip())
        if finding.verdict != "fails":
            return finding
        if slip:
            finding = replace(finding, causes=(slip,), difference=statement.missing(sign))
        if slip or not finding.causes:
            finding = replace(finding, correct=statement.as_in_paper(correct))
        return finding

    def _special_slip(self, statement: "_Statement", sign: int) -> Diagnosis | None:
        correct = statement.as_in_paper(statement.correct(sign))
        missing = statement.missing(sign)
        if missing is not None:
            totals, term = listing(statement.forgotten(sign)), self._conditions.text(missing)
            words = f"{_FORGOTTEN} {totals} is left out, so the term `{term}` is missing"
            return Diagnosis("formula", words, formula=correct)
        if statement.holds(-sign):
            own, others = _CONVENTIONS[-sign], _CONVENTIONS[sign]
            words = f"the signs of `{statement.label}` are those of {own}, and the others' those of {others}"
            return Diagnosis("formula", words, formula=correct)
        return None

    def _bounds(self, statement: "_Statement") -> Iterator[Finding]:
        """A bound that is printed as a number must be the problem's: max cuts off below, and min above."""
        if statement.assertion.kind != "control":
            return
        model, control = self._conditions.model, self._conditions.controls[statement.assertion.member.name]
        for function, bound in statement.cuts:
            word, true = ("lower", control.low) if function is sympy.Max else ("upper", control.high)
            difference = model.resolve(without_shorthand(bound, statement.claim.shorthand) - true).xreplace(
                model.values
            )
            if difference.is_number and difference != 0 and not (bound == 0 and statement.power != 1):
                reason = f"The {word} bound of `{statement.assertion.member}` is `{model.text(true)}`."
                yield Finding(f"the {word} bound", "fails", reason, Printed(bound), true)

    @cached_property
    def _convention(self) -> int | None:
        """That of most adjoint equations, or else of most controls. None if they do not tell, or show both."""
        for kind in ("adjoint", "control"):
            votes = set()
            for statement in self._statements(kind):
                signs = [sign for sign in _CONVENTIONS if statement.suits(sign)]
                if len(signs) == 1:
                    votes.add((statement.assertion.member, signs[0]))
            if len({member for member, _ in votes}) < len(votes):
                return None
            if votes:
                return 1 if sum(sign for _, sign in votes) >= 0 else -1
        return None

    def _statements(self, kind: str) -> Iterator["_Statement"]:
        for claim in self._claims:
            for assertion in claim.assertions:
                if isinstance(assertion, Optimality) and assertion.kind == kind and not claim.given:
                    statement = self._statement(claim, assertion)
                    if statement.has_formula:
                        yield statement

    def _statement(self, claim: Claim, assertion: Optimality) -> "_Statement":
        return _Statement(self._conditions, Sheet(self._case, claim.shorthand, None), claim, assertion)


@dataclass
class _Statement:
    """One printed condition, and what it should be under each convention."""

    conditions: Conditions
    sheet: Sheet
    claim: Claim
    assertion: Optimality

    @property
    def label(self) -> str:
        return f"{self.assertion.kind}.{self.assertion.member}"

    @property
    def has_formula(self) -> bool:
        return self._control is None or self._control.formula is not None

    @property
    def power(self) -> Expr:
        """A control that is a root is compared by its power."""
        return self._control.power if self._control else sympy.S.One

    @cached_property
    def printed(self) -> Expr:
        """For a control, without the min and max that cut it off."""
        if self._control is None:
            return self.assertion.printed
        inside, _ = self._uncut(self.assertion.printed)
        return self._uncut(inside**self.power)[0]

    @property
    def cuts(self) -> list[tuple[type, Expr]]:
        return self._uncut(self.assertion.printed)[1]

    def correct(self, sign: int, held: Collection[Symbol] = ()) -> Expr:
        """With the `held` totals as constants."""
        control = self._control
        if control is None:
            return self._in_convention(self.conditions.adjoint_rate(self.assertion.member, held), sign)
        if control.formula is None:
            slope = self.conditions.text(control.slope)
            raise AnalysisError.because(f"`{self.assertion.member}` has no formula", f"dH/du is `{slope}`")
        return self._in_convention(self._uncut(control.formula**self.power)[0], sign)

    def holds(self, sign: int, held: Collection[Symbol] = ()) -> bool:
        return self._are_equal(self.correct(sign, held), self.printed)

    def suits(self, sign: int) -> bool:
        """An adjoint equation shows its convention in the term without adjoints, even if it has a slip elsewhere."""
        if self._control:
            return self.holds(sign)
        zeros = dict.fromkeys(self.conditions.symbols.values(), sympy.S.Zero)
        printed = without_shorthand(self.printed, self.claim.shorthand).xreplace(zeros)
        return not printed.has(sympy.nan, sympy.zoo) and self._are_equal(self.correct(sign).xreplace(zeros), printed)

    def forgotten(self, sign: int) -> tuple[Symbol, ...]:
        """The totals such that the printed equation would be right if they were constant."""
        totals = self.conditions.totals_with(self.assertion.member)
        for held in dict.fromkeys([*((total,) for total in totals), totals]):
            if held and self.holds(sign, held):
                return held
        return ()

    def missing(self, sign: int) -> Expr | None:
        """What the chain rule through those totals adds."""
        parts = []
        for total in self.forgotten(sign):
            parts.append(self.conditions.adjoint_rate(total) * self.conditions.derivative(total, self.assertion.member))
        return self.as_in_paper(self._in_convention(sympy.Add(*parts), sign)) if parts else None

    def as_in_paper(self, formula: Expr) -> Expr:
        """With the paper's own names for the adjoints."""
        adjoints = self.conditions.symbols.values()
        return formula.xreplace({value: name for name, value in self.claim.shorthand.items() if value in adjoints})

    @property
    def _control(self) -> Control | None:
        return self.conditions.controls.get(self.assertion.member.name)

    def _are_equal(self, correct: Expr, printed: Expr) -> bool:
        return bool(compare(self.sheet, self.sheet.function(correct), self.sheet.function(printed), None).is_equal)

    def _in_convention(self, formula: Expr, sign: int) -> Expr:
        """With each adjoint times the sign. That of an adjoint equation is on its left side too."""
        if sign == 1:
            return formula
        turned = formula.xreplace({adjoint: -adjoint for adjoint in self.conditions.symbols.values()})
        return turned if self._control else -turned

    def _uncut(self, formula: Expr) -> tuple[Expr, list[tuple[type, Expr]]]:
        """The formula inside min(a, max(b, ...)), and each of these functions with its bound."""
        cuts = []
        if formula in self.claim.shorthand:
            formula = self.claim.shorthand[formula]
        while isinstance(formula, sympy.Max | sympy.Min):
            inside = [part for part in formula.args if self._has_adjoint(part)]
            if len(inside) != 1:
                break
            cuts += [(type(formula), part) for part in formula.args if part != inside[0]]
            formula = inside[0]
        return formula, cuts

    def _has_adjoint(self, formula: Expr) -> bool:
        return bool(without_shorthand(formula, self.claim.shorthand).has(*self.conditions.symbols.values()))


def _notes(sign: int, held: Collection[Symbol]) -> str:
    notes = []
    if sign == -1:
        notes.append(f"This is for {_CONVENTIONS[sign]}.")
    if held:
        notes.append(f"This is with {listing(held)} held constant, which it is.")
    return " ".join(notes)
