"""Forms in which papers write their models, and which bare equations on the orthant would misread."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import symepi
from symepi.report.verdicts import verdicts

HEALTHY_PREY = "S' = r*S*(1 - S/K) - b*S*I - p*S*Y; I' = b*S*I - m*I; Y' = e*p*S*Y - d*Y"
HEALTHY_PREY_VALUES = {"r": 1, "K": 10, "b": 0.3, "p": 0.2, "m": 0.9, "e": 0.5, "d": 0.2}
LEAKY = "I' = b*(1 - I - (1 - s)*V)*I - (mu + c)*I; V' = p*(1 - I - V) - s*b*V*I - (mu + w)*V"


@pytest.fixture
def analysed(tmp_path):
    def analyse(equations, **values):
        lines = ['equations = """', *equations.split("; "), '"""']
        if values:
            lines += ["[parameters]", *(f"{name} = {value}" for name, value in values.items())]
        spec = tmp_path / "model.toml"
        spec.write_text("\n".join(lines))
        return symepi.analyze(symepi.load(spec))

    return analyse


def summary(results, *sections):
    return symepi.to_json(results, only=sections)


def test_vectors_that_need_mates_are_taken_at_their_upper_state(analysed):
    equations = "M' = r*M^2/(h + M) - u*M - q*M^2; W' = c*(M - W)*I - (u + q*M)*W; I' = b*W*(1 - I) - g*I"
    results = analysed(equations, r=1, h=2, u=0.1, q=0.05, c=0.3, b=0.1, g=0.1)
    vectors = solve_ivp(lambda t, m: m**2 / (2 + m) - 0.1 * m - 0.05 * m**2, (0, 200), [5], rtol=1e-10).y[0, -1]
    expected = np.sqrt(0.3 * vectors / (0.1 + 0.05 * vectors))
    assert summary(results, "r0")["r0"]["value"] == pytest.approx(expected, rel=1e-6)


def test_a_predator_of_the_healthy_is_not_infected(analysed):
    found = summary(analysed(HEALTHY_PREY, **HEALTHY_PREY_VALUES), "r0")
    assert found["infected"] == ["I"]
    assert found["r0"]["value"] == pytest.approx(0.3 * 2 / 0.9)  # the predator holds S at d/(e p) = 2


def test_global_stability_names_the_predator_that_it_needs(analysed):
    claims = [line.claim for line in verdicts(analysed(HEALTHY_PREY, **HEALTHY_PREY_VALUES))]
    assert "The disease-free state is globally stable if R0 < 1, for solutions with `S` and `Y` positive" in claims


def test_a_disease_of_the_predator(analysed):
    equations = "X' = r*X*(1 - X/K) - a*X*S; S' = e*a*X*S - d*S - b*S*I; I' = b*S*I - (d + v)*I"
    found = summary(analysed(equations, r=1, K=3, a=1, e=0.5, d=0.2, b=0.5, v=0.1), "r0")
    assert found["infected"] == ["I"]
    assert found["r0"]["value"] == pytest.approx(0.5 * (1 - 0.4 / 3) / 0.3)


@pytest.mark.parametrize("gain", ["(1 - e)*c*S*Y", "exp(-m*tau)*c*S(t - tau)*Y(t - tau)"])
def test_a_strain_that_loses_some_of_its_cases_is_no_predator(analysed, gain):
    results = analysed(f"S' = A - b*S*X - c*S*Y - m*S; X' = b*S*X - u*X; Y' = {gain} - v*Y")
    assert summary(results, "r0")["infected"] == ["X", "Y"]


def test_a_logistic_total_beside_a_prevalence_is_not_infected(analysed):
    results = analysed("N' = r*N*(1 - N/K) - a*N*i; i' = b*i*(1 - i) - g*i", r=0.1, K=10, a=0.3, b=1, g=0.25)
    found = summary(results, "r0")
    assert found["infected"] == ["i"]
    assert found["r0"]["value"] == pytest.approx(4)


@pytest.mark.parametrize("births", ["b - p*b*i", "b*(1 - p*i)"])
def test_infected_births_keep_proportions_below_one(analysed, births):
    equations = f"s' = {births} - b*s - c*s*i + a*s*i; i' = c*s*i + p*b*i - (b + g + a)*i + a*i^2"
    found = summary(analysed(equations, b=0.1, c=0.6, a=0.1, g=0.1, p=0.3), "checks", "endemic")
    assert found["premises"]["ranges"] == ["1 - p"]
    assert found["checks"]["non_negative"]["status"] == "proved"
    (point,) = found["endemic"]["points"]  # the equations also vanish at i = 2.6
    assert sum(point["values"].values()) < 1
    assert found["endemic"]["unique_above_threshold"]["status"] != "refuted"


def test_the_rate_of_a_plain_transfer_is_no_proportion(analysed):
    results = analysed("S' = A - A*k*S - b*S*I; V' = A*k*S - m*V; I' = b*S*I - m*I")
    assert summary(results, "r0")["premises"]["ranges"] == []


def test_a_leaky_vaccine_with_the_susceptibles_eliminated(analysed):
    found = summary(analysed(LEAKY, b=6, c=1, mu=0.001, p=0.3, w=0.02, s=0.1), "checks", "endemic")
    assert found["premises"]["region"] == ["1 - I - V"]
    assert found["checks"]["non_negative"]["status"] == "proved"
    assert found["endemic"]["unique_above_threshold"]["status"] == "proved"
    for theorem in found["endemic"]["none_below_threshold"]["partial"]:
        assert "disease deaths" not in theorem.get("without", ())


def test_pi_in_an_angle_needs_no_value(analysed):
    results = analysed("I' = b*(1 + a*cos(2*pi*t/365))*(1 - I)*I - g*I", b=0.3, a=0.4, g=0.1)
    assert summary(results, "r0")["r0"]["value"] == pytest.approx(3)


def test_pi_as_a_rate_still_needs_one(analysed):
    with pytest.raises(symepi.InputError, match="`pi` is not a parameter"):
        analysed("S' = pi - b*cos(pi*t)^2*S*I - g*S; I' = b*cos(pi*t)^2*S*I - g*I", b=0.3, g=0.1)


def test_a_hopf_point_outside_the_region_is_not_listed(tmp_path):
    """The endemic state has S = m/(b - a m), and loses its stability where S = (K - 1/a)/2 = 4.5, so at b = 11/18."""
    model = """equations = "S' = S*(1 - S/K) - b*S*I/(1 + a*S)\\nI' = b*S*I/(1 + a*S) - m*I"
    bifurcation_parameter = "b"
    parameters = { K = 10, a = 1, b = 0.6, m = 0.5 }
    """
    points = []
    for region in ("", 'region = ["S >= 5"]'):
        spec = tmp_path / "model.toml"
        spec.write_text(model + region)
        points.append(summary(symepi.analyze(symepi.load(spec)), "bifurcation")["bifurcation"]["hopf"]["points"])
    assert [point["value"] for point in points[0]] == pytest.approx([11 / 18])
    assert all(point["state"]["S"] >= 5 for point in points[1])


def test_the_size_of_the_hosts_is_not_taken_for_that_of_the_vectors(analysed):
    hosts = "S' = m*N - b*S*W/N - m*S; I' = b*S*W/N - (g + m)*I"
    results = analysed(f"{hosts}; U' = u*W - c*U*I/N; W' = c*U*I/N - u*W")
    found = summary(results, "dfe")
    assert found["dfe"]["formulas"]["S"] == "N"
    assert found["dfe"]["formulas"]["U"] != "N"
    assert "N" not in found["premises"]["totals"]


def test_an_endemic_state_refutes_global_stability_where_r0_is_zero(analysed):
    """I = 0.8 is an equilibrium, since b I (1 - I) = g + m there."""
    found = summary(analysed("S' = g*I + m - m*S - b*S*I^2; I' = b*S*I^2 - (g + m)*I", b=1, g=0.1, m=0.06), "dfe")
    assert found["dfe"]["globally_stable_below_threshold"]["status"] == "refuted"


@pytest.mark.parametrize(
    ("size", "formula", "verdict"),
    [(1000, "b/(g + m)", "holds"), (1000, "b/g", "fails"), (500, "b/(g + m)", "fails")],
)
def test_a_size_that_the_recruitment_sustains(tmp_path, size, formula, verdict):
    spec = tmp_path / "model.toml"
    spec.write_text(f"""equations = "S' = L - b*S*I/N - m*S\\nI' = b*S*I/N - (g + m)*I"
    parameters = {{ L = 10, m = 0.01, b = 0.5, g = 0.1, N = {size} }}
    claims = [{{ says = "R0 = {formula}" }}]
    """)
    (judgement,) = symepi.check_claims(symepi.load(spec)).claims
    assert judgement.verdict == verdict
    assert ("`N = L/m`" in judgement.reason) == (verdict == "holds")
