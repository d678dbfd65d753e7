"""R0 for periodic rates, against monodromy matrices that SciPy integrates from equations written out here."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from sympy import Symbol

import symepi

SIR = """
S' = mu - beta*S*I - mu*S
I' = beta*S*I - (gamma + mu)*I
beta = beta0*(1 + eps*cos(w*t))
"""
SIR_VALUES = {"mu": 0.01, "beta0": 0.1, "eps": 0.5, "w": 0.0172, "gamma": 0.1}
SEIR = """
S' = L*(1 + a*sin(w*t)) - beta*S*I - mu*S
E' = beta*S*I - (sigma + mu)*E
I' = sigma*E - (gamma + mu)*I
beta = b*(1 + eps*cos(w*t))
"""
SEIR_VALUES = {"L": 0.5, "a": 0.3, "mu": 0.5, "b": 30, "eps": 0.8, "w": 6, "sigma": 10, "gamma": 12}


def analyzed(equations, values, **more):
    return symepi.analyze(symepi.from_equations(equations.replace(";", "\n"), parameters=values, **more))


def run_for(rates, start, period):
    return solve_ivp(rates, (0, period), start, "DOP853", rtol=1e-11, atol=1e-13, dense_output=True)


def floquet_r0(F, V, period, low=0.2, high=20):
    size = len(V(0))

    def excess(r):
        def rates(t, w):
            return ((np.array(F(t)) / r - V(t)) @ w.reshape(size, size)).ravel()

        monodromy = run_for(rates, np.eye(size).ravel(), period).y[:, -1].reshape(size, size)
        return np.log(max(abs(np.linalg.eigvals(monodromy))))

    return brentq(excess, low, high, xtol=1e-10)


def seir_r0(L, a, mu, b, eps, w, sigma, gamma):
    def F(t):
        S = L / mu + L * a * (mu * np.sin(w * t) - w * np.cos(w * t)) / (mu**2 + w**2)
        return [[0, b * (1 + eps * np.cos(w * t)) * S], [0, 0]]

    return floquet_r0(F, lambda t: np.array([[sigma + mu, 0], [-sigma, gamma + mu]]), 2 * np.pi / w)


def verdicts(tmp_path, equations, values, claims):
    path = tmp_path / "claims.toml"
    path.write_text("".join(f'[[claims]]\nsays = "{claim}"\n' for claim in claims))
    return symepi.check_claims(analyzed(equations, values), path).claims


@pytest.fixture(scope="module")
def seir():
    return analyzed(SEIR, SEIR_VALUES)


@pytest.mark.parametrize(
    ("forcing", "mean"),
    [("1 + e*cos(w*t)", 1), ("sin(w*t)^2", 0.5), ("(1 + e*cos(w*t))*(1 + e*cos(w*t + 1))", 1 + 0.18 * np.cos(1))],
)
def test_one_infected_class_has_the_formula_of_the_means(forcing, mean):
    equations = f"S' = m - b*({forcing})*S*I - m*S; I' = b*({forcing})*S*I - g*(1 + sin(2*w*t)/2)*I"
    r0 = analyzed(equations, {"m": 0.1, "b": 3, "e": 0.6, "w": 2, "g": 1.25}).r0
    assert r0.formula is not None and r0.value == approx(3 * mean / 1.25, rel=1e-12)


def test_seasonal_births_and_contacts_together_are_not_their_means():
    equations = "S' = m*(1 + sin(t)) - b*(1 + cos(t))*S*I - m*S; I' = b*(1 + cos(t))*S*I - g*I"
    r0 = analyzed(equations, {"m": 0.5, "b": 3, "g": 2}).r0
    assert r0.formula is None and r0.averaged.value == 1.5
    assert r0.value == approx(1.5 * (1 - 0.5 / 1.25 / 2), rel=1e-8)  # the mean of (1 + cos t) S(t), times b/g


def test_a_latent_period_makes_r0_numerical(seir):
    assert seir.r0.formula is None
    assert seir.r0.value == approx(seir_r0(**SEIR_VALUES), rel=1e-7)
    assert symepi.to_json(seir, only=["r0"])["r0"]["averaged"]["value"] == approx(30 * 10 / 10.5 / 12.5)


def test_vectors_with_a_seasonal_capacity():
    equations = """
    S' = mu - a*S*V - mu*S; I' = a*S*V - g*I
    M' = r*(M + V)*(1 - (M + V)/(K*exp(e*cos(t)))) - c*M*I; V' = c*M*I - d*V
    """
    values = {"mu": 0.1, "a": 2, "g": 1, "r": 1.5, "K": 3, "e": 0.7, "c": 1, "d": 2}
    mosquitoes = run_for(lambda t, M: 1.5 * M * (1 - M / (3 * np.exp(0.7 * np.cos(t)))), [3], 10 * np.pi).sol
    expected = floquet_r0(lambda t: [[0, 2], [mosquitoes(8 * np.pi + t)[0], 0]], lambda t: np.diag([1, 2]), 2 * np.pi)
    assert analyzed(equations, values, infected=["I", "V"]).r0.value == approx(expected, rel=1e-7)


def test_stability_follows_the_periodic_r0_where_the_averaged_one_is_on_the_other_side():
    results = analyzed(SEIR, SEIR_VALUES | {"b": 13.3})
    assert results.r0.value < 1 < results.r0.averaged.value
    assert results.dfe.stable is True
    assert analyzed(SEIR, SEIR_VALUES | {"b": 15}).dfe.stable is False


def test_indices_critical_values_and_sweeps_follow_it(seir):
    above, below = (seir_r0(**SEIR_VALUES | {"eps": 0.8 * np.exp(step)}) for step in (1e-3, -1e-3))
    assert seir.sensitivity["eps"].value == approx(np.log(above / below) / 2e-3, abs=1e-5)
    assert seir.critical["b"].values == approx([30 / seir.r0.value], rel=1e-7)
    rows = symepi.sweep(seir.model, {"eps": [0.8 * np.exp(1e-3), 0.8, 3]}, only="r0").rows
    assert [row.r0 for row in rows] == [approx(above, rel=1e-7), approx(seir.r0.value), None]


def test_the_threshold_theorem_needs_a_contact_rate_that_stays_positive():
    assert analyzed(SIR, SIR_VALUES).dfe.stable_below_threshold.status == "proved"
    steady_births = SEIR.replace("*(1 + a*sin(w*t))", "")
    assert analyzed(steady_births.replace("eps", "0.8"), None).dfe.stable_below_threshold.status == "proved"
    unbounded = analyzed(steady_births, None).dfe.stable_below_threshold
    assert unbounded.status == "undecided" and unbounded.weaker[0].conditions == (1 - Symbol("eps"),)


def test_solutions_stay_non_negative_and_bounded_while_the_factors_do():
    checks = analyzed(SIR, SIR_VALUES).checks
    assert (checks.non_negative.status, checks.bounded.status) == ("proved", "proved")
    checks = analyzed(SEIR.replace("eps", "0.8").replace("a*sin", "0.3*sin"), None).checks
    assert (checks.non_negative.status, checks.bounded.status) == ("proved", "proved")
    assert analyzed(SEIR.replace("eps", "1.2"), None).checks.non_negative.status != "proved"
    conditions = analyzed(SEIR, None).checks.non_negative.weaker[0].conditions
    assert set(conditions) == {1 - Symbol("a"), 1 - Symbol("eps")}


def test_a_delay_in_the_infection_leaves_the_periodic_r0_open():
    results = analyzed(SIR.replace("I' = beta*S*I", "I' = beta*S*I(t - 30)"), SIR_VALUES)
    assert results.r0.value is None and results.dfe.stable is None
    assert any("a delay acts together with the seasons" in warning for warning in results.warnings)


def test_check_accepts_the_mean_contact_rate(tmp_path):
    found = verdicts(
        tmp_path, SIR, SIR_VALUES, ["R0 = beta0/(gamma + mu)", "R0 < 1", "R0 = beta0*(1 + eps)/(gamma + mu)"]
    )
    assert [claim.verdict for claim in found] == ["holds", "holds", "fails"]


def test_check_of_a_seasonal_sis_model(tmp_path):
    equations = "U' = -c*(1 - amp*cos(f*t))*U*J + r*J; J' = c*(1 - amp*cos(f*t))*U*J - r*J"
    path = tmp_path / "claims.toml"
    path.write_text('[[claims]]\nsays = "R0 = c/r"\n[[claims]]\nsays = "R0 < 1"\n')
    results = analyzed(equations, {"c": 1.25, "amp": 0.8, "f": 3, "r": 0.5}, initial={"U": 0.98, "J": 0.02})
    assert results.r0.value == 2.5
    assert [claim.verdict for claim in symepi.check_claims(results, path).claims] == ["holds", "fails"]


def test_check_names_the_r0_of_the_averaged_model(tmp_path):
    found = verdicts(tmp_path, SEIR, SEIR_VALUES, ["R0 = b*L*sigma/(mu*(sigma + mu)*(gamma + mu))", "R0 = 2.286"])
    assert all(claim.verdict == "undecided" and "time-averaged" in claim.reason for claim in found)


def test_rates_that_are_not_periodic_refute_nothing_at_one_moment(tmp_path):
    equations = SIR.replace("cos(w*t)", "exp(-w*t)")
    claims = ["R0 = beta0*(1 + eps)/(gamma + mu)", "R0 = beta0/(gamma + mu)", "R0 < 1", "R0 = 0.909"]
    found = verdicts(tmp_path, equations, SIR_VALUES, claims)
    assert [claim.verdict for claim in found] == ["holds", "undecided", "undecided", "undecided"]


def test_the_report_derives_the_periodic_r0(run, tmp_path):
    values = "".join(f"{name} = {value}\n" for name, value in SIR_VALUES.items())
    (tmp_path / "flu.toml").write_text(f'equations = """\n{SIR}\n"""\n[parameters]\n{values}')
    status, out, _ = run("fragment", "flu.toml", "r0", "dfe_stability")
    assert status == 0 and "Floquet" in out and r"\cite{wang2008}" in out
