"""Dulac's criterion, on models that no Lyapunov function of ours covers."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import symepi
from symepi.analysis.global_stability import dulac
from symepi.report.latex.document import Document

PSYCHOLOGICAL = """
S' = b - d*S - k*S*I/(1 + a*I^2) + w*R
I' = k*S*I/(1 + a*I^2) - (d + g)*I
R' = g*I - (d + w)*R
"""


def test_an_incidence_that_falls_again():
    """The SIRS model of Xiao and Ruan (2007), Math. Biosci. 208, 419-429."""
    results = symepi.analyze(symepi.from_equations(PSYCHOLOGICAL))
    statement = results.endemic.globally_stable_above_threshold
    assert (statement.status, statement.method) == ("proved", "dulac")
    assert results.endemic.stable_above_threshold.status == "proved"
    assert r"\cite{perko2001}" in Document(results).section("global_stability")


@pytest.mark.parametrize("seed", range(4))
def test_solutions_do_end_at_one_state(seed):
    draw = np.random.default_rng(seed)
    b, d, a, g, w = 10 ** draw.uniform(-1, 0.5, 5)
    k = (d + g) * d / b * draw.uniform(1.5, 20)

    def field(_, state):
        S, infected, R = state
        cases = k * S * infected / (1 + a * infected**2)
        return b - d * S - cases + w * R, cases - (d + g) * infected, g * infected - (d + w) * R

    starts = 10 ** draw.uniform(-3, 1, (3, 3))
    ends = [solve_ivp(field, (0, 2000), start, "LSODA", rtol=1e-9, atol=1e-12).y[:, -1] for start in starts]
    model = symepi.from_equations(PSYCHOLOGICAL, parameters={"b": b, "d": d, "a": a, "g": g, "w": w, "k": k})
    (point,) = symepi.analyze(model).endemic.points
    assert all(end == approx(list(point.values.values()), rel=1e-5) for end in ends)


@pytest.mark.parametrize(
    "equations",
    [
        # An incidence that rises faster than I has periodic orbits (Liu, Levin and Iwasa 1986).
        PSYCHOLOGICAL.replace("/(1 + a*I^2)", "*(1 + a*I)"),
        # With deaths from the disease, the total has no limit of its own, and three classes remain.
        PSYCHOLOGICAL.replace("(d + g)*I", "(d + g + v)*I"),
        # Saturated treatment gives two endemic states.
        "S' = b - d*S - k*S*I \n I' = k*S*I - (d + g)*I - c*I/(1 + a*I)",
    ],
)
def test_it_stays_silent_where_a_hypothesis_fails(equations):
    assert dulac.attempt(symepi.analyze(symepi.from_equations(equations)).derivation) is None
