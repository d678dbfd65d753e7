"""Models of the kinds that papers have. Each expected R0 is derived independently from F and V."""

import random

import pytest
from pytest import approx

import symepi
from tests.oracle import analysed, evaluate, from_spec

SIR = "S' = L - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I - m*R"

KINDS = {
    "eliminated susceptibles": ("I' = b*I*(1 - I) - g*I", "I", "b/g"),
    "Ross-Macdonald": ("x' = a*y*(1 - x) - r*x; y' = c*x*(1 - y) - m*y", "x y", "sqrt(a*c/(r*m))"),
    "eliminated, with a vaccine": (
        "I' = b*I*(1 - I - V) + s*b*V*I - g*I; V' = v*(1 - I - V) - s*b*V*I - w*V",
        "I",
        "b*(w + s*v)/((v + w)*g)",
    ),
    "relapse": (
        "S' = L - b*S*I - m*S; I' = b*S*I - (g + m)*I + d*R; R' = g*I - (m + d)*R",
        "I R",
        "b*L*(m + d)/(m^2*(g + d + m))",
    ),
    "quarantine of contacts": (
        "S' = L - (b + c)*S*I - m*S + w*Q; Q' = c*S*I - (w + m)*Q; I' = b*S*I - g*I",
        "I",
        "b*L/(m*g)",
    ),
    "counters": (f"C' = b*S*I; {SIR}; D' = m*S", "I", "b*L/(m*(g + m))"),
    "dead-end hosts": (
        "A' = r*A*(1 - A/K) - b*A*B; B' = b*A*B - d*B; S' = L - c*S*B - m*S; I' = c*S*B - g*I",
        "B",
        "b*K/d",
    ),
    "Allee effect": ("S' = r*S*(1 - S/(M + a))*(S/a - 1) - b*S*I; I' = b*S*I - d*I", "I", "b*(M + a)/d"),
    "logistic with imports": (
        "S' = L - m*S - c*S^2 - b*S*I; I' = b*S*I - d*I",
        "I",
        "b*(sqrt(m^2 + 4*c*L) - m)/(2*c*d)",
    ),
    "absorbed virus": (
        "T' = s - d*T - b*T*V; Y' = b*T*V - a*Y - p*Y*Z; V' = k*Y - u*V - b*T*V; Z' = c*Y*Z - h*Z",
        "Y V",
        "b*s*k/(a*(u*d + b*s))",
    ),
    "branching": (
        "S' = m - b*S*(I + A) - m*S; I' = p*b*S*(I + A) - g*I; A' = (1 - p)*b*S*(I + A) - h*A",
        "I A",
        "b*(p/g + (1 - p)/h)",
    ),
    "two hosts, one vector": (
        "S' = m - a*S*Y - m*S; I' = a*S*Y - g*I; T' = m - b*T*Y - m*T; J' = b*T*Y - h*J; "
        "X' = n - (c*I + d*J)*X - n*X; Y' = (c*I + d*J)*X - n*Y",
        "I J Y",
        "sqrt((a*c/g + b*d/h)/n)",
    ),
    "three hosts in turn": (
        "A' = m - a*A*Z - m*A; X' = a*A*Z - g*X; B' = m - b*B*X - m*B; Y' = b*B*X - g*Y; "
        "C' = m - c*C*Y - m*C; Z' = c*C*Y - g*Z",
        "X Y Z",
        "(a*b*c)^(1/3)/g",
    ),
    "superinfection": (
        "S' = m - a*S*I - b*S*J - m*S; I' = a*S*I - g*I - d*I*J; J' = b*S*J + d*I*J - h*J",
        "I J",
        "max(a/g, b/h)",
    ),
    "a difference of rates": ("S' = m - (a - c/10)*S*I - m*S; I' = (a - c/10)*S*I - g*I", "I", "(a - c/10)/g"),
    "crowding": ("S' = r*S - c*(S + I)*S - b*S*I; I' = b*S*I - c*(S + I)*I - g*I", "I", "b*r/(c*(r + g))"),
    "a vaccine that spreads": (
        "I' = b*I*(1 - I - V) - g*I; V' = v*(1 - V) - b*V^2",
        "I",
        "b*(1 - (sqrt(v^2 + 4*b*v) - v)/(2*b))/g",
    ),
    "media": ("S' = m - b*exp(-a*I)*S*I - m*S; I' = b*exp(-a*I)*S*I - g*I", "I", "b/g"),
    "saturating dose": ("S' = m - S*(1 - exp(-b*I)) - m*S; I' = S*(1 - exp(-b*I)) - g*I", "I", "b/g"),
    "quadratic incidence": ("S' = m - b*S*I^2 - m*S; I' = b*S*I^2 - g*I", "I", "0"),
    "seasons": ("S' = m - b*(1 + a*cos(w*t))*S*I - m*S; I' = b*(1 + a*cos(w*t))*S*I - g*I", "I", "b/g"),
    "awkward names": ("t' = pi - e*t*O - E*t; O' = R0*E*t*O - (lambda + k1)*O", "O", "R0*pi/(lambda + k1)"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_infected_classes_and_r0(kind):
    equations, infected, formula = KINDS[kind]
    results = analysed(equations)
    data = symepi.to_json(results)
    generator = random.Random(kind)
    values = {p.symbol.name: generator.uniform(0.1, 0.9) for p in results.model.parameters}
    assert data["infected"] == infected.split()
    assert evaluate(data["r0"]["formula"], values, data["abbreviations"]) == approx(evaluate(formula, values))
    assert data["r0"]["value"] is None or formula == "0"
    assert data["abbreviations"].keys().isdisjoint(results.model.names)


@pytest.mark.parametrize(
    ("equations", "values", "explanation"),
    [
        ("A' = L - k*A; B' = k*A - m*B", {}, "has no infection"),
        ("S' = L - b*S*I - m*S; I' = p + b*S*I - g*I", {}, "no disease-free state"),
        ("S' = L - b*S*I - (e + m)*S; I' = e*S + b*S*I - g*I", {}, "no disease-free state"),
        ("S' = L - b*S*I; I' = b*S*I - g*I", {}, "no disease-free state"),
        ("S' = r*S - b*S*I; I' = b*S*I - g*I", {}, "no disease-free state"),
        ("S' = -b*S*I - m*S; I' = b*S*I - g*I", {}, "no disease-free state"),
        ("S' = L + r*S - m*S - b*S*I; I' = b*S*I - I", {"L": 1, "r": 2, "m": 1, "b": 1}, "no disease-free state"),
        ("S' = r*S*(1 - S) - m*S - b*S*I; I' = b*S*I - I", {"r": 1, "m": 2, "b": 1}, "no disease-free state"),
        ("S' = m - b*S*I - m*S; I' = b*S*I", {}, "V is singular"),
        ("S' = m - b*S*I - m*S; I' = b*S*I - a*I + c*J; J' = a*I - c*J", {}, "V is singular"),
        ("S' = -b*S*I; I' = b*S*I - g*I", {"b": 1, "g": 0}, "V is singular"),
        ("S' = 1 - S*W - S; I' = S*W - I; W' = I + (r - d)*W", {"r": 2, "d": 1}, "no M-matrix"),
        ("S' = 1 - (1 - e)*S*I - S; I' = (1 - e)*S*I - I", {"e": 2}, "negative number of new infections"),
        ("S' = m - b*S*sqrt(I) - m*S; I' = b*S*sqrt(I) - g*I", {}, "no derivative"),
        ("S' = S*(1 - S/K) - S*I; I' = S*I - I", {"K": 0}, "divides by zero"),
        ("S' = 1 - S - b*S*log(I); I' = S*I - I", {"b": 0}, "infinite or 0/0"),
        ("S' = 1 - S - b^4*S*I; I' = b^4*S*I - I", {"b": 1e99}, "above 1e308"),
    ],
)
def test_an_explanation_instead_of_a_number(equations, values, explanation):
    results = analysed(equations, **values)
    with pytest.raises(symepi.AnalysisError, match=explanation):
        _ = results.r0
    assert symepi.to_json(results)["r0"] is None


def test_a_list_of_infected_classes_that_lacks_one_is_refused():
    results = analysed("S' = m - b*S*I - m*S; E' = b*S*I - s*E; I' = s*E - g*I", infected=["I"])
    with pytest.raises(symepi.AnalysisError, match="add `E` to `infected`"):
        _ = results.r0


def test_a_listed_class_without_outflow_is_left_out_of_v():
    results = analysed("S' = 1 - 3*S*I - S; I' = 3*S*I - 2*I; D' = I", infected=["I", "D"])
    assert (results.infected, results.r0.value) == (("I",), 1.5)


def test_the_ever_infected_return_to_their_own_population_in_proportion():
    results = analysed(
        "S' = -b*S*Y; V' = -b*V*Y/2; I' = b*(S + V/2)*Y - I; R' = I; X' = Y - b*X*I; Y' = b*X*I - Y",
        initial={"S": 30, "V": 10, "I": 8, "R": 12, "X": 5, "Y": 2},
        b=0.1,
    )
    assert results.dfe.values == approx({"S": 45, "V": 15, "I": 0, "R": 0, "X": 7, "Y": 0})
    assert any("continuum" in warning for warning in results.warnings)


def test_the_recovered_who_can_be_reinfected_start_empty():
    results = analysed("S' = -S*I; I' = (S + R/2)*I - I; R' = I - R*I/2", initial={"S": 6, "I": 1, "R": 3})
    assert (results.dfe.values["S"], results.r0.value) == (10, 10)


def test_people_in_transit_through_a_delay_belong_to_their_population():
    results = analysed("S' = -S*I; I' = S(t - 1)*I(t - 1) - I; R' = I", initial={"S": 6, "I": 1, "R": 3})
    assert results.dfe.values["S"] == 10


def test_a_total_stays_symbolic_without_initial_values():
    results = analysed("S' = -b*S*I; I' = b*S*I - g*I", b=1, g=2)
    assert (str(results.r0.formula), results.r0.value, results.dfe.values) == ("N0*b/g", None, None)
    assert analysed("S' = -b*S*I/(S + I); I' = b*S*I/(S + I) - g*I", b=1, g=2).r0.value == 0.5


def test_the_zero_eigenvalue_of_a_conserved_total_is_no_instability():
    assert symepi.analyze(symepi.load("seirs", values={"beta": 0.1})).dfe.stable is True


def test_stability_at_the_threshold_is_undecided():
    assert analysed(SIR, L=1, b=2, m=1, g=1).dfe.stable is None


def test_stability_respects_the_size_of_the_delay():
    """x' = 1 - x(t - tau) is unstable for tau > pi/2."""
    equations = "S' = 1 - S(t - tau) - S*I; I' = S*I - 2*I"
    assert [analysed(equations, tau=tau).dfe.stable for tau in (0, 1.57, 1.58, 9)] == [True, True, False, False]


def test_a_threshold_that_needs_a_condition_is_proved_under_that_premise():
    results = analysed("S' = r*S*(1 - S/K) - m*S - b*S*I; I' = b*S*I - g*I")
    assert results.dfe.stable_below_threshold.status == "proved"
    assert symepi.to_json(results)["premises"]["assumed"] == ["r - m"]


def test_overrides(tmp_path):
    text = 'equations = """\nS\' = -b*S*W - v*S\nI\' = b*S*W - g*I\nW\' = a*I - d*W\n"""\n[disease_free]\nS = "2"\n'
    values = {"b": 3, "v": 1, "g": 2, "a": 3, "d": 1}
    results = symepi.analyze(from_spec(tmp_path, text, values=values))
    assert (results.r0.value, results.dfe.stable) == (9, None)
    assert any("no equilibrium" in warning for warning in results.warnings)
    shedding = text + '[new_infections]\nI = "b*S*W"\nW = "a*I"\n'
    assert symepi.analyze(from_spec(tmp_path, shedding, values=values)).r0.value == 3


@pytest.mark.parametrize(
    ("name", "values", "r0"),
    [
        ("vsiqr", {"sigma": 0}, 73 / 25.564),
        ("vsiqr", {"alpha": 0}, 0),
        ("vsiqr", {"mu": 0}, 0),  # everybody ends up vaccinated
        ("masks", {"mu": 0}, 0.4 * 0.517 * 0.4 / 0.1),  # the total stays at its initial 0.517
        ("hospital", {"mu": 0, "Lambda": 0}, 0.5 * 1.8 / 0.18833),
        ("water_borne", {"mu": 0}, (0.15 + 0.05 * 0.4 / 0.07) / 0.25),
        ("seirs", {"sigma": 0}, 0),
        ("two_group", {"b12": 0}, 1.5 * 0.3 / 0.22),
        ("latent_delay", {"tau": 0}, 0.9 / 0.25),
    ],
)
def test_a_value_of_zero(name, values, r0):
    assert symepi.to_json(symepi.analyze(symepi.load(name, values=values)))["r0"]["value"] == approx(r0)


def test_routes_and_the_square():
    routes = symepi.analyze(symepi.load("water_borne")).r0.routes
    assert [(r.infectious, r.value) for r in routes] == [
        ("I", approx(0.15 / 0.251)),
        ("W", approx(0.02 / 0.07 / 0.251)),
    ]
    model = symepi.load("host_vector")
    assert float(symepi.analyze(model).r0.square.subs(model.values)) == approx(0.09 * 0.2 * 0.3 / (0.01 * 0.141))


def test_critical_values():
    vaccination = symepi.analyze(symepi.load("vsiqr")).critical["sigma"]
    assert vaccination.values == approx([0.014 * 1.014 * (73 - 25.564) / (25.564 * 0.584)])
    assert symepi.analyze(symepi.load("two_dose")).critical["rho"].values == ()
    for name, parameter in [("latent_delay", "tau"), ("host_vector", "a")]:
        model = symepi.load(name)
        found = symepi.analyze(model).critical[parameter]
        assert float(found.formula.subs(model.values)) == approx(found.values[0])
        assert symepi.analyze(symepi.load(name, values={parameter: found.values[0]})).r0.value == approx(1)


def test_no_critical_value_while_another_eigenvalue_is_above_one():
    assert symepi.analyze(symepi.load("two_strain")).critical["beta1"].values == ()
    assert symepi.analyze(symepi.load("two_group")).critical["b11"].values == ()


def test_signs_of_indices():
    signs = {p: index.sign for p, index in symepi.analyze(symepi.load("vsiqr")).sensitivity.items()}
    assert signs == {"mu": None, "alpha": 1, "beta": -1, "theta": 0, "sigma": -1, "gamma": -1}
