"""Each kind of claim, true and false, on models whose answers are in the textbooks."""

from fractions import Fraction

import pytest
from pytest import approx

import symepi
from tests.oracle import EXPECTED, checked, evaluate, from_spec

H, F, E, U = "holds", "fails", "threshold-equivalent", "undecided"
SQUARE = "a^2*b*c*Lambda_v*mu_h/(Lambda_h*mu_v^2*(gamma + mu_h))"
STRAINS = "beta1*Lambda/(mu*(gamma1 + mu))", "beta2*Lambda/(mu*(gamma2 + mu))"
FOLD = EXPECTED["leaky_vaccine"]["scenarios"]["default"]["bifurcation"]["critical_r0"]
LAGGED = "beta*exp(-(mu + x)*tau)"

CASES = {
    "hospital": {
        "R0 = 2.42": H,
        "R0 = 2.43": H,
        "R0 = 2.44": F,
        "R0 = 2,4289": H,
        "R0 = 2": F,
        "R0 = 24.3e-1": H,
        r"R0 = 2.43\times 10^{0}": H,
        "R0 = 2.42894450": H,
        "R0 = 2.42894500": F,
        "R0 > 1": H,
        "always R0 > 1": F,
        "sensitivity.beta = 1": H,
        "sensitivity.epsilon = mu/(mu + epsilon)": H,
        "sensitivity.epsilon = epsilon/(mu + epsilon)": F,
        "sensitivity(beta, theta) = (1, 0)": H,
        "endemic.s = dfe.s/R0": H,
        r"s^* = \frac{s_0}{\mathcal{R}_0}": H,
        "endemic.i = mu*(R0 - 1)/beta": H,
        "endemic.i = mu*(1 - R0)/beta": F,
        "endemic.s = Lambda/(mu + beta*i)": H,
        "endemic.s*endemic.i*beta = (mu + epsilon)*endemic.e": H,
        "s*i*beta = (mu + epsilon)*e": F,
        "(mu + epsilon)^2 - epsilon^2 = mu*(mu + 2*epsilon)": H,
        "endemic.polynomial(i) = beta*i - mu*(R0 - 1)": H,
        "endemic.polynomial(s) = 3*beta*(R0*s - Lambda/mu)": H,
        "endemic.polynomial(i) = i*(beta*i - mu*(R0 - 1))": F,
        "endemic.polynomial(i) = beta*i + mu*(R0 - 1)": F,
        "dfe.characteristic(x) = (x + mu)^2": H,
        "dfe.characteristic(x) = (x + mu)^3": F,
        "dfe.characteristic(x) = x + epsilon + mu": F,
        "dfe.characteristic(x) = x^2 + 0.7133*x - 0.1471": H,
        "dfe.characteristic(x) = x^2 + 0.7133*x + 0.1471": F,
        "V(i, e) = [[mu + gamma + sigma1 + alpha, -epsilon], [0, mu + epsilon]]": H,
        "F = [[0, 0.5], [0, 0]]": H,
        "jacobian(s, e) = [[-mu, 0], [0, -mu - epsilon]]": H,
        "jacobian(s, e) = [[-mu - beta*i, 0], [0, -mu - epsilon]]": F,
        "dfe stable": F,
        "endemic stable": H,
        "no backward bifurcation": H,
        "bifurcation.critical_r0 = 0.5": F,
        "delay.critical = 3.2": F,
    },
    "host_vector": {
        f"R0 = {SQUARE}": E,
        f"R0^2 = {SQUARE}": H,
        "R0 = a/mu_v*sqrt(b*c*Lambda_v/Lambda_h)*sqrt(mu_h)/sqrt(gamma + mu_h)": H,
        f"R0 = ({SQUARE})^(1/3)": E,
        f"R0 = 2*{SQUARE}": F,
        f"R0 = 1/({SQUARE})": F,
        "sensitivity.b = 1/2": H,
    },
    "water_borne": {
        "R0 = (beta_I/(gamma + mu) + sqrt(beta_I^2/(gamma + mu)^2 + 4*beta_W*alpha/(xi*(gamma + mu))))/2": E,
        "R0 = beta_W*alpha/(xi*(gamma + mu - beta_I))": E,
        "R0 = beta_I/(gamma + mu) + sqrt(beta_W*alpha/(xi*(gamma + mu)))": F,
    },
    "two_strain": {
        f"R0 = max({STRAINS[1]}, {STRAINS[0]})": H,
        f"R0 = max(({STRAINS[0]})^2, {STRAINS[1]})": E,
        f"R0 = {STRAINS[0]}": F,
        f"R0 = {STRAINS[0]} + {STRAINS[1]}": F,
        "endemic.S = (gamma2 + mu)/beta2": H,
        "endemic(S, I1) = ((gamma2 + mu)/beta2, 0)": H,
        "endemic(S, I2) = ((gamma2 + mu)/beta2, 0)": F,
    },
    "latent_delay": {
        "R0 = beta*Lambda/(mu*(gamma + mu)*exp(mu*tau))": H,
        r"R0 = \frac{\beta\Lambda e^{-\mu\tau}}{\mu(\gamma+\mu)}": H,
        f"dfe.characteristic(x) = x + gamma + mu - Lambda/mu*{LAGGED}": H,
        f"dfe.characteristic(x) = x + gamma + mu + Lambda/mu*{LAGGED}": F,
        "dfe.characteristic(x) = x + gamma + mu - Lambda/mu*beta*exp(-mu*tau)": F,
    },
    "sir": {"R0 = beta*S/(N*gamma)": H, "R0 = 3": H, "endemic.S = gamma*N/beta": F, "endemic unique if R0 > 1": F},
    "seirs": {
        "endemic.characteristic(x) = x": H,
        "jacobian(E, I) = [[-sigma - mu, beta*S/N], [sigma, -gamma - mu]]": H,
        "endemic.characteristic(x) = x + mu": H,
        "endemic.characteristic(x) = x + gamma": F,
    },
    "leaky_vaccine": {
        "backward bifurcation occurs": H,
        "no endemic state if R0 < 1": F,
        f"bifurcation.critical_r0 = {FOLD:.5f}": H,
    },
    "staged_immunity": {"endemic stable if R0 > 1": F},
}


