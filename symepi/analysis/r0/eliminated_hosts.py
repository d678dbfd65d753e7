"""New infections in a model that leaves a class out.

In beta I (N - I - R)/N, multiplied out, it is hard to see which terms are infections. In beta I S/N it is plain. So the
terms are split on the written-out form, and the result is carried back to the author's classes.
"""

from contextlib import suppress
from dataclasses import replace

from sympy import Add

from symepi.algebra.printing.formulas import show, written_out
from symepi.analysis.disease_free.state import disease_free_state
from symepi.analysis.r0.next_generation import next_generation_matrix
from symepi.analysis.r0.reproduction_number import reproduction_number
from symepi.analysis.r0.transmission import Transmission, split_transmission
from symepi.analysis.structure.slack_equations import with_slack_classes
from symepi.analysis.structure.system import System
from symepi.diagnostics import AnalysisError
from symepi.model.terms import shape_expression


def transmission_in_region(system: System) -> Transmission:
    """Without a written-out form, or if the spec names the new infections, the model is split as it stands."""
    model, region = system.model, system.region
    if not region.is_faithful or model.new_infections:
        return split_transmission(system)
    form = System.of(with_slack_classes(system))
    split = split_transmission(form)
    slacks = {slack.symbol: slack.formula for slack in region.slacks}
    for symbol, formula in slacks.items():
        if symbol in split.infected:
            raise AnalysisError.because(
                f"the people in `{model.text(formula)}` are infected, but have no class for the next-generation method",
                f"write `{symbol}` for them, and add `{symbol}' = {model.text(region.equations[symbol])}`"
                + _r0_written_out(form, split),
            )

    new = {}
    for x, terms in split.new.items():
        rates = [show(form.scope.expand(term.coefficient), form.scope) * shape_expression(term.shape) for term in terms]
        new[x] = Add(*rates).xreplace(slacks)
    named = replace(model, infected=tuple(split.infected), new_infections=new)
    found = split_transmission(replace(system, model=named))
    hosts = tuple(x for x in split.hosts if x not in slacks)
    if len(hosts) < len(split.hosts):  # beside the class left out, such as S, a host like R may well be empty
        hosts = tuple(x for x in hosts if x in system.present())
    return replace(found, hosts=hosts, warnings=split.warnings)


def _r0_written_out(form: System, split: Transmission) -> str:
    """The end of a hint. It is empty if the form has no formula for R0, or one that needs a total to be chosen."""
    with suppress(AnalysisError):
        free = disease_free_state(form, split)
        r0 = reproduction_number(form, split, free, next_generation_matrix(form, split, free))
        if r0.formula is not None and not free.totals and not free.numerical and not form.model.time:
            return f"; that model has `R0 = {form.model.text(written_out(r0.formula, r0.scope))}`"
    return ""
