"""Models and results as a notebook shows them."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

from symepi.algebra.budget import explained
from symepi.algebra.printing.formulas import definitions_for
from symepi.analysis.endemic.results import Endemic
from symepi.analysis.r0.sensitivity import Sensitivity
from symepi.analysis.results import DiseaseFree, Results
from symepi.check.findings import Review
from symepi.diagnostics import SymepiError
from symepi.model.model import Model
from symepi.report.figures.kinds import figure_content
from symepi.report.latex.formulas import sides
from symepi.report.latex.notation import LatexNotation
from symepi.report.latex.spellings import report_spellings
from symepi.report.latex.text import number
from symepi.report.latex.typesetter import Typesetter

_GROUPS: dict[type, str] = {DiseaseFree: "dfe", Endemic: "endemic", Sensitivity: "sensitivity"}


@dataclass(frozen=True)
class Picture:
    """A figure that a notebook shows when it is the value of a cell."""

    svg: str = field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg


def figure(results: Results, kind: str) -> Picture:
    """One figure of the report, which a notebook shows inline."""
    return Picture(figure_content(results, kind, "svg").decode())


def latex(value: Any) -> str | None:
    """None leaves it to the plain text."""
    if isinstance(value, Model):
        notation = LatexNotation(value, {}, float("inf"))
        rows = [(rf"\frac{{d{notation(x)}}}{{dt}}", notation(right)) for x, right in value.written.items()]
        return _aligned([*rows, *((notation(name), notation(formula)) for name, formula in value.definitions.items())])
    results = value if isinstance(value, Results) else Results(value.model)
    group = _GROUPS.get(type(value), "")
    try:
        with explained():
            return _result(results, group)
    except SymepiError:
        return None


def html(value: Results | Review) -> str | None:
    """The summary of the results, or the verdicts on the claims. None leaves it to the plain text."""
    from symepi.report.html.conversion import Converter
    from symepi.report.latex.document import Document
    from symepi.report.latex.environment import render
    from symepi.report.latex.fragment import self_contained

    try:
        if isinstance(value, Review):
            text = render("claims", {"review": value, "stands_alone": True})
        else:
            text = Document(value).section("summary", stands_alone=True)
    except SymepiError:
        return None
    style = "<style>.symepi .copy {display: none} .symepi .row {text-align: center; margin: 0.5em}</style>"
    return f'{style}<div class="symepi">{Converter({}).convert(self_contained(text))}</div>'


def svg(trajectory: Any) -> str:
    """The picture of one time course."""
    from symepi.report.figures import courses, style

    return style.rendered(partial(courses.course, trajectory=trajectory), "svg").decode()


def family_svg(family: Any) -> str:
    """The picture of several time courses."""
    from symepi.report.figures import courses, style

    return style.rendered(partial(courses.family, family=family), "svg").decode()


def fit_svg(fit: Any) -> str:
    """The picture of the data beside the fitted curves."""
    from symepi.report.figures import fitting, style

    return style.rendered(partial(fitting.data_and_curves, fit=fit), "svg").decode()


def _result(results: Results, group: str) -> str | None:
    """The formulas of a group, or of R0 if none is named, and then the abbreviations that they use."""
    scope = results.scope_of([group or "r0"])
    spellings = report_spellings(results, with_bifurcation=False)
    notation = LatexNotation(results.model, spellings, float("inf"))
    members = sides(results, Typesetter(results.model, scope, spellings), group)
    found = [(left, formula) for left, formula in members.values() if formula is not None]
    used = definitions_for([formula for _, formula in found], scope, keep=scope.thresholds)

    rows = [(left, notation(formula)) for left, formula in found]
    if not group and results.r0.value is not None:
        left = "" if rows else notation(results.r0.symbol)
        rows.append((left, number(results.r0.value)))
    if not rows:
        return None
    rows += [(notation(name), notation(formula)) for name, formula in used.items()]
    return _aligned(rows)


def _aligned(rows: list[tuple[str, str]]) -> str:
    body = r" \\ ".join(f"{left} &= {right}" for left, right in rows).replace(r"\allowbreak", "")
    return rf"$\displaystyle \begin{{aligned}} {body} \end{{aligned}}$"
