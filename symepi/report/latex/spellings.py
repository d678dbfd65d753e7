"""How symbols are printed."""

from collections.abc import Mapping

from sympy import Symbol

from symepi.analysis.results import Results
from symepi.analysis.structure.force_jacobian import class_definitions
from symepi.model.model import Model
from symepi.report.latex.text import literal_name, marked, name_to_latex


def model_spellings(model: Model) -> dict[str, str]:
    """S1 and S_1 must not print alike."""
    spellings = {symbol.name: text for symbol, text in model.display.items()}
    taken = set(spellings.values())
    for name in (name for name in model.names if name not in spellings):
        usual = name_to_latex(name)
        spellings[name] = literal_name(name) if usual in taken else usual
        taken.add(usual)
    return spellings


def report_spellings(results: Results, with_bifurcation: bool = True) -> dict[Symbol, str]:
    """Those of the symbols that the derivation brings in."""
    if results.derivation.imported:
        return {}
    free, r0, own = results.derivation.free, results.r0, model_spellings(results.model)
    spellings = {cycle.symbol: rf"\mathcal{{R}}_{{{n}}}" for n, cycle in enumerate(r0.cycles, 1)}
    spellings |= {r0.symbol: r"\mathcal{R}_0"} | {name: marked(own[x.name], "0") for x, name in free.names.items()}
    spellings |= {Symbol(f"{x}_star"): marked(own[x.name], "*") for x in free.state if f"{x}_star" not in own}
    if with_bifurcation and not results.failure("endemic"):
        spellings |= _forces(results, own)
        invasions = [invasion for branch in results.endemic.branches for invasion in branch.invasion or ()]
        for n, invasion in enumerate(invasions, 1):
            spellings[invasion.symbol] = rf"\mathcal{{R}}^{{\mathrm{{inv}}}}_{{{n}}}"
    if results.outbreak:
        own |= {x.name: name_to_latex(x.name) for x in results.outbreak.left_out}
        spellings |= {name: rf"{own[x.name]}(0)" for x, name in results.outbreak.at_start.items()}
        spellings |= {name: rf"{own[x.name]}(\infty)" for x, name in results.outbreak.at_end.items()}
    if with_bifurcation and not results.failure("bifurcation"):
        for centre in (each.centre for each in results.derivation.centre_manifolds.expansions):
            for letter, names in (("v", centre.left), ("w", centre.right)):
                spellings |= {name: rf"\mathsf{{{letter}}}_{{{own[x.name]}}}" for x, name in names.items()}
        if formula := results.derivation.bifurcation.fold_formula:
            spellings |= {name: rf"\mathsf{{c}}_{{{n}}}" for n, name in enumerate(reversed(formula.coefficients))}
    return spellings


def _forces(results: Results, own: Mapping[str, str]) -> dict[Symbol, str]:
    """A force of infection that the model defines keeps the author's letter."""
    defined = class_definitions(results.derivation.system)
    spellings = {}
    for branch in results.derivation.endemic.branches:
        for symbol, force in branch.loop.forces.items():
            if symbol.name == "lambda":  # it stands for the eigenvalue too
                continue
            if symbol.name == "foi":
                spellings[symbol] = r"\mathsf{f}"
            for name, value in defined.items():
                if value == force:
                    spellings[symbol] = own[name.name]
    return spellings
