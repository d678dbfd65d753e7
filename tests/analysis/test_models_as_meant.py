"""Logistic births, fixed periods, contacts that pause, protection without births, and seasons with growth."""

import numpy as np
import pytest
import sympy
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

import symepi
from symepi.analysis.derivation import Derivation
from symepi.diagnostics import AnalysisError

LOGISTIC = "S' = r*N*(1 - N/K) - b*S*I\nI' = b*S*I - g*I\nN = S + I"
SEIQRDP = """S' = -b*S*I/N - a*S
E' = b*S*I/N - g*E
I' = g*E - d*I
Q' = d*I - (l + k)*Q
R' = l*Q
D' = k*Q
P' = a*S"""
SEIQRDP_VALUES = "[parameters]\nN = 1000\nb = 1\na = 0.02\ng = 0.3\nd = 0.25\nl = 0.1\nk = 0.01\n"


@pytest.fixture
def derived(tmp_path):
    def derive(equations, rest=""):
        spec = tmp_path / "model.toml"
        spec.write_text(f'equations = """\n{equations}\n"""\n{rest}\n')
        return Derivation(symepi.load(spec))

    return derive


@pytest.mark.parametrize(
    ("equations", "region"),
    [
        (LOGISTIC, {"K - S - I"}),
        ("N' = r*N*(1 - N/K) - a*I\nI' = b*(N - I)*I - (g + a)*I", {"K - N", "N - I"}),
        ("N' = r*N*(1 - N/K) - a*I\nS' = r*N*(1 - N/K) - b*S*I\nI' = b*S*I - (g + a)*I", {"K - N", "N - S - I"}),
    ],
)
def test_logistic_births_stay_below_their_capacity(derived, equations, region):
    steps = derived(equations)
    assert set(map(steps.model.text, steps.system.region.inequalities)) == region
    assert steps.verdicts["non_negative"].status == "proved"
    assert steps.verdicts["bounded"].status == "proved"


def test_the_endemic_state_lies_below_the_capacity(derived):
    steps = derived("N' = r*N*(1 - N/K) - a*I\nI' = b*(N - I)*I - (g + a)*I")
    assert steps.verdicts["unique_above_threshold"].status == "proved"


@pytest.mark.parametrize(
    ("equations", "reason"),
    [
        ("x' = m*w*(1 - v*c) - (m + b*c)*x\nc' = m*w*v*c + b*c*x - (m + k)*c", "`1 - v*c` is negative"),
        ("S' = A + r*N*(1 - N/K) - b*S*I\nI' = b*S*I - g*I\nN = S + I", "is negative lies outside"),
        ("S' = r*N*(1 - (N/K)^2) - b*S*I\nI' = b*S*I - g*I\nN = S + I", "is negative lies outside"),
        ("S' = r*N - r*N^2/K - b*S*I\nI' = b*S*I - g*I\nN = S + I", "`K - S - I` is negative"),
        (
            "S' = A - b*S*I - m*S + g*exp(-m*tau)*I(t - tau)\nI' = b*S*I - (g + m)*I\n"
            "R' = g*I - g*exp(-m*tau)*I(t - tau) - m*R",
            "contradicts the history",
        ),
    ],
)
def test_a_state_that_is_no_case_of_the_model_refutes_nothing(derived, equations, reason):
    verdicts = derived(equations).verdicts
    verdict = verdicts["non_negative"]
    assert verdicts["A2"].status != "refuted"
    assert verdict.status == "undecided"
    assert reason in verdict.reason


@pytest.mark.parametrize(
    "equations",
    [
        "S' = r*N*(1 - N/K) - b*S*I - h\nI' = b*S*I - g*I\nN = S + I",
        "S' = A - b*S*I - m*S\nI' = b*S*I - (g + m)*I\nR' = g*I - g*I(t - tau) - h",
        "S' = A - b*S*I - m*S + w*R(t - tau)\nI' = b*S*I - (g + m)*I\nR' = g*I - w*R(t - tau)",
    ],
)
def test_an_outflow_from_an_empty_class_still_refutes(derived, equations):
    assert derived(equations).verdicts["non_negative"].status == "refuted"