@pytest.mark.parametrize("name", CASES)
def test_verdicts(name, tmp_path):
    found = checked(tmp_path, name, CASES[name])
    assert {says: claim["verdict"] for says, claim in zip(CASES[name], found, strict=True)} == CASES[name]


def test_the_papers_own_r0_on_a_right_side(tmp_path):
    claims = [f"R0 = {SQUARE}", f"R0*mu_v^2 = mu_v^2*{SQUARE}", "sensitivity(a, b, mu_v) = (2, 1, -2)"]
    square, step, indices = checked(tmp_path, "host_vector", claims)
    assert square["reason"] == "It is the square of R0."
    assert (step["verdict"], step["reason"]) == (H, "Here R0 is taken to be the formula of `claim-1`.")
    assert indices["verdict"] == F and "threshold-equivalent" in indices["diagnosis"]["edit"]


def test_another_split_is_no_error(tmp_path):
    claims = ["F = [[beta_I, beta_W], [alpha, 0]]", "V = [[gamma + mu, 0], [0, xi]]"]
    assert [claim["verdict"] for claim in checked(tmp_path, "water_borne", claims)] == [E, E]
    assert checked(tmp_path, "water_borne", claims[:1])[0]["correct"] == "[[beta_I, beta_W], [0, 0]]"


def test_set_makes_a_special_case(tmp_path):
    plain = {"says": ["R0 = beta/(mu + c)", "no backward bifurcation"], "set": {"sigma": 1}}
    special, general = checked(tmp_path, "leaky_vaccine", [plain, {"says": plain["says"]}])
    assert [part["verdict"] for part in special["parts"] + general["parts"]] == [H, H, F, F]


def test_the_root_of_a_quadratic(tmp_path):
    spec = '''equations = "S' = 1 - S - b*S*I \\n I' = b*S*I - I - k*I^2"'''
    root = "endemic.I = (-(k + b) {} sqrt((k + b)^2 + 4*k*b*(b - 1)))/(2*k*b)"
    found = checked(tmp_path, from_spec(tmp_path, spec), [root.format("+"), root.format("-")])
    assert [claim["verdict"] for claim in found] == [H, F]


def test_a_model_that_is_not_rational(tmp_path):
    spec = '''equations = "S' = 1 - S - b*S*(1 - exp(-I)) \\n I' = b*S*(1 - exp(-I)) - g*I"'''
    claims = ["endemic.S = 1/(1 + b*(1 - exp(-I)))", "endemic.S = 1/(1 + b*I)", "R0 = 2.5"]
    assert [claim["verdict"] for claim in checked(tmp_path, from_spec(tmp_path, spec), claims)] == [H, F, U]


def test_agreement_at_samples_is_no_proof(tmp_path):
    (claim,) = checked(tmp_path, "sir", ["sin(beta)^2 + cos(beta)^2 = 1"])
    assert claim["verdict"] == U


def test_a_correction_is_in_the_shorthand_and_right(tmp_path):
    shorthand = {"Y": "sigma + mu", "Z": "gamma + mu"}
    (claim,) = checked(tmp_path, "seirs", ["R0 = beta/(Y + Z)"], shorthand)
    assert claim["correct"] == "beta*sigma/(Y*Z)"
    values = {p: float(Fraction(x)) for p, x in claim["counterexample"].items()}
    assert values.keys() == {p.symbol.name for p in symepi.load("seirs").parameters}
    assert evaluate("beta/(Y + Z)", values, shorthand) == approx(claim["parts"][0]["at_counterexample"]["printed"])


def test_numbers_of_another_scenario(tmp_path):
    scenarios = EXPECTED["two_dose"]["scenarios"]
    point = scenarios["endemic"]["endemic"][0]["values"]
    claims = [f"R0 = {scenarios['endemic']['r0']:.6f}", f"endemic(s, i) = ({point['s']:.5f}, {point['i']:.5f})"]
    assert [(c["diagnosis"]["kind"], c["diagnosis"]["name"]) for c in checked(tmp_path, "two_dose", claims)] == [
        ("scenario", "endemic")
    ] * 2


def test_a_column_without_a_cause_does_not_hide_that_of_another(tmp_path):
    rows = [
        f"{b} {b * 0.0125 * 0.7 / (0.0125 * 0.7125 * 0.20083):.4f} {b / 7.3:.9f}" for b in (0.5, 0.7, 0.9, 1.1, 1.3)
    ]
    (claim,) = checked(tmp_path, "hospital", [{"table": "\n".join(["beta R0 endemic.s", *rows])}])
    assert (claim["parts"][0]["causes"][0]["name"], claim["parts"][0]["causes"][0]["value"]) == ("epsilon", 0.7)


def test_a_parameter_behind_an_endemic_point(tmp_path):
    """The cubic has no closed form, and only beta and xi differ between the two scenarios."""
    point = EXPECTED["two_dose"]["scenarios"]["endemic"]["endemic"][0]["values"]
    says = f"endemic = ({', '.join(f'{value:.6g}' for value in point.values())})"
    (claim,) = checked(tmp_path, "two_dose", [{"says": says, "set": {"beta": 0.9, "xi": 0.005}}])
    assert (claim["diagnosis"]["name"], claim["diagnosis"]["value"]) == ("beta", 0.95)
