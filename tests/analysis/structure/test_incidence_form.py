"""The linear system and its incidences, against the equations and against NumPy."""

import numpy as np
import pytest

import symepi
from symepi.algebra.rational.function import RationalFunction
from symepi.analysis.derivation import Derivation
from tests.published import FOLDER

RELAPSE = """
S' = A - b*S*(I + c*C) - m*S + w*R
I' = f*b*S*(I + c*C) + e*C + a*R - (g + m)*I
C' = (1 - f)*b*S*(I + c*C) - (e + h + m)*C
R' = g*I + h*C - (a + w + m)*R
"""
FITTING = ["seiahrs", "zika_two_routes", "two_patch_travel", "svirs_conserved", "two_saturating_routes"]


def steps_of(name):
    return Derivation(symepi.load(FOLDER / f"{name}.toml") if name else symepi.from_equations(RELAPSE))


@pytest.mark.parametrize("name", [*FITTING, None])
def test_the_form_adds_up_to_the_equations_and_the_times_solve_them(name):
    steps = steps_of(name)
    form, system = steps.incidence_form, steps.system
    scope = form.scope
    for x, row in form.linear.rows.items():
        right = sum((rate * RationalFunction.of(y) for y, rate in row.items()), form.inflow.get(x, 0))
        for incidence in form.incidences:
            flow = system.rate(incidence.force) * RationalFunction.of(incidence.host)
            right += flow * (incidence.shares.get(x, 0) - int(x == incidence.host))
        assert scope.is_zero(right - system.rate(system.terms[x]))

    def at_sample(functions):
        return [float(scope.sample(functions[x], 0)) if x in functions else 0 for x in form.passing]

    transitions = -np.array([at_sample(form.linear.rows[x]) for x in form.passing])
    for incidence in form.incidences:
        assert at_sample(incidence.times) == pytest.approx(np.linalg.solve(transitions, at_sample(incidence.shares)))


@pytest.mark.parametrize("name", ["tb_standard", "immune_response", "malaria_logistic"])
def test_other_nonlinear_terms_do_not_fit(name):
    assert steps_of(name).incidence_form is None
