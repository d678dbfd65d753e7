"""The flow graph, non-negativity, bounds, the assumptions and slips."""

import pytest
import sympy

import symepi
from tests.oracle import EXPECTED, analysed


def flows(name):
    graph = symepi.analyze(symepi.load(name)).derivation.graph
    return {f"{f.source or ''}>{f.target or ''}": graph.system.model.text(f.rate) for f in graph.flows}


def test_flows_of_vsiqr():
    deaths = {f"{x}>": f"mu*{x}" for x in "vsiqr"}
    moves = {"s>v": "sigma*s", "v>s": "(1 - gamma)*v", "v>r": "gamma*v", "s>i": "alpha*s*i", "i>q": "beta*i"}
    assert flows("vsiqr") == deaths | moves | {"q>r": "theta*q", ">s": "mu"}


def test_births_and_shedding_are_no_transfers():
    assert (flows("seirs")[">S"], flows("seirs")["S>E"], flows("water_borne")[">W"]) == (
        "mu*N",
        "beta*S*I/N",
        "alpha*I",
    )


@pytest.mark.parametrize(
    ("name", "bounds"),
    [
        ("hospital", ["Lambda/mu"]),
        ("host_vector", ["Lambda_h/mu_h", "Lambda_v/mu_v"]),
        ("water_borne", ["1", "alpha/xi"]),
        ("logistic_host", ["K*(r + mu)^2/(4*r*mu)"]),
    ],
)
def test_bounds(name, bounds):
    results = symepi.analyze(symepi.load(name))
    names = {name: sympy.Symbol(name) for name in results.model.names}
    found = [sympy.factor(population.bound.to_sympy()) for population in results.derivation.region.populations]
    assert found == [sympy.factor(sympy.sympify(bound, names)) for bound in bounds]
    assert results.checks.bounded.status == results.checks.non_negative.status == "proved"


def test_conserved_totals():
    assert symepi.analyze(symepi.load("seirs")).checks.conserved == (sum(sympy.symbols("S E I R")),)
    assert symepi.analyze(symepi.load("vsiqr")).checks.conserved == ()


def test_growth_is_not_called_bounded():
    equations = "S' = L + r*S - b*S*I - m*S; I' = b*S*I - g*I"
    assert analysed(equations, L=1, r=2, m=1, b=1, g=1).checks.bounded.status == "undecided"


def test_a_delayed_outflow_refutes_non_negativity():
    results = symepi.analyze(symepi.load("waning_delay"))
    statement = results.checks.non_negative
    assert statement.status == "refuted"
    assert statement.counterexample.keys() == {p.name for p in results.model.values}


def test_a_constant_harvest_refutes_a2():
    assumptions = analysed("S' = L - h - b*S*I - m*S; I' = b*S*I - g*I").assumptions
    assert [statement.status for statement in assumptions.values()] == [
        "proved",
        "refuted",
        "proved",
        "proved",
        "proved",
    ]


@pytest.mark.parametrize(
    ("equations", "values", "warning"),
    [
        (
            "I' = b*S*I - gamma*I; R' = gama*I - m*R",
            {},
            "`gamma*I` leaves `I` and arrives nowhere, while `R` gains `gama*I`",
        ),
        ("I' = b*S*I - g*I; R' = g*S - m*R", {}, "`g*I` leaves `I` and arrives nowhere"),
        ("I' = b*S*I - I", {"b": 1, "m": 1, "spare": 2}, "`spare` is never used"),
        ("I' = b*S*I - I; A' = (1 - p - q)*I - A", {"b": 1, "m": 1, "p": 0.7, "q": 0.6}, "`p + q` is 1.3"),
        (
            "I' = b*S*I - g*I; A' = p*g*I - A; B' = q*g*I - B",
            {"b": 1, "m": 1, "g": 1, "p": 0.7, "q": 0.6},
            "add up to 1.3",
        ),
    ],
)
def test_slips(equations, values, warning):
    assert any(warning in text for text in analysed(f"S' = m - b*S*I - m*S; {equations}", **values).warnings)


def test_the_shipped_models_have_only_the_slips_of_their_papers():
    notices = {name: symepi.analyze(symepi.load(name)).derivation.notices for name in EXPECTED}
    assert {name: found for name, found in notices.items() if found} == {
        "vsiqr": ("The initial proportions add up to 1.3155, which is more than 1.",),
        "hospital": ("The initial proportions add up to 1.8, which is more than 1.",),
    }
