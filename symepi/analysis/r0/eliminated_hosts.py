"""New infections in a model that leaves a class out.

In beta I (N - I - R)/N, multiplied out, it is hard to see which terms are infections. In beta I S/N it is plain. So the
terms are split on the written-out form, and the result is carried back to the author's classes.
"""

from dataclasses import replace

from sympy import Add

from symepi.algebra.printing.formulas import show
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
                "give that class an equation, and leave out an uninfected one if you like",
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
