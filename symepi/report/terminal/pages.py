"""The two pages of results: the summary of the sections asked for, and the headline that goes with a report."""

from collections.abc import Iterable, Sequence

from symepi.algebra.budget import explained
from symepi.algebra.printing.formulas import definitions_for
from symepi.analysis.results import SECTIONS, Results
from symepi.diagnostics import printable
from symepi.report.selection import Selection
from symepi.report.terminal.layout import GLANCE, aligned, indented, shortened
from symepi.report.terminal.phrases import STABILITY, coordinates, number
from symepi.report.terminal.premises import premise_lines
from symepi.report.terminal.sections import Sections

_ORDER = (
    "r0",
    "matrices",
    "verdicts",
    "outbreak",
    "dfe",
    "endemic",
    "bifurcation",
    "delay",
    "critical",
    "sensitivity",
    "checks",
    "assumptions",
)
_IN_FULL_ONLY = {"critical", "checks"}
"""The short view only names these parts. Each of the others asks `is_full` before it gives its details."""


@explained()
def summary(results: Results, selection: Selection, is_full: bool = True) -> str:
    """The selected sections, in full or in short. The table of verdicts is shown only if all were asked for."""
    sections = Sections(results, selection.critical, is_full)
    shown = set(selection.done)
    if "r0" in shown:
        shown.add("matrices")
    if len(selection.asked) == len(SECTIONS):
        shown.add("verdicts")
    if not is_full:
        shown -= _IN_FULL_ONLY
    blocks = [getattr(sections, name)() for name in _ORDER if name in shown]
    if "outbreak" in shown and "verdicts" not in shown and results.outbreak is None:
        blocks.append(["No closed outbreak: the susceptibles are renewed, or have no class of their own"])
    page = _page(sections, blocks, selection.done)
    return page if is_full else f"{page}\n\n{_how_to_get_more(results, selection)}"


def _how_to_get_more(results: Results, selection: Selection) -> str:
    parts = [name for name in selection.done if getattr(results, name) is not None]
    return f"Formulas, reasons and counterexamples: add --all, or --only with some of\n  {','.join(parts)}"


def headline(results: Results) -> str:
    """The main results. What is too long to take in at a glance is left to the report."""
    sections = Sections(results, critical=())
    if results.derivation.imported:
        return _page(sections, [sections.verdicts(), sections.points()], ["endemic"])
    at_values = _at_given_values(sections)
    return _page(sections, [_brief_r0(sections), sections.verdicts(), at_values], ["r0"])


def _brief_r0(sections: Sections) -> Iterable[str]:
    """R0 without its routes, and without its formula if that is long, counting its abbreviations."""
    r0, model = sections.results.r0, sections.results.model
    formulas = [] if r0.formula is None else [r0.formula]
    formulas += definitions_for(formulas, r0.scope).values()
    if sum(len(model.text(formula)) for formula in formulas) <= 2 * GLANCE:
        return sections.r0(routes=False)
    if r0.value is None:
        return [f"{r0.symbol} = a long formula"]
    return [f"{r0.symbol} = {number(r0.value)}, by a long formula"]


def _at_given_values(sections: Sections) -> list[str]:
    results, dfe = sections.results, sections.results.dfe
    lines = []
    if dfe.values:
        lines.append(f"Disease-free state, {STABILITY[dfe.stable]}: {coordinates(dfe.values)}")
    if not results.failure("endemic"):
        lines += sections.points()
    if not results.failure("delay"):
        lines += sections.delay()
    lines += sections.course()
    if not lines:
        return []
    return ["At the given values", *indented(map(shortened, lines))]


def _page(sections: Sections, blocks: Iterable[Iterable[str]], names: Sequence[str]) -> str:
    """The title, the blocks that have lines, and the abbreviations that their formulas use."""
    results = sections.results
    texts = ["\n".join(block) for block in (premise_lines(results.premises, results.model), *blocks)]
    title = printable(results.model.title)
    if not results.failure("infected"):
        title += f"\nInfected classes: {shortened(', '.join(results.infected))}"
    defined = [results.r0.symbol] if "r0" in names else []
    used = definitions_for(sections.formulas, results.scope_of(names), keep=defined)
    if used:
        rows = [(x.name, f"= {results.model.text(formula)}") for x, formula in used.items()]
        texts.append("\n".join(["Abbreviations", *aligned(rows)]))
    return "\n\n".join([title, *filter(None, texts)])
