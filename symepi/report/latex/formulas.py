"""Single results by name, such as R0 or dfe.S."""

from collections.abc import Mapping

from sympy import Expr, Symbol

from symepi.analysis.results import Results
from symepi.diagnostics import AnalysisError, Diagnostic, InputError, suggest
from symepi.report.latex.control import control_formula, control_formula_names
from symepi.report.latex.text import Tex, marked
from symepi.report.latex.typesetter import Typesetter


def formula_names(results: Results) -> list[str]:
    """All that may be asked for, whether or not they have a closed form."""
    model = results.model
    names = ["R0", "equations", "F", "V", "K"]
    for group in ("dfe", "endemic"):
        names += [f"{group}.{x}" for x in model.classes]
    for group in ("sensitivity", "critical"):
        names += [f"{group}.{p.symbol}" for p in model.parameters]
    return names


def named_formula(results: Results, tex: Typesetter, name: str) -> Tex:
    """A display, and after it the abbreviations that are new."""
    if name in control_formula_names(results.model):
        return control_formula(results, name)
    known = formula_names(results)
    if name not in known:
        hint = suggest(name, known, "name a section, or R0, equations, F, V, K, dfe.S, endemic.S or sensitivity.beta")
        raise InputError(Diagnostic(f"`{name}` is no part of this report", hint))
    if name == "equations":
        shown = tex.equations(results.model)
    elif name in ("F", "V", "K"):
        shown = tex.matrix(rf"\mathbf{{{name}}}", getattr(results.r0.matrices, name))
    else:
        group, _, member = name.rpartition(".")
        left, formula = sides(results, tex, group).get(member, ("", None))
        if formula is None:
            raise AnalysisError.because(f"`{name}` has no closed form", "`symepi analyze` gives its value")
        shown = tex.display(left, formula, label=f"eq:{name}")
    return Tex(f"{shown}\n{tex.where()}\n")


def sides(results: Results, tex: Typesetter, group: str) -> Mapping[str, tuple[str, Expr | None]]:
    """Each member of a result, with its symbol and its formula."""

    def own(name: str) -> str:
        return tex.math(Symbol(name))

    if group == "dfe":
        return {x: (marked(own(x), "0"), formula) for x, formula in results.dfe.formulas.items()}
    if group == "endemic":
        return {x: (marked(own(x), "*"), formula) for x, formula in (results.endemic.formulas or {}).items()}
    if group == "sensitivity":
        return {p: (rf"\Upsilon_{{{own(p)}}}", index.formula) for p, index in results.sensitivity.items()}
    if group == "critical":
        return {p: (marked(own(p), "c"), found.formula) for p, found in results.critical.items()}
    return {"R0": (tex.math(results.r0.symbol), results.r0.formula)}
