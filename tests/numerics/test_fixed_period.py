"""SIS with a fixed infectious period: at a steady state every term cancels."""

import pytest

import symepi
from symepi.numerics.curves import lengthening_courses


def settling(results):
    return lengthening_courses(results, results.stable_states())[-1]


@pytest.fixture
def results():
    flow = "beta*S*I - beta*S(t - tau)*I(t - tau)"
    values, initial = {"beta": 0.3, "tau": 10}, {"S": 0.999, "I": 0.001}
    return symepi.analyze(symepi.from_equations({"S": f"-({flow})", "I": flow}, parameters=values, initial=initial))


def test_a_constant_history_is_an_equilibrium(results):
    assert settling(results).values["I"] == pytest.approx(0.001)


def test_the_report_explains_why_there_is_no_r0(results, tmp_path):
    with pytest.raises(symepi.AnalysisError, match="cancel their delayed copies"):
        symepi.write_report(results, tmp_path)


def test_classes_that_act_on_nothing():
    model = symepi.from_equations("x' = a", parameters={"a": 2}, initial={"x": 1})
    course = settling(symepi.analyze(model))
    assert course.values["x"] == pytest.approx(1 + 2 * course.times)
