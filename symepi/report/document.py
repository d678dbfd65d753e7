"""The LaTeX report: the results, handed to the templates."""

import operator
import re
from collections.abc import Mapping
from functools import cache
from typing import Any

import jinja2
import sympy
from sympy import Expr, Symbol

from symepi.algebra.hurwitz import generic_determinant, lienard_chipart
from symepi.algebra.scope import Scope
from symepi.analysis.derivation import explained
from symepi.analysis.results import Results
from symepi.analysis.scenarios import scenario_results
from symepi.check.findings import Review
from symepi.model.model import Model
from symepi.model.ranges import assumed_proportions
from symepi.report.bibliography import Bibliography
from symepi.report.claims_latex import ClaimsTypesetter
from symepi.report.claims_view import setting_words
from symepi.report.diagram import flow_diagram
from symepi.report.latex_text import Tex, escape, name_to_latex, number
from symepi.report.proofs import is_printable, method
from symepi.report.selection import select
from symepi.report.typesetter import Typesetter


@explained()
def render_document(results: Results, figures: Mapping[str, str] | None = None, review: Review | None = None) -> str:
    """`figures` gives the file of each figure, by a name that is safe in LaTeX. Without an R0 it raises."""
    selection = select(results)
    if selection.fatal:
        raise selection.fatal
    steps, model = results.derivation, results.model
    scope = results.scope_of(selection.done)
    diagram = flow_diagram(steps.graph, lambda: scope.numbered(("f", "w", "y")))
    delay = results.delay if "delay" in selection.done else None
    coefficient = scope.stem(("a", "b", "j", "z"))
    typesetter = Typesetter(model, scope, _spellings(results))

    def coefficients(degree: int) -> list[Expr]:
        return [sympy.S.One, *(Symbol(f"{coefficient}{n}") for n in range(1, degree + 1))]

    template = _environment().get_template("report.tex.j2")
    text = template.render(
        results=results,
        review=review,
        stands_alone=False,
        model=model,
        steps=steps,
        scope=scope,
        selection=selection,
        scenarios=scenario_results(results),
        diagram=diagram,
        figures={kind: Tex(file) for kind, file in (figures or {}).items()},
        sweeps=_sweeps(model) if results.r0.value is not None else {},
        tex=typesetter,
        bibliography=Bibliography(),
        coefficients=coefficients,
        eigenvalue=Symbol(delay.variable) if delay else scope.fresh("x", "z", "chi"),
        totals=[_name_of_total(population.total, model, scope) for population in steps.region.populations],
    )
    return re.sub(r"\n{3,}", "\n\n", text)


def render_review(review: Review) -> str:
    """The report's section on the claims, as a document of its own."""
    text = _environment().get_template("review.tex.j2").render(review=review, stands_alone=True)
    return re.sub(r"\n{3,}", "\n\n", text)


def _sweeps(model: Model) -> dict[str, Any]:
    if not model.sweeps:
        return {}
    from symepi.numerics.sweeps import run_sweep

    return {name: run_sweep(model, study.columns, has_equilibria=True) for name, study in model.sweeps.items()}


def _name_of_total(total: Expr, model: Model, scope: Scope) -> Symbol:
    """The model's own name for it, if it has one."""
    own = (name for name, value in model.resolved_definitions.items() if value == total)
    return next(own, None) or (
        scope.fresh("N", "Ntotal") if total == sympy.Add(*model.classes) else scope.numbered(["N"])
    )


def _spellings(results: Results) -> dict[Symbol, str]:
    free, r0 = results.derivation.free, results.r0
    spellings = {cycle.symbol: rf"\mathcal{{R}}_{{{n}}}" for n, cycle in enumerate(r0.cycles, 1)} | {r0.symbol: r"\R"}
    spellings |= {name: f"{name_to_latex(x.name)}^{{0}}" for x, name in free.names.items()}
    if not results.failure("bifurcation"):
        bifurcation = results.derivation.bifurcation
        for centre in (each.centre for each in bifurcation.expansions):
            for letter, names in (("v", centre.left), ("w", centre.right)):
                spellings |= {name: rf"\mathsf{{{letter}}}_{{{name_to_latex(x.name)}}}" for x, name in names.items()}
        if formula := bifurcation.fold_formula:
            spellings |= {name: rf"\mathsf{{c}}_{{{n}}}" for n, name in enumerate(reversed(formula.coefficients))}
    return spellings


def _as_latex(value: Any) -> str:
    return value if isinstance(value, Tex) else escape(str(value))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("symepi.report"),
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        extensions=["jinja2.ext.do"],
        undefined=jinja2.StrictUndefined,
        finalize=_as_latex,
    )
    environment.filters.update(
        number=number,
        latex=Tex,
        setting_words=setting_words,
        symbol=Symbol,
        negated=operator.neg,
        point=lambda z: Tex(f"({z.real + 0:.2f},{z.imag + 0:.2f})"),
    )
    environment.globals.update(
        generic_determinant=generic_determinant,
        lienard_chipart=lienard_chipart,
        assumed_proportions=assumed_proportions,
        claims_typesetter=ClaimsTypesetter,
        zip=zip,
        method=method,
        is_printable=is_printable,
        Symbol=Symbol,
    )
    return environment
