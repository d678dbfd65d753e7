"""What the section on optimal control needs to print its formulas."""

from sympy import Expr, Symbol

from symepi.analysis.control.pontryagin import Conditions, Control
from symepi.analysis.results import Results
from symepi.model.model import Model
from symepi.report.latex.notation import LINE
from symepi.report.latex.spellings import model_spellings
from symepi.report.latex.text import Tex, name_to_latex
from symepi.report.latex.typesetter import Typesetter

_ROOM_FOR_BOUNDS = 15


def control_typesetter(results: Results, conditions: Conditions) -> Typesetter:
    """It knows the adjoints, whose names mean nothing in the other sections."""
    own = model_spellings(results.model)
    spellings: dict[Symbol, str] = {}
    for x, adjoint in conditions.symbols.items():
        stem = adjoint.name.removesuffix(f"_{x}")
        letter = name_to_latex(stem)
        spellings[adjoint] = f"{{{letter}}}_{{{own[x.name]}}}" if "_" in letter else f"{letter}_{{{own[x.name]}}}"
    return Typesetter(results.model, results.derivation.system.scope, spellings)


def hamiltonian_terms(conditions: Conditions) -> list[tuple[Expr, ...]]:
    """For `Typesetter.sum`: the running cost, and then each adjoint with its right side."""
    terms: list[tuple[Expr, ...]] = [(conditions.running,)]
    for x, right in conditions.rights.items():
        terms.append((conditions.symbols[x], right))
    return terms


def adjoint_rows(tex: Typesetter, conditions: Conditions) -> list[tuple[str, Expr]]:
    return [(rf"\frac{{d{tex.math(each.symbol)}}}{{dt}}", each.formula) for each in conditions.adjoints.values()]


def transversality_rows(tex: Typesetter, conditions: Conditions) -> list[tuple[str, Expr]]:
    return [(rf"{tex.math(each.symbol)}(t_{{\mathrm{{f}}}})", each.final) for each in conditions.adjoints.values()]


def cut_off(tex: Typesetter, u: Symbol, control: Control, end: str = ".") -> Tex:
    """The formula of a control within its bounds. A long one gets a name, and a display of its own."""
    is_long = tex.width(control.formula) > LINE - _ROOM_FOR_BOUNDS
    inside = tex.marked(u, r"\circ") if is_long else tex.math(control.formula)
    low, high = tex.value(control.low), tex.value(control.high)
    bounded = rf"\min\left\{{{high},\ \max\left\{{{low},\ {inside}\right\}}\right\}}"
    if not is_long:
        return tex.display(tex.marked(u, "*"), bounded, end=end)
    return Tex(f"{tex.display(tex.marked(u, '*'), bounded, end=',')}\n{tex.display(inside, control.formula, end=end)}")


def control_formula_names(model: Model) -> list[str]:
    if model.control is None:
        return []
    return ["hamiltonian", *(f"adjoint.{x}" for x in model.classes), *(f"control.{u}" for u in model.control.controls)]


def control_formula(results: Results, name: str) -> Tex:
    """One of those that `control_formula_names` lists. A control without a formula is shown as dH/du."""
    conditions = Conditions(results.model)
    tex = control_typesetter(results, conditions)
    group, _, member = name.partition(".")
    if group == "hamiltonian":
        return tex.sum(r"\mathsf{H}", hamiltonian_terms(conditions))
    if group == "adjoint":
        rows = dict(zip(conditions.adjoints, adjoint_rows(tex, conditions), strict=True))
        return tex.display(*rows[member], label=f"eq:{name}")
    control, u = conditions.controls[member], Symbol(member)
    if control.formula is None:
        return tex.display(rf"\partial\mathsf{{H}}/\partial {tex.math(u)}", control.slope, label=f"eq:{name}")
    return cut_off(tex, u, control)
