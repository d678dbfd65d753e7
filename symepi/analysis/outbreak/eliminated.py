"""The outbreak of a model that leaves its susceptibles out, as in I' = beta*(1 - I - R)*I - gamma*I."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import sympy

from symepi.analysis.outbreak.closed import is_closed
from symepi.analysis.outbreak.results import Outbreak
from symepi.model.model import Scenario

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


def written_out_outbreak(steps: Derivation) -> Outbreak | None:
    """That of the written-out form, in which each class that was left out starts at the value of its formula."""
    form = steps.written_out
    if form is None or not is_closed(form.graph, form.transmission):
        return None
    model = steps.model
    left_out = {slack.symbol: slack.formula for slack in steps.system.region.slacks}
    if model.initial:
        sizes = {x: model.initial.get(x, sympy.S.Zero) for x in model.classes}
        sizes |= {x: formula.xreplace(sizes) for x, formula in left_out.items()}
        initial = {x: sizes[x] for x in form.model.classes}
        form = type(steps)(replace(form.model, changes=Scenario(initial=initial)))
    return Outbreak(form.graph, form.transmission, form.r0, left_out)
