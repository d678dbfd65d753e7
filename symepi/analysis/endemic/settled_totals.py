"""The feedback loops of a model with totals that obey nonlinear equations of their own, as logistic vectors do.

With those totals z among the coordinates, the Jacobian at an endemic state is block triangular. Hypotheses:

1. The totals meet those of `own_equations`. So h'(z) is irreducible, is not negative off its diagonal, and has
   h'(z) z <= 0 with some row below 0 at the positive equilibrium z. Such a matrix is stable.
2. They are the ones that `demography` puts in, and that leaves the conserved totals as they are.

The other eigenvalues belong to changes that leave z alone. On those, the model with the values put in has the same
Jacobian, so it is enough to prove that model stable.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from symepi.analysis.endemic.demography import solved_demography
from symepi.analysis.endemic.feedback import Feedback, feedback_loops
from symepi.analysis.structure.incidence_form import incidence_form

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


def settled_feedback(steps: Derivation) -> Feedback | None:
    """None unless the hypotheses hold, and the model with the totals put in has feedback loops."""
    converging = steps.setting.converging if steps.setting else ()
    if not converging:
        return None
    steady = steps.endemic.steady
    steady = replace(steady, system=replace(steps.system, scope=steps.endemic.scope.fork()))
    demography = solved_demography(steady, steps.transmission, steps.graph)
    if demography is None or set(map(frozenset, demography.totals)) != set(map(frozenset, converging)):
        return None
    if demography.steady.laws != steady.laws:
        return None
    form = incidence_form(demography.steady.system, steady.infected, steady.system.scope)
    feedback = feedback_loops(form, steps.endemic) if form else None
    return replace(feedback, settled=converging) if feedback else None
