"""A second disease-free equilibrium refutes global stability, and only where no conserved total tells the two apart."""

import pytest
import sympy

import symepi
from symepi.analysis.global_stability import continuum
from tests.oracle import analysed
from tests.published import published

START = {"S": 990, "I": 10}


def second_state(results):
    """It is checked to be an equilibrium, with SymPy alone."""
    proof = results.dfe.globally_stable_below_threshold.proof
    numbers = {sympy.Symbol(name): value for name, value in (proof.values | proof.state).items()}
    numbers = dict.fromkeys(results.model.classes, 0) | numbers
    assert all(right.subs(numbers) == 0 for right in results.model.equations.values())
    return proof.state


def test_a_closed_outbreak_with_deaths():
    results = published("closed_outbreak")
    assert second_state(results)["S"] != sum(results.model.initial.values())
    values = {p: str(value) for p, value in results.dfe.globally_stable_below_threshold.counterexample.items()}
    assert symepi.analyze(symepi.load(results.model.files[0], values=values)).r0.value < 1


def test_the_second_state_has_the_same_population(tmp_path):
    results = analysed("S' = -b*S*I; I' = b*S*I - g*I; R' = g*I", START)
    state = second_state(results)
    assert state["S"] + state["R"] == 1000 and state["R"] > 0
    symepi.write_report(results, tmp_path)
    assert "is a second equilibrium" in next(tmp_path.glob("*.tex")).read_text()


@pytest.mark.parametrize(
    "equations",
    [
        "S' = w*R - b*S*I; I' = b*S*I - g*I; R' = g*I - w*R",
        "S' = g*I - b*S*I; I' = b*S*I - g*I; C' = b*S*I",
        "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I",
    ],
)
def test_a_total_or_a_counter_makes_no_continuum(equations):
    assert continuum.attempt(analysed(equations, START).derivation) is None
