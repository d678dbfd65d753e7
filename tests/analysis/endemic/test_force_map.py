"""Uniqueness from the map of forces, and the formulas in the mean times, against numerical solutions."""

import numpy as np
import pytest
import sympy
from scipy.optimize import root

import symepi
from symepi.algebra.printing.formulas import definitions_for
from symepi.analysis.derivation import Derivation
from symepi.analysis.endemic import one_force, sublinear_forces
from tests import large_models
from tests.oracle import evaluate, jacobian, values_of
from tests.published import FOLDER

RESERVOIR = """
x = c1*C + c2*J + c3*W/(K + W)
U' = A + w*V - x*U - (n + m)*U
V' = n*U + z*Z - (w + m)*V
J' = f*x*U + a*Z + e*C - (h + r1 + v1 + m)*J
C' = (1 - f)*x*U - (e + r2 + v2 + m)*C
H' = h*J - (r3 + v3 + m)*H
Z' = r1*J + r2*C + r3*H - (a + z + m)*Z
W' = s1*J + s2*C - u*W
"""


def sirs(incidence):
    return f"S' = A - {incidence} - m*S + w*R; I' = {incidence} - (g + d + m)*I; R' = g*I - (w + m)*R"


def host_vector(bites, deaths="0", vectors="Sv' = B - c*Sv*I/N - n*Sv; Iv' = c*Sv*I/N - n*Iv"):
    hosts = f"S' = A - {bites} - m*S + w*R; I' = {bites} - (g + m + {deaths})*I; R' = g*I - (w + m)*R"
    return f"N = S + I + R; {hosts}; {vectors}"


LOGISTIC_VECTORS = "M = Sv + Iv; Sv' = B + h*M - c*Sv*I/N - (n + a*M)*Sv; Iv' = c*Sv*I/N - (n + a*M)*Iv"
PROVED = {
    "media": (one_force, sirs("b*S*I*exp(-a*I)")),
    "escape": (one_force, sirs("b*S*(1 - exp(-a*I))")),
    "inhibition": (one_force, sirs("b*S*I/(1 + a*I^2)")),
    "crowding": (one_force, sirs("b*S*I/(1 + a*S + c*I)")),
    "case fatality": (
        one_force,
        "N = U + J + Z; U' = A - c*U*J/N - m*U; J' = c*U*J/N - (r + m)*J/(1 - f); Z' = r*J - m*Z",
    ),
    "reservoir": (one_force, RESERVOIR),
    "vector": (sublinear_forces, host_vector("b*S*Iv/N")),
    "logistic vector": (sublinear_forces, host_vector("b*S*Iv/N", vectors=LOGISTIC_VECTORS)),
    "groups": (
        sublinear_forces,
        """f1 = b11*I1/(S1 + I1) + b12*I2/(S2 + I2); f2 = b21*I1/(S1 + I1) + b22*I2/(S2 + I2)
        S1' = A1 - f1*S1 - m*S1 + g1*I1; I1' = f1*S1 - (g1 + d1 + m)*I1
        S2' = A2 - f2*S2 - m*S2 + g2*I2; I2' = f2*S2 - (g2 + d2 + m)*I2""",
    ),
    "travel of the infected": (
        sublinear_forces,
        """S1' = A1 - b1*S1*I1 - m*S1; I1' = b1*S1*I1 - (k + t1)*I1 + t2*I2
        S2' = A2 - b2*S2*I2 - m*S2; I2' = b2*S2*I2 - (k + t2)*I2 + t1*I1""",
    ),
}
SILENT = {
    "rising contacts": sirs("b*S*I*(1 + a*I)"),
    "rising exponential": sirs("b*S*I*exp(a*I)"),
    "bites on fewer hosts": host_vector("b*S*Iv/N", deaths="d"),
    "reinfection": """S' = A - b*S*I - m*S; I' = b*S*I + c*R*I - (g + m)*I; R' = g*I - c*R*I - m*R""",
    "two strains": "S' = A - b*S*I - c*S*J - m*S; I' = b*S*I - (g + m)*I; J' = c*S*J - (h + m)*J",
    "logistic vectors that die of it": host_vector("b*S*Iv/N", vectors=LOGISTIC_VECTORS + " - d*Iv"),
}


def model_of(equations):
    return symepi.from_equations(equations.replace("; ", "\n"))


def states_and_growth(model, values, random):
    """The endemic states that Newton's method finds, and the rightmost eigenvalue where the infected are absent."""
    classes = list(model.classes)
    infected = np.array([x.name[0] not in "SUVR" for x in classes])
    rights = sympy.Matrix([model.equations[x] for x in classes]).xreplace(values)
    field = sympy.lambdify([classes], list(rights))
    slopes = sympy.lambdify([classes], rights.jacobian(classes))

    def settled(occupied):
        def state(logarithms):
            return np.where(occupied, np.exp(np.clip(logarithms, -30, 30)), 0)

        def per_head(logarithms):
            return np.where(occupied, field(state(logarithms)) / np.exp(np.clip(logarithms, -30, 30)), logarithms)

        found = []
        for _ in range(12):
            with np.errstate(all="ignore"):
                solution = root(per_head, random.normal(-1, 1.5, len(classes)))
            is_new = not any(np.allclose(state(solution.x), known, rtol=1e-4) for known in found)
            if np.abs(solution.fun).max() < 1e-7 and solution.x.min() > -15 and is_new:
                found.append(state(solution.x))
        return found

    [free] = settled(np.array([x.name[0] in "SUV" for x in classes]))
    growth = np.linalg.eigvals(slopes(free)[np.ix_(infected, infected)]).real.max()
    return settled(np.full(len(classes), True)), growth


