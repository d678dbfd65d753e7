"""Which figures a model has, and their files. Matplotlib is imported only when one is drawn."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from symepi.algebra.budget import explained
from symepi.analysis.results import Results
from symepi.diagnostics import AnalysisError, Diagnostic, InputError, listing
from symepi.report.files.outputs import Output, destination, is_stream, protecting, write_files

_FORMATS = ("pdf", "svg", "png")
_MOST_CLASSES = 24
_MOST_SWEEPS = 9


def _has_values(results: Results) -> bool:
    return all(p.symbol in results.model.values for p in results.model.parameters)


def _has_map(results: Results) -> bool:
    from symepi.numerics.curves import map_parameters

    steps = results.derivation
    steps.free.require_formulas()
    return steps.threshold.provisos == () and not steps.system.zeros and len(map_parameters(results)) == 2


def _has_optimum(results: Results) -> bool:
    from symepi.numerics.control.results import reported_control

    return results.model.control is not None and reported_control(results).solution is not None


_KINDS: dict[str, tuple[Callable[[Results], object], str]] = {
    "trajectories": (_has_values, "values for all parameters"),
    "bifurcation": (
        lambda results: results.derivation.endemic.faces and results.bifurcation.threshold.value,
        "endemic states, and a parameter that brings R0 to 1",
    ),
    "delay": (lambda results: results.delay and results.delay.switches, "a delay that changes stability"),
    "sensitivity": (lambda results: results.r0.value and results.sensitivity.ranked, "an R0 above 0, in numbers"),
    "phase": (lambda results: _has_values(results) and results.infected, "infected classes, and all values"),
    "r0": (_has_map, "two parameters with values, and an R0 that holds for all of theirs"),
    "control": (_has_optimum, "a table [control] that `symepi control` can solve"),
    "fit": (lambda results: results.model.fit, "a [fit] table in the spec"),
}
"""Each figure, whether the results allow it, and what it needs in words."""
_SWEEPS = [f"sweep{n}" for n in range(1, _MOST_SWEEPS + 1)]
"""The families of curves of the spec's sweeps, in their order."""
SECTION_OF = {
    "trajectories": "values",
    "bifurcation": "bifurcation",
    "delay": "delay",
    "sensitivity": "sensitivity",
    "r0": "sensitivity",
    "control": "control",
    **dict.fromkeys(_SWEEPS, "sweeps"),
    "fit": "fit",
}
"""The figures of a report, each with the section that shows it."""


def is_possible(results: Results, kind: str) -> bool:
    with suppress(AnalysisError):
        if kind in _SWEEPS:
            return _SWEEPS.index(kind) < len(results.model.sweeps) and _has_values(results)
        return bool(_KINDS[kind][0](results))
    return False


def report_figures(results: Results) -> list[str]:
    is_small = len(results.model.classes) <= _MOST_CLASSES
    return [kind for kind in SECTION_OF if (is_small or kind in ("sensitivity", "fit")) and is_possible(results, kind)]


@explained()
def figure_content(results: Results, kind: str, format: str) -> bytes:
    """The file of one figure."""
    sweeps = dict(zip(_SWEEPS, results.model.sweeps, strict=False))
    known = [*_KINDS, *sweeps]
    if kind not in known:
        raise InputError(Diagnostic(f"`{kind}` is not a figure", f"choose from {listing(known)}"))
    if not is_possible(results, kind):
        _, needs = _KINDS["trajectories" if kind in sweeps else kind]
        raise AnalysisError.because(f"this model has no figure `{kind}`", f"it needs {needs}")
    from symepi.report.figures import control, courses, drawing, fitting, style

    painters: dict[str, Callable[..., None]] = {
        "trajectories": courses.trajectories,
        "phase": courses.phase,
        "delay": courses.delay,
        "bifurcation": drawing.bifurcation,
        "sensitivity": drawing.sensitivity,
        "r0": drawing.r0,
        "control": control.reported,
        "fit": fitting.of_spec,
    }
    for numbered, name in sweeps.items():
        painters[numbered] = partial(courses.sweep, name=name)
    return style.rendered(partial(painters[kind], results=results), format)


def write_figure(results: Results, kind: str, path: str | os.PathLike[str]) -> Path:
    """Write one figure of the report on its own, as .pdf, .svg or .png."""
    file = destination(path)
    output = Output(file, figure_content(results, kind, format_of(file)))
    with protecting(results.model.files):
        write_files(output)
    return file


def format_of(path: Path) -> str:
    """By its suffix. A pipe or a device that has none gets PDF."""
    suffix = path.suffix.lower().removeprefix(".")
    if suffix in _FORMATS:
        return suffix
    if is_stream(path):
        return "pdf"
    raise InputError(Diagnostic(f"`{path}` does not name a figure", f"end it in one of {listing(_FORMATS)}"))
