import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import sympy
from scipy.optimize import linprog

import symepi
from symepi.algebra.proofs.lyapunov_certificate import verify_lyapunov
from symepi.algebra.proofs.prover import prove
from symepi.algebra.solving.simplex import least_solution
from symepi.analysis.global_stability.lasalle import invariance
from tests.analysis.global_stability.derivative_oracle import assert_descends
from tests.analysis.random_epidemics import Epidemic
from tests.oracle import analysed, evaluate

FURTHER = {
    "SIRS": "S' = L - b*S*I - m*S + w*R; I' = b*S*I - (g + m + a)*I; R' = g*I - (m + w)*R",
    "SIS": "S' = L - b*S*I - m*S + g*I; I' = b*S*I - (g + m)*I",
    "standard": "S' = L - b*S*I/N - m*S; E' = b*S*I/N - (s + m)*E; I' = s*E - (g + m)*I; R' = g*I - m*R; N = S+E+I+R",
    "saturating": "S' = L - b*S*I/(1 + a*I) - m*S; E' = b*S*I/(1 + a*I) - (s + m)*E; I' = s*E - (g + m)*I",
    "relapse": "S' = L - b*S*I - m*S; I' = b*S*I - (g + m)*I + r*R; R' = g*I - (m + r)*R",
}
PROVED = [
    "vsiqr",
    "two_dose",
    "masks",
    "hospital",
    "water_borne",
    "two_group",
    "host_vector",
    "logistic_host",
    *FURTHER,
]


@cache
def case(name):
    results = analysed(FURTHER[name]) if name in FURTHER else symepi.analyze(symepi.load(name))
    return results, symepi.to_json(results, only=["r0", "dfe", "endemic"])


def statements(data):
    return data["dfe"]["globally_stable_below_threshold"], data["endemic"]["globally_stable_above_threshold"]


def truth_of(results):
    model, domain = results.model, results.derivation.system.scope.domain
    rights = {x.name: str(right) for x, right in model.equations.items()}
    return Epidemic(
        rights, [], dict.fromkeys(p.symbol.name for p in model.parameters), list(map(str, domain.intervals))
    )


@pytest.mark.parametrize("name", PROVED)
def test_both_statements_are_proved_and_the_functions_descend(name):
    results, data = case(name)
    assert [statement["status"] for statement in statements(data)] == ["proved", "proved"]
    truth, generator, tried = truth_of(results), random.Random(0), {False: 0, True: 0}
    for _ in range(2000):
        values = truth.elsewhere(generator)
        is_above = evaluate(data["r0"]["formula"], values, data["abbreviations"]) > 1
        if tried[is_above] < 30:
            states = [dict(zip(truth.rights, x, strict=True)) for x in truth.states(values)] if is_above else [None]
            tried[is_above] += sum(assert_descends(truth.rights, data, values, state) for state in states)
        if min(tried.values()) >= 30:
            break
    assert min(tried.values()) >= 30


def test_the_function_settles_local_stability_and_uniqueness():
    assert case("two_dose")[1]["endemic"]["stable_above_threshold"]["status"] == "proved"
    assert case("two_group")[1]["endemic"]["unique_above_threshold"]["status"] == "proved"
    assert case("two_dose")[0].bifurcation.hopf is None


@pytest.mark.parametrize(("name", "side"), [("leaky_vaccine", 0), ("tb_reinfection", 0), ("staged_immunity", 1)])
def test_counterexamples_replay(name, side):
    results, data = case(name)
    values = {p: float(Fraction(x)) for p, x in statements(data)[side]["counterexample"].items()}
    hints = [list(p.values.values()) for p in symepi.analyze(symepi.load(name, values=values)).endemic.points]
    truth = truth_of(results)
    states = truth.states(values, hints)
    assert states and (evaluate(data["r0"]["formula"], values, data["abbreviations"]) > 1) == side
    assert not side or truth.eigenvalues(states[0], values).real.max() > 0