@pytest.mark.parametrize("name", PROVED)
def test_a_proof_agrees_with_the_number_of_states(name):
    method, equations = PROVED[name]
    model = model_of(equations)
    assert method.attempt(Derivation(model))
    random = np.random.default_rng(7)
    for strength in (0.2, 3, 12):
        values = {}
        for p in model.parameters:
            values[p.symbol] = random.uniform(0.2, 0.9) * (strength if p.symbol.name[0] in "bc" else 1)
        states, growth = states_and_growth(model, values, random)
        assert len(states) == int(growth > 0)


@pytest.mark.parametrize("name", SILENT)
def test_a_failed_hypothesis_leaves_both_methods_silent(name):
    steps = Derivation(model_of(SILENT[name]))
    for method in (one_force, sublinear_forces):
        assert method.attempt(steps) is None
        assert method.below_threshold(steps) is None


def test_a_reservoir_has_no_state_below_the_threshold_but_may_have_two_above():
    steps = Derivation(symepi.load(FOLDER / "mpox_rodents.toml"))
    assert sublinear_forces.below_threshold(steps)
    assert sublinear_forces.attempt(steps) is None


@pytest.mark.parametrize("spec", [large_models.groups(30), large_models.chain(100)], ids=["groups", "chain"])
def test_large_models_are_proved_unique(spec, tmp_path):
    (tmp_path / "large.toml").write_text(spec)
    assert Derivation(symepi.load(tmp_path / "large.toml")).verdicts.proof("unique_above_threshold")


@pytest.mark.parametrize(
    "name", ["quarantine_isolation", "quarantine_waning", "sairs_vaccination", "seiahrs", "two_saturating_routes"]
)
def test_the_formulas_are_short_and_give_the_numerical_point(name):
    model = symepi.load(FOLDER / f"{name}.toml")
    steps = Derivation(model)
    endemic = steps.endemic
    [branch] = endemic.branches
    formulas = [*branch.polynomial.coefficients, *branch.in_terms_of_root.values(), *(branch.formulas or {}).values()]
    names = {x.name: model.text(value) for x, value in definitions_for(formulas, endemic.scope).items()}
    lines = [*map(model.text, formulas), *(text for x, text in names.items() if x != "R0")]
    assert max(map(len, lines)) <= 100

    [found] = steps.at_values.points
    point, values = dict(found.values), values_of(model)
    rates = [evaluate(model.text(right), values | point) for right in model.equations.values()]
    assert np.abs(rates).max() < 1e-9 * max(point.values())
    force = evaluate(model.text(branch.polynomial.force), values | point, names)
    values[branch.polynomial.variable] = force
    coefficients = [evaluate(model.text(c), values, names) for c in branch.polynomial.coefficients]
    assert max(np.roots(coefficients)) == pytest.approx(force, rel=1e-6)
    for state in filter(None, [branch.in_terms_of_root, branch.formulas]):
        assert {x: evaluate(model.text(value), values, names) for x, value in state.items()} == pytest.approx(point)


def test_relapse_with_a_reservoir_gives_a_quadratic():
    model = model_of(RESERVOIR)
    endemic = Derivation(model).endemic
    [branch] = endemic.branches
    random = np.random.default_rng(3)
    values = {p.symbol: random.uniform(0.2, 0.9) * (40 if p.symbol.name[0] == "c" else 1) for p in model.parameters}
    [state], _ = states_and_growth(model, values, random)

    formulas = [*branch.polynomial.coefficients, *branch.in_terms_of_root.values()]
    names = {x.name: model.text(value) for x, value in definitions_for(formulas, endemic.scope).items()}
    numbers = {p.name: value for p, value in values.items()}
    a, b, c = (evaluate(model.text(coefficient), numbers, names) for coefficient in branch.polynomial.coefficients)
    numbers[branch.polynomial.variable] = max(np.roots([a, b, c]))
    found = [evaluate(model.text(value), numbers, names) for value in branch.in_terms_of_root.values()]
    assert found == pytest.approx(state, rel=1e-5)


@pytest.mark.parametrize("name", ["seiahrs", "sairs_vaccination", "two_saturating_routes"])
def test_the_mean_times_give_null_vectors_at_the_threshold(name):
    model = symepi.load(FOLDER / f"{name}.toml")
    steps = Derivation(model)
    [expansion] = steps.centre_manifolds.expansions
    assert expansion.negative

    # R0 is proportional to the transmission rates together.
    values = dict(steps.r0.scope.values)
    r0 = steps.r0.scope.value(steps.r0.cycles[0].trace)
    values |= {p: value / r0 for p, value in values.items() if p.name.startswith("beta")}
    scope = steps.centre_manifolds.scope.fork(values)
    point = {x.name: float(scope.value(value)) for x, value in steps.free.state.items()}
    rights = {x.name: model.text(right) for x, right in model.equations.items()}
    matrix = jacobian(rights, list(rights), {p.name: float(value) for p, value in values.items()} | point)

    def vector(names):
        return np.array([float(scope.value(scope.variable(names[x]))) if x in names else 0 for x in model.classes])

    left, right = vector(expansion.centre.left), vector(expansion.centre.right)
    assert np.abs(left @ matrix).max() < 1e-9 * np.abs(left).max()
    assert np.abs(matrix @ right).max() < 1e-9 * np.abs(right).max()