@pytest.mark.parametrize(
    ("season", "function"),
    [
        ("(1 - cos(t))", lambda t: 1 - np.cos(t)),
        ("sin(t)^2", lambda t: np.sin(t) ** 2),
        ("(1 - cos(t))/(2 + cos(t))", lambda t: (1 - np.cos(t)) / (2 + np.cos(t))),
        ("(exp(sin(t)^2) - 1)", lambda t: np.expm1(np.sin(t) ** 2)),
    ],
)
def test_contacts_may_pause_at_the_start(derived, season, function):
    equations = f"S' = m - b*{season}*S*I - m*S\nI' = b*{season}*S*I - g*I"
    steps = derived(equations, "[parameters]\nm = 0.1\nb = 2\ng = 0.5")
    assert steps.r0.value == pytest.approx(4 * quad(function, 0, 2 * np.pi)[0] / (2 * np.pi), rel=1e-6)


def test_contacts_that_set_in_later_are_not_called_absent(derived):
    steps = derived("S' = m - b*(1 - exp(-t))*S*I - m*S\nI' = b*(1 - exp(-t))*S*I - g*I")
    with pytest.raises(AnalysisError, match="no infection occurs at t = 0"):
        _ = steps.r0


@pytest.mark.parametrize("protected", [0, 200])
def test_protection_without_births_has_r0_at_the_start_and_an_outbreak(derived, protected):
    steps = derived(SEIQRDP, f"{SEIQRDP_VALUES}[initial]\nS = {990 - protected}\nI = 10\nP = {protected}")
    assert steps.r0.value == pytest.approx(4 * (1000 - protected) / 1000)
    assert any("taken at the initial state" in warning for warning in steps.free.warnings)
    assert steps.verdicts["stable_below_threshold"].status == "undecided"

    def rates(_, state):
        S, E, infectious, _ = state
        cases = S * infectious / 1000
        return [-cases - 0.02 * S, cases - 0.3 * E, 0.3 * E - 0.25 * infectious, 0.02 * S]

    run = solve_ivp(rates, (0, 2000), [990 - protected, 0, 10, protected], rtol=1e-10, atol=1e-10)
    assert steps.outbreak.final["P"] == pytest.approx(run.y[3, -1], rel=1e-6)
    assert steps.outbreak.herd_threshold is None


def test_protection_without_births_needs_no_values(derived):
    steps = derived(SEIQRDP)
    assert steps.model.text(steps.r0.formula) == "b/d"


def test_seasons_in_a_growing_population(derived):
    equations = """S' = a*N - c*S*I/N - (m + v)*S
V' = v*S - m*V
E' = c*S*I/N - (k + m)*E
I' = k*E - (g + m)*I
N = S + V + E + I
c = b*(1 + e*cos(t))"""
    steps = derived(equations, "[parameters]\na = 0.3\nm = 0.1\nv = 0.1\nb = 2\ne = 0.8\nk = 0.5\ng = 0.4")
    share = 0.3 / (0.3 + 0.1)

    def multiplier(r):
        def rates(t, w):
            return (np.array([[-0.6, 2 * (1 + 0.8 * np.cos(t)) * share / r], [0.5, -0.5]]) @ w.reshape(2, 2)).ravel()

        run = solve_ivp(rates, (0, 2 * np.pi), np.eye(2).ravel(), rtol=1e-10, atol=1e-12)
        return abs(np.linalg.eigvals(run.y[:, -1].reshape(2, 2))).max()

    assert steps.r0.value == pytest.approx(brentq(lambda r: multiplier(r) - 1, 1, 5), rel=1e-6)
    assert steps.verdicts["stable_below_threshold"].status == "undecided"


def test_an_infected_class_that_is_left_out_gets_its_equation_and_the_r0_with_it(derived):
    steps = derived("S' = m - b*S*I - m*S\nI' = b*S*I - (g + m)*I + r*(1 - S - I)")
    with pytest.raises(AnalysisError) as raised:
        _ = steps.r0
    _, name, _, equation, _, r0, _ = raised.value.diagnostics[0].hint.split("`")
    b, g, m, r, infectious, Z = sympy.symbols("b g m r I Z")
    assert name == "Z"
    assert sympy.expand(sympy.sympify(equation.split("=")[1], {"I": infectious}) - g * infectious + (m + r) * Z) == 0
    time_infectious = sympy.Matrix([[g + m, -r], [-g, m + r]]).inv()[0, 0]
    assert sympy.cancel(sympy.sympify(r0.split("=")[1]) - b * time_infectious) == 0