@pytest.mark.parametrize("name", ["latent_delay", "waning_delay"])
def test_no_claim_is_made_for_a_delay(name):
    assert [statement["status"] for statement in statements(case(name)[1])] == ["undecided"] * 2


def test_a_search_that_finds_nothing_says_what_it_tried():
    equations = "S' = L - b*S*I - m*S + w*R; E' = b*S*I - (e + m)*E; I' = e*E - (g + d + m)*I; R' = g*I - (w + m)*R"
    statement = analysed(equations).endemic.globally_stable_above_threshold
    assert statement.status == "undecided" and "Volterra" in statement.reason and "squares" in statement.reason


def test_a_condition_on_the_parameters_is_stated():
    endemic = analysed("S' = L - b*S*I - (m + p)*S + w*R; I' = b*S*I - (g + m)*I; R' = g*I + p*S - (m + w)*R").endemic
    assert endemic.lyapunov.conditions == (sympy.Symbol("g") - sympy.Symbol("p"),)
    statement = endemic.globally_stable_above_threshold
    theorems = statement.steps.verdicts.theorems(statement.key)
    # The function with its condition settles nothing. Dulac's criterion needs none.
    assert [(theorem.method, theorem.is_complete) for theorem in theorems] == [("dulac", True), ("quadratic", False)]


LIMIT_CYCLE = "S' = r*S*(1 - S/K) - b*S*I/(1 + a*S); I' = b*S*I/(1 + a*S) - g*I"
GROWING_FOLLOWER = "S' = L - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I + (c - m)*R"
BACKWARD = "S' = L - b*S*I*(1 + a*I) - m*S; I' = b*S*I*(1 + a*I) - (g + m)*I"


@pytest.mark.parametrize(
    ("equations", "part", "statement"),
    [
        (LIMIT_CYCLE, "endemic", "globally_stable_above_threshold"),
        (GROWING_FOLLOWER, "dfe", "globally_stable_below_threshold"),
        (GROWING_FOLLOWER, "endemic", "globally_stable_above_threshold"),
        (BACKWARD, "dfe", "globally_stable_below_threshold"),
    ],
)
def test_what_is_false_is_not_proved(equations, part, statement):
    result = getattr(analysed(equations), part)
    assert getattr(result, statement).status in ("refuted", "undecided")


def test_the_checker_rejects_a_wrong_identity_or_a_missing_sign():
    results, _ = case("water_borne")
    descent, scope = results.endemic.lyapunov.candidate.lyapunov, results.r0.scope

    def holds(changed, skipped=0):
        return verify_lyapunov(changed, [prove(f, scope) for f in changed.obligations()[skipped:]], [], scope.is_zero)

    first, *others = descent.summands
    assert holds(descent) and not holds(descent, skipped=1)
    assert not holds(replace(descent, summands=tuple(others)))
    assert not holds(replace(descent, summands=(first._replace(size=first.size * 2), *others)))
    assert not holds(replace(descent, multipliers={}))


def test_lasalle_leaves_a_centre_open():
    x, y = sympy.symbols("x y")
    predation = {x: [(1, {x: 1}), (-1, {x: 1, y: 1})], y: [(1, {x: 1, y: 1}), (-1, {y: 1})]}
    assert invariance(predation, [], []) is None
    assert invariance(predation, [], [{x: 1}]).steps == ((x, (y,)),)


def test_the_simplex_method_agrees_with_scipy():
    generator, solved = np.random.default_rng(0), 0
    for _ in range(100):
        A = np.vstack([generator.integers(-4, 3, (5, 4)), -np.ones((1, 4), dtype=int)])
        tight = least_solution([{j: Fraction(int(a)) for j, a in enumerate(row)} for row in A], 0)
        bounds = [(1, 1), *[(0, None)] * 3]
        best = linprog(np.ones(4), A, np.zeros(6), bounds=bounds)
        assert (tight is not None) == best.success
        if tight:
            solved += 1
            within = linprog(np.ones(4), A, np.zeros(6), A[tight], np.zeros(len(tight)), bounds)
            assert within.fun == pytest.approx(best.fun)
    assert solved > 20
