"""Which results a view shows."""

from collections.abc import Sequence
from dataclasses import dataclass

from symepi.analysis.results import SECTIONS, Results
from symepi.diagnostics import AnalysisError, Diagnostic, InputError, listing, suggest

MANY_PARAMETERS = 30
"""Beyond this many, a critical value is given only for a parameter that is asked for."""

WRITTEN_CLASSES = 12
"""Beyond this many, the entries of a matrix and the factors of its characteristic polynomial are left to Python."""

_ALWAYS = ("abbreviations", "infected", "premises", "warnings")


@dataclass(frozen=True)
class Selection:
    asked: tuple[str, ...]
    done: tuple[str, ...]
    critical: tuple[str, ...]
    warnings: tuple[str, ...]
    fatal: AnalysisError | None
    """Why the model has no infection, no disease-free state or no R0, if what was asked for needs them."""


def select(results: Results, only: Sequence[str] | None = None, critical: Sequence[str] | None = None) -> Selection:
    parameters = [p.symbol.name for p in results.model.parameters]
    errors = [
        Diagnostic(f"`{name}` is not {kind}", suggest(name, known, f"choose from {listing(known[:20])}"))
        for given, known, kind in ((only, SECTIONS + _ALWAYS, "a result"), (critical, parameters, "a parameter"))
        for name in given or ()
        if name not in known
    ]
    if errors:
        raise InputError(*errors)
    asked = tuple(name for name in SECTIONS if only is None or name in only or (name == "critical" and critical))
    done = tuple(name for name in asked if not results.failure(name))
    warnings = list(results.warnings_of(asked))
    chosen: list[str] = []
    if "critical" in done:
        hidden = [p.name for p in results.r0.hidden_parameters]
        chosen = [name for name in results.critical if critical is None or name in critical]
        warnings += (f"R0 does not depend on `{name}`." for name in critical or () if name not in {*chosen, *hidden})
        if critical is None and len(chosen) > MANY_PARAMETERS:
            chosen = [name for name in chosen if name == str(results.model.bifurcation_parameter)]
            warnings.append("R0 has many parameters; ask for the critical value of one with --critical NAME.")
    needs = set(asked) - {"checks"}
    foundation = "r0" if needs - {"dfe"} else "dfe" if needs else "checks" if asked else "infected"
    if results.derivation.imported and "endemic" in needs and (only is None or needs == {"endemic"}):
        foundation = "endemic"
    return Selection(asked, done, tuple(chosen), tuple(warnings), results.failure(foundation))
