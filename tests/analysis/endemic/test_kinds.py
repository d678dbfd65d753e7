"""Several kinds of endemic state, against simulation and the eigenvalues of a Jacobian that SymPy makes alone."""

from functools import cache

import numpy as np
import pytest
import sympy
from scipy.integrate import odeint

import symepi
from symepi.report.json_view import to_json
from symepi.report.latex.document import Document
from tests.oracle import analysed, evaluate, shipped
from tests.published import published

KILLER_CELLS = """
H' = A - m*H - c*H*P
C' = c*H*P - a*C - p*C*K
P' = k*C - u*P
K' = s*C*K - q*K
"""
CLOSED_SIS = """
U' = g*A + h*B - a*U*A - b*U*B
A' = a*U*A - g*A
B' = b*U*B - h*B
"""
MODELS = {
    "killer cells": KILLER_CELLS,
    "saturating killer cells": KILLER_CELLS.replace("c*H*P", "c*H*P/(1 + n*P)"),
    "antibodies too": KILLER_CELLS.replace("u*P", "u*P - f*P*W") + "W' = g*P*W - w*W",
    "latent strains": """
        S' = L - a*S*I - b*S*J - m*S
        E' = a*S*I - (e + m)*E
        I' = e*E - g*I
        J' = b*S*J - h*J
    """,
    "superinfection": """
        S' = L - a*S*I - b*S*J - m*S
        I' = a*S*I + d*I*J - g*I
        J' = b*S*J - d*I*J - h*J
    """,
    "mutation": """
        S' = L - a*S*I - b*S*J - m*S
        I' = a*S*I - (e + g)*I
        J' = b*S*J + e*I - h*J
    """,
}
CLEAR = 0.15
"""Conditions nearer to 0 than this would take a long simulation."""


@cache
def results_of(name):
    return analysed(MODELS[name]) if name in MODELS else published(name)


def written_out(results, formulas):
    return [results.expand(formula) for formula in formulas]


def are_same(first, second):
    return sympy.cancel(first - sympy.sympify(second, {x.name: x for x in first.free_symbols})) == 0


class Numbers:
    """A model's right sides and their Jacobian as functions of a state and of the parameters."""

    def __init__(self, model):
        self.classes = list(model.classes)
        self.parameters = [p.symbol for p in model.parameters]
        rights = sympy.Matrix([model.equations[x] for x in self.classes])
        self.rights = sympy.lambdify([self.classes, self.parameters], list(rights))
        self.jacobian = sympy.lambdify([self.classes, self.parameters], rights.jacobian(self.classes))

    def limit(self, occupied, values):
        """Where a solution ends that starts with just these classes."""
        start = np.array([float(x.name in occupied) for x in self.classes])
        return odeint(lambda y, _: self.rights(y * start, values) * start, start, [0, 3000], mxstep=50_000)[-1]

    def function(self, formulas):
        return sympy.lambdify([self.parameters], list(formulas))


@pytest.mark.parametrize("name", [*MODELS, "immune_response", "mpox_rodents"])
def test_the_conditions_agree_with_simulation_and_eigenvalues(name):
    results = results_of(name)
    numbers, random = Numbers(results.model), np.random.default_rng(7)
    everyone = [x.name for x in numbers.classes]
    seen = set()
    for branch in results.endemic.branches:
        inside = np.array([x in branch.classes for x in everyone])
        exists_if = numbers.function(written_out(results, branch.exists_if))
        stable_if = numbers.function(written_out(results, branch.stable_if or ()))
        invasion = numbers.function(written_out(results, [each.formula for each in branch.invasion]))
        for _ in range(25):
            values = np.exp(random.uniform(-1.2, 1.2, len(numbers.parameters)))
            for n, p in enumerate(numbers.parameters):
                values[n] *= 6 if p.name in ("A", "L", "beta", "lambda", "beta2", "beta3") else 1
            if any(abs(c) < CLEAR for c in [*exists_if(values), *stable_if(values)]):
                continue
            state = numbers.limit(branch.classes, values)
            exists = bool(np.all(state[inside] > 1e-6))
            assert exists == all(c > 0 for c in exists_if(values))
            if not exists:
                continue
            jacobian = numbers.jacobian(state, values)
            for each, number in zip(branch.invasion, invasion(values), strict=True):
                own = [everyone.index(x) for x in each.classes]
                assert (max(np.linalg.eigvals(jacobian[np.ix_(own, own)]).real) > 0) == (number > 1)
            is_stable = max(np.linalg.eigvals(jacobian).real) < 0
            seen.add(is_stable)
            if branch.stable_if is not None:
                assert is_stable == all(c > 0 for c in stable_if(values))
            if branch.globally_stable.status == "proved" and all(number < 1 for number in invasion(values)):
                assert numbers.limit(everyone, values) == pytest.approx(state, rel=1e-3, abs=1e-5)
    assert seen == {True, False}


