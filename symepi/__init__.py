"""Symbolic analysis of compartmental epidemic models.

>>> import symepi
>>> round(symepi.analyze(symepi.load("vsiqr")).r0.value, 4)
0.1854

The public API is what this module exports, as docs/python.md describes it.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from symepi.diagnostics import AnalysisError, InputError, SymepiError
from symepi.pickles import answer_for_retired_modules

if TYPE_CHECKING:
    from symepi.analysis.results import Results, analyze
    from symepi.check.review import check_claims
    from symepi.model.model import Model
    from symepi.numerics.control.results import optimal_control
    from symepi.numerics.families import simulate_family
    from symepi.numerics.fitting.estimation import fit
    from symepi.numerics.simulation import simulate
    from symepi.numerics.sweeps import sweep
    from symepi.numerics.uncertainty import uncertainty
    from symepi.readers.loading import from_equations, load
    from symepi.report.batches import batch
    from symepi.report.figures.kinds import write_figure
    from symepi.report.json_view import to_json
    from symepi.report.notebook import figure
    from symepi.report.writing import write_report

__version__ = "0.1.0"
__all__ = [
    "AnalysisError",
    "InputError",
    "Model",
    "Results",
    "SymepiError",
    "analyze",
    "batch",
    "check_claims",
    "figure",
    "fit",
    "from_equations",
    "load",
    "optimal_control",
    "simulate",
    "simulate_family",
    "sweep",
    "to_json",
    "uncertainty",
    "write_figure",
    "write_report",
]

# Importing SymPy takes longer than most analyses, and `symepi --help` should not wait for it.
_HOMES = {
    "Model": "model.model",
    "Results": "analysis.results",
    "analyze": "analysis.results",
    "batch": "report.batches",
    "check_claims": "check.review",
    "figure": "report.notebook",
    "fit": "numerics.fitting.estimation",
    "from_equations": "readers.loading",
    "load": "readers.loading",
    "optimal_control": "numerics.control.results",
    "simulate": "numerics.simulation",
    "simulate_family": "numerics.families",
    "sweep": "numerics.sweeps",
    "to_json": "report.json_view",
    "uncertainty": "numerics.uncertainty",
    "write_figure": "report.figures.kinds",
    "write_report": "report.writing",
}

answer_for_retired_modules()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'symepi' has no attribute {name!r}")
    return getattr(import_module(f"symepi.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
