"""Zeros, predators, numerical states, growing populations and imported infection. The oracle is direct algebra."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import symepi
from symepi.report.latex.document import Document
from tests.oracle import analysed, evaluate, from_spec

MODELS = Path(__file__).parents[1] / "data" / "meaning"
DEATHS = "N = S + I + R\nS' = L - b*S*I/N - m*S\nI' = b*S*I/N - (g + m + d)*I\nR' = g*I - m*R"


def results_of(name, **options):
    return symepi.analyze(symepi.load(MODELS / name, **options))


def verdicts_of(name):
    return [claim["verdict"] for claim in symepi.to_json(symepi.check_claims(results_of(name)))["claims"]]


def test_a_global_statement_names_the_counters_that_it_leaves_out():
    results = results_of("counter_global_dfe.toml")
    assert "leaves out `R`" in results.dfe.globally_stable_below_threshold.reason
    assert "leaves out $R$" in Document(results).section("global_stability")


def test_only_the_zero_that_changes_the_structure_is_put_in():
    results = results_of("unrelated_zero.toml")
    assert verdicts_of("unrelated_zero.toml") == ["fails"]
    assert results.dfe.stable_below_threshold.reason.endswith("This is for `p = 0`.")


def test_no_deaths_conserve_the_total():
    assert verdicts_of("zero_deaths_no_endemic_wrong.toml") == ["holds"] * 3
    assert results_of("zero_deaths_no_endemic_wrong.toml").endemic.unique_above_threshold.status == "proved"


def test_no_relapse_takes_the_recovered_out_of_v():
    results = analysed("S' = 1 - b*S*I - S; I' = b*S*I - 2*I + d*R; R' = I - d*R", b=3, d=0)
    assert results.r0.value == 1.5


def test_a_zero_that_is_set_gives_the_theorems_of_that_case(run):
    Path("m.toml").write_text(f'equations = """\n{DEATHS}\n"""')
    general, given, defined = (
        json.loads(run("analyze", "m.toml", "--json", *options)[1])
        for options in ((), ("--set", "d=0"), ("--define", "d=0"))
    )
    key = "globally_stable_above_threshold"
    assert [each["endemic"][key]["status"] for each in (general, given, defined)] == ["undecided", "proved", "proved"]
    assert given["endemic"][key]["reason"].endswith("This is for `d = 0`.")
    assert given["r0"]["formula"] == general["r0"]["formula"]
    assert "This is for $d = 0$" in Document(symepi.analyze(symepi.load("m.toml", values={"d": 0}))).whole()


def test_a_zero_that_makes_a_formula_undefined():
    assert results_of("r0_without_value.toml").r0.value == approx(1.98926, rel=1e-5)


def test_a_missing_value_has_its_reason(tmp_path):
    model = from_spec(tmp_path, 'equations = "I\' = b*I*(1 - I) - g*I"', values={"b": 1})
    assert "R0 has no value, since none is given for `g`." in symepi.analyze(model).r0.warnings


@pytest.mark.parametrize(("d", "prey", "predators"), [(0.5, 2, 1.6), (3, 10, 0)])
def test_a_predator_is_present_if_it_can_persist(d, prey, predators):
    results = results_of("predator_wrong_dfe.toml", values={"d": d})
    assert results.dfe.values == approx({"S": prey, "I": 0, "P": predators})
    assert results.r0.value == approx(0.2 * prey / (0.5 + 0.5 * predators))


def test_a_predator_with_young():
    equations = "S' = S*(1 - S/4) - S*I - S*P; I' = S*I - I - I*P; Y' = (S + I)*P/2 - Y; P' = Y - P/2"
    assert analysed(equations).dfe.values == approx({"S": 1, "I": 0, "Y": 0.375, "P": 0.75})


def test_a_state_without_a_closed_form(run):
    def r0(k):
        w = brentq(lambda w: 1 / (1 + math.exp(k * (0.35 + w))) - w, 0, 1, xtol=1e-14)
        return 3 / (1 + 2 * w)

    results = results_of("transcendental_dfe.ode")
    assert results.r0.value == approx(r0(2), rel=1e-9)
    assert any("numerical" in warning for warning in results.warnings)
    assert results.sensitivity["b"].value == 1
    assert results.sensitivity["k"].value == approx(2 * (r0(2.001) - r0(1.999)) / 0.002 / r0(2), rel=1e-5)
    assert results.critical["b"].values == approx([0.6 / r0(2)])
    assert [point.stable for point in results.endemic.points] == [True]
    assert [row.r0 for row in symepi.sweep(results.model, {"k": [1, 2, 3]}, only="r0").rows] == approx(
        [r0(1), r0(2), r0(3)]
    )
    assert "numerical" in Document(results).whole()


def test_a_number_is_checked_against_a_numerical_state(tmp_path):
    claims = '[[claims]]\nsays = "R0 = 3.466"\n[[claims]]\nsays = "R0 = 3.6"'  # 5 ln 2
    equations = "S' = 2*S*exp(-S) - S - 5*S*I; I' = 5*S*I - I".replace("; ", "\\n")
    review = symepi.check_claims(symepi.analyze(from_spec(tmp_path, f'equations = "{equations}"\n{claims}')))
    assert [claim["verdict"] for claim in symepi.to_json(review)["claims"]] == ["holds", "fails"]


def test_r0_is_not_zero_because_the_hosts_vanished():
    assert '--define "n=m"' in str(results_of("host_balance_r0_zero.toml").failure("r0"))
    no_births = analysed("S' = L - b*S*I - S; I' = b*S*I - I", L=0, b=1)
    assert "dies out" in str(no_births.failure("r0"))


def test_spreaders_who_stop_only_on_meeting_others():
    assert "leave `T` at the rate `q*T*(T + Z)`" in str(results_of("rumour_quadratic_exit.toml").failure("r0"))


def test_a_growing_population_has_thresholds_for_numbers_and_for_shares():
    r0 = symepi.to_json(results_of("births_differ_from_deaths.toml"))["r0"]
    assert (r0["value"], r0["proportions"]["value"]) == approx((4, 1 / 0.26))


def test_the_shares_of_a_growing_population_with_a_vaccine():
    equations = "N = S + V + I; S' = n*N - b*S*I/N - (v + m)*S; V' = v*S - m*V; I' = b*S*I/N - (g + m)*I"
    assert analysed(equations, n=3, m=1, v=2, b=10, g=1).r0.value == approx(10 * 3 / 5 / 2)


def test_imported_infection_has_equilibria_but_no_r0(run):
    path = str(MODELS / "imported_cases_no_equilibrium.toml")
    status, output, _ = run("analyze", path, "--json")
    data = json.loads(output)
    (point,) = data["endemic"]["points"]
    infected = max(np.roots([0.5 * 0.3, 0.1 * 0.3 - 0.5 * 1.1, -0.1 * 0.1]))
    assert (status, data["r0"], point["stable"], point["values"]["J"]) == (0, None, True, approx(infected))
    values = {"A": 1, "B": 0.1, "c": 0.5, "m": 0.1, "r": 0.2}
    coefficients = [evaluate(c, values, data["abbreviations"]) for c in data["endemic"]["polynomial"]["coefficients"]]
    assert max(np.roots(coefficients)) == approx(infected)

    assert f"{infected:.6g}" in run("analyze", path)[1]
    assert f"{infected:.6g}" in run("sweep", path, "c=0.2,0.5")[1]
    assert run("analyze", path, "--only", "r0")[0] == 2
    assert "no disease-free state" in Document(symepi.analyze(symepi.load(path))).whole()


def test_imported_infection_with_the_susceptibles_eliminated():
    (point,) = analysed("I' = (a + b*I)*(1 - I) - I", a=1, b=2).endemic.points
    assert point.values["I"] == approx(0.5**0.5)


def test_spontaneous_infection_in_a_closed_population():
    results = analysed("S' = -(a + b*I)*S + I; E' = (a + b*I)*S - E; I' = E - I", initial={"S": 1}, a=1, b=2)
    (point,) = results.endemic.points
    assert results.infected == ("E", "I")
    assert point.values["I"] == approx(max(np.roots([4, 1, -1])))