def test_an_immune_response_has_a_second_threshold():
    results = results_of("killer cells")
    without, with_response = results.endemic.branches
    [invasion] = without.invasion
    assert invasion.classes == ("K",)
    assert are_same(results.expand(invasion.formula), "s/q*(A/a - m*u/(c*k))")
    assert without.exists_if == (results.r0.symbol - 1,)
    assert without.stable_if == (1 - invasion.symbol,)
    assert with_response.exists_if == (invasion.symbol - 1,)
    assert with_response.stable_if == with_response.invasion == ()
    assert without.globally_stable.status == with_response.globally_stable.status == "proved"
    assert "$K$\nsets in" in Document(results).section("summary")


@pytest.mark.parametrize(
    "equations", [CLOSED_SIS, "Z' = b*Z*M - h*Z\nM' = -a*M*Y + h*Z - b*M*Z + g*Y\nY' = -g*Y + a*Y*M"]
)
def test_competitive_exclusion_whatever_the_names(equations):
    results = analysed(equations)
    ratios = set()
    for branch in results.endemic.branches:
        [invasion] = branch.invasion
        ratios.add(sympy.cancel(results.expand(invasion.formula)))
        assert branch.stable_if == (1 - invasion.symbol,)
        assert branch.globally_stable.status == "proved"
    assert ratios == {sympy.sympify("a*h/(b*g)"), sympy.sympify("b*g/(a*h)")}
    assert results.endemic.unique_above_threshold.status == "refuted"


def test_the_json_and_the_report_say_which_strain_wins():
    results = shipped("two_strain")
    data = to_json(results, only=["endemic"])
    values = {p.name: float(value) for p, value in results.model.values.items()}
    first, second = data["endemic"]["branches"]
    assert first["invasion"][0]["classes"] == ["I2"]
    assert first["invasion"][0]["value"] == pytest.approx((0.45 / 0.12) / (0.5 / 0.22))
    assert evaluate(first["stable_if"][0], values, data["abbreviations"]) < 0
    assert evaluate(second["stable_if"][0], values, data["abbreviations"]) > 0
    assert second["globally_stable"]["status"] == "proved"
    assert "The infection in $I_{2}$ wins, and excludes\n$I_{1}$" in Document(results).section("summary")


def test_invasion_numbers_without_a_formula_have_a_value():
    results = published("hiv_tb")
    numbers = Numbers(results.model)
    values = [float(results.model.values[p]) for p in numbers.parameters]
    for branch in results.endemic.branches:
        [invasion] = branch.invasion
        jacobian = numbers.jacobian(numbers.limit(branch.classes, values), values)
        assert max(np.linalg.eigvals(jacobian).real) > 0
        assert invasion.value > 1
        assert branch.stable_if is None


def test_an_only_branch_takes_its_conditions_from_r0():
    results = analysed("S' = L - b*S*I - m*S\nI' = b*S*I - g*I")
    [branch] = results.endemic.branches
    assert (branch.exists_if, branch.stable_if, branch.invasion) == ((results.r0.symbol - 1,), (), ())
    assert branch.globally_stable.status == "proved"
    assert results.derivation.kinds is None


def test_no_existence_condition_where_states_lie_below_the_threshold():
    results = analysed("S' = L - b*S*I - m*S\nI' = b*(S + c*R)*I - (g + m)*I\nR' = g*I - b*c*R*I - m*R")
    assert results.endemic.none_below_threshold.status == "refuted"
    assert results.endemic.branches[0].exists_if is None


def test_no_global_claim_where_an_invader_helps_itself():
    """Many J can take over from a state that a few cannot invade."""
    results = analysed("S' = L - a*S*I - b*S*J - c*S*J^2 - m*S\nI' = a*S*I - g*I\nJ' = b*S*J + c*S*J^2 - h*J")
    [branch] = [each for each in results.endemic.branches if each.classes == ("S", "I")]
    assert branch.stable_if == (1 - branch.invasion[0].symbol,)
    assert branch.globally_stable.status == "undecided"
    assert "No Lyapunov function" in branch.globally_stable.reason


def test_no_stability_is_claimed_under_a_delay():
    results = symepi.analyze(symepi.from_equations(KILLER_CELLS.replace("s*C*K", "s*C(t - tau)*K(t - tau)")))
    for branch in results.endemic.branches:
        assert branch.stable_if is None
        assert branch.globally_stable.status == "undecided"


def test_a_vaccine_against_one_strain_lets_both_coexist():
    """The states without the first strain do not depend on its rate, along which Hopf points are looked for."""
    results = analysed("""
        S' = L - b1*S*I1 - b2*S*I2 - (v + mu)*S
        V' = v*S - k*V*I2 - mu*V
        I1' = b1*S*I1 - a1*I1
        I2' = b2*S*I2 + k*V*I2 - a2*I2
    """)
    branches = to_json(results)["endemic"]["branches"]
    assert [branch["globally_stable"]["status"] for branch in branches] == ["proved"] * 3
