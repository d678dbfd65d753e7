"""Closed outbreaks, against Lambert's function and against integrations of equations written out here."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.special import lambertw
from sympy import Symbol

import symepi
from symepi.report.latex.document import Document

SIR = """
U' = -c*U*J/2000
J' = c*U*J/2000 - r*J
Z' = r*J
"""
CAMPAIGN = """
U' = -c*U*(J + Jv) - n*U
V' = n*U - (1 - e)*c*V*(J + Jv)
J' = c*U*(J + Jv) - r*J
Jv' = (1 - e)*c*V*(J + Jv) - r*Jv
Z' = r*(J + Jv)
"""


def analyzed(equations, values, initial):
    return symepi.analyze(symepi.from_equations(equations.replace(";", "\n"), parameters=values, initial=initial))


def integrated(rates, start, counted, until=3000):
    """The last state, and the time and the height of the first peak."""

    def slope(t, state):
        return np.array(rates(t, state))[counted].sum()

    slope.direction = -1
    run = solve_ivp(rates, (0, until), np.array(start, dtype=float), "DOP853", rtol=1e-12, atol=1e-16, events=slope)
    return run.y[:, -1], run.t_events[0][0], run.y_events[0][0][counted].sum()


def assert_agrees(outbreak, expected):
    final, time, height = expected
    assert list(outbreak.final.values()) == approx(final, rel=1e-7, abs=1e-9)
    assert (outbreak.peak.time, outbreak.peak.value) == approx((time, height), rel=1e-6)


def assert_solves_relation(results):
    outbreak, model = results.outbreak, results.model
    values = dict(model.values)
    values |= {name: model.initial.get(x, 0) for x, name in outbreak.at_start.items()}
    values |= {name: outbreak.final[x.name] for x, name in outbreak.at_end.items()}
    values |= {name: sum(model.initial.get(x, 0) for x in whole.args) for name, whole in outbreak.totals.items()}
    for left, right in outbreak.relation:
        assert float(left.subs(values)) == approx(float(right.subs(values)), rel=1e-10)


def test_sir_in_closed_form():
    results = analyzed(SIR, {"c": 0.6, "r": 0.2}, {"U": 1998, "J": 2})
    outbreak = results.outbreak
    assert outbreak.final["U"] == approx(-2000 / 3 * lambertw(-3 * 0.999 * np.exp(-3)).real, rel=1e-12)
    assert outbreak.herd_threshold == approx(2 / 3) and not outbreak.integrated
    assert_agrees(
        outbreak,
        integrated(lambda t, x: [-3e-4 * x[0] * x[1], 3e-4 * x[0] * x[1] - 0.2 * x[1], 0.2 * x[1]], [1998, 2, 0], [1]),
    )
    assert_solves_relation(results)
    sizes = {Symbol("U_0"): 1998, Symbol("J_0"): 2}
    assert float(outbreak.peak.formula.subs(sizes | results.model.values)) == approx(outbreak.peak.value)
    assert not results.r0.starts_elsewhere


def test_susceptibles_that_are_left_out_have_the_same_outbreak():
    results = analyzed("J' = c*(1 - J - R)*J - r*J; R' = r*J", {"c": 0.6, "r": 0.2}, {"J": 0.001})
    assert results.outbreak.final["R"] == approx(1 + lambertw(-3 * 0.999 * np.exp(-3)).real / 3, rel=1e-12)
    assert "Write $" in Document(results).section("outbreak")


def test_prior_immunity_prevents_the_outbreak():
    results = analyzed(SIR, {"c": 0.6, "r": 0.2}, {"U": 398, "J": 2, "Z": 1600})
    assert (results.r0.value, results.r0.initial) == approx((3, 3 * 398 / 2000))
    assert (results.outbreak.peak.time, results.outbreak.peak.value) == (0, 2)


def test_linear_stages_with_a_conserved_total():
    equations = """
    S' = -b*S*(I + q*A)/N; E' = b*S*(I + q*A)/N - k*E; I' = p*k*E - g*I; A' = (1 - p)*k*E - h*A; R' = g*I + h*A
    N = S + E + I + A + R
    """
    results = analyzed(
        equations, {"b": 0.9, "q": 0.5, "k": 0.4, "p": 0.6, "g": 0.25, "h": 0.2}, {"S": 990, "E": 6, "A": 4}
    )

    def rates(t, state):
        S, E, sick, A, _ = state
        new = 0.9 * S * (sick + A / 2) / 1000
        return [-new, new - 0.4 * E, 0.24 * E - sick / 4, 0.16 * E - A / 5, sick / 4 + A / 5]

    assert_agrees(results.outbreak, integrated(rates, [990, 6, 0, 4, 0], [1, 2, 3]))
    assert_solves_relation(results)
    assert results.outbreak.integrated == ["R"]
    assert results.r0.initial == approx(0.99 * 0.9 * (0.6 / 0.25 + 0.5 * 0.4 / 0.2))


@pytest.mark.parametrize("across", [0.1, 0])
def test_two_groups_have_a_relation_each(across):
    equations = """
    S1' = -S1*(a*I1 + b*I2); S2' = -S2*(c*I1 + d*I2); I1' = S1*(a*I1 + b*I2) - g*I1; I2' = S2*(c*I1 + d*I2) - g*I2
    """
    results = analyzed(equations, {"a": 1, "b": 0.2, "c": across, "d": 2, "g": 0.3}, {"S1": 0.6, "S2": 0.4, "I1": 0.01})

    def rates(t, state):
        new = state[:2] * (np.array([[1, 0.2], [across, 2]]) @ state[2:])
        return [*-new, *(new - 0.3 * state[2:])]

    assert_agrees(results.outbreak, integrated(rates, [0.6, 0.4, 0.01, 0], [2, 3]))
    assert len(results.outbreak.relation) == 2


def test_deaths_that_shrink_the_total_leave_no_relation():
    equations = "S' = -b*S*I/(S + I + R); I' = b*S*I/(S + I + R) - (g + d)*I; R' = g*I"
    outbreak = analyzed(equations, {"b": 0.8, "g": 0.2, "d": 0.1}, {"S": 99, "I": 1}).outbreak

    def rates(t, state):
        new = 0.8 * state[0] * state[1] / state.sum()
        return [-new, new - 0.3 * state[1], 0.2 * state[1]]

    assert outbreak.relation is None and outbreak.integrated == ["S", "R"]
    assert_agrees(outbreak, integrated(rates, [99, 1, 0], [1]))


def test_a_vaccination_campaign_starts_far_above_its_r0():
    results = analyzed(CAMPAIGN, {"c": 0.6, "r": 0.2, "n": 0.002, "e": 0.8}, {"U": 0.999, "J": 0.001})
    assert (results.r0.value, results.r0.initial) == approx((0.6, 3 * 0.999))

    def rates(t, state):
        U, V, J, Jv, _ = state
        force = 0.6 * (J + Jv)
        return [
            -(force + 0.002) * U,
            0.002 * U - force * V / 5,
            force * U - J / 5,
            force * V / 5 - Jv / 5,
            (J + Jv) / 5,
        ]

    assert_agrees(results.outbreak, integrated(rates, [0.999, 0, 0.001, 0, 0], [2, 3], until=15000))
    assert results.outbreak.herd_threshold is None


@pytest.mark.parametrize("renewal", ["m - m*S", "m*R", "m*I", "m*S*(1 - S)"])
def test_renewed_susceptibles_make_no_outbreak(renewal):
    waning = " - m*R" if renewal == "m*R" else ""
    results = analyzed(f"S' = {renewal} - b*S*I; I' = b*S*I - g*I; R' = g*I{waning}", None, {"S": 1})
    assert symepi.to_json(results, only=["outbreak"])["outbreak"] is None


def test_without_initial_values_there_is_only_the_relation():
    data = symepi.to_json(analyzed(SIR, None, None), only=["r0", "outbreak"])
    assert data["r0"]["initial"] is None and data["outbreak"]["final"] is None
    assert data["outbreak"]["relation"].startswith("log(U_0/U_end) = ")


def test_the_terminal_and_the_report_show_it(run, tmp_path):
    (tmp_path / "flu.toml").write_text(
        f'equations = """{SIR}"""\n[parameters]\nc = 0.6\nr = 0.2\n[initial]\nU = 1998\nJ = 2\n'
    )
    _, out, _ = run("analyze", "flu.toml", "--only", "outbreak")
    assert "Peak of J: 601.59" in out and "U = 118.89" in out
    _, out, _ = run("analyze", "flu.toml", "--only", "r0", "--set", "Z=1600", "--set", "U=398")
    assert "At the initial state the reproduction number is 0.597" in out
    _, out, _ = run("fragment", "flu.toml", "outbreak")
    assert r"U(\infty)" in out and r"\cite{arino2007}" in out
    status, _, errors = run("fragment", "flu.toml", "endemic")
    assert status and "no part of this report" in errors
