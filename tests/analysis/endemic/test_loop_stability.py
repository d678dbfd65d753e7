"""Local stability by phase and by moduli, against the eigenvalues of a Jacobian that SymPy and NumPy make alone."""

import numpy as np
import pytest
import sympy

import symepi
from symepi.algebra.proofs.checker import verify
from symepi.analysis.endemic import moduli, phase
from tests.published import published

SEIRS = """
S' = A - lam*S - m*S + w*R
E' = lam*S - (k + m)*E
I' = k*E - (g + m + d)*I
R' = g*I - (m + w)*R
"""
SVEIR = """
S' = A - lam*S - (m + v)*S + w*V
V' = v*S - lam*V/(1 + e) - (m + w)*V
E' = lam*(S + V/(1 + e)) - (k + m)*E
I' = k*E - (g + m + d)*I
R' = g*I - m*R
"""
VECTORS = """
U' = B - c*U*X - n*U
L' = c*U*X - (n + j)*L
Y' = j*L - n*Y
"""
LOGISTIC_VECTORS = """
M = U + L + Y
U' = (B + n)*M - c*U*X - (n + z*M)*U
L' = c*U*X - (n + z*M + j)*L
Y' = j*L - (n + z*M)*Y
"""
LARVAE = "Q' = e*(1 - Q/K)*(U + L + Y) - (h + z)*Q\n"
THREE_STAGES_OF_IMMUNITY = """
S' = A - lam*S - m*S + w*R3
I' = lam*S - (g + m)*I
R1' = g*I - (m + w)*R1
R2' = w*R1 - (m + w)*R2
R3' = w*R2 - (m + w)*R3
"""
STABLE = {
    "standard incidence": (phase, SEIRS + "lam = b*I/(S + E + I + R)"),
    "saturation": (phase, SEIRS + "lam = b*I/(1 + a*I)"),
    "reservoir": (phase, SEIRS + "P' = q*I - u*P\nlam = b*I + c*P/(K + P)"),
    "leaky vaccine and deaths": (phase, SVEIR + "lam = b*I/(S + V + E + I + R)"),
    "relapse": (
        phase,
        """
        S' = A - b*S*I/(S + I + R) - m*S + w*R
        I' = b*S*I/(S + I + R) + r*R - (g + m + d)*I
        R' = g*I - (m + r + w)*R
        """,
    ),
    "leaky vaccine": (moduli, SVEIR + "lam = b*I"),
    "vectors": (moduli, SEIRS + VECTORS + "lam = b*Y\nX = I"),
    "logistic vectors": (moduli, SEIRS + LOGISTIC_VECTORS + "lam = b*Y\nX = I"),
    "an aquatic stage": (moduli, SEIRS + LARVAE + VECTORS.replace("B", "h*Q") + "lam = b*Y\nX = I"),
    "vectors on a constant population": (
        moduli,
        SEIRS.replace(" + d", "") + VECTORS + "N = S + E + I + R\nlam = b*Y/N\nX = I/N",
    ),
}
SILENT = {
    "a long immunity": THREE_STAGES_OF_IMMUNITY + "lam = b*I",
    "a long immunity, with vectors": THREE_STAGES_OF_IMMUNITY + VECTORS + "lam = b*Y\nX = I",
    "a force that rises faster than linearly": SEIRS + "lam = b*I*(1 + a*I)",
    "hosts that die, and so raise the bites on the others": SEIRS + VECTORS + "N = S+E+I+R\nlam = b*Y/N\nX = I/N",
    "a return to one of several hosts": SVEIR.replace("w*V", "w*V + g*I", 1).replace("R' = g*I - m*R", "lam = b*I"),
    "logistic vectors that the infection kills": SEIRS + LOGISTIC_VECTORS.rstrip() + " - v*Y\nlam = b*Y\nX = I",
    "a state with an empty class": SEIRS + VECTORS + "lam = b*(I + Y)\nX = Y",
}


def analysed(equations):
    return symepi.analyze(symepi.from_equations(equations))


def abscissas(model, draws):
    """The largest real part of an eigenvalue, at endemic states with R0 > 1 for random rates."""
    classes, parameters = list(model.equations), [p.symbol for p in model.parameters]
    right = sympy.Matrix(list(model.equations.values()))
    rates = sympy.lambdify([classes, parameters], list(right))
    jacobian = sympy.lambdify([classes, parameters], right.jacobian(classes))
    random = np.random.RandomState(0)
    for _ in range(draws):
        values = 10 ** random.uniform(-1.5, 1, len(parameters))
        values[parameters.index(sympy.Symbol("b"))] *= 30
        x = np.ones(len(classes))
        for _ in range(150):  # each class is put where its inflow and its outflow balance
            outflow = np.maximum(-np.diag(jacobian(x, values)), 0) + abs(np.array(rates(x, values))) / x + 1e-3
            x = x + 0.9 * np.array(rates(x, values)) / outflow
        for _ in range(10):
            x = x - np.linalg.lstsq(jacobian(x, values), rates(x, values), rcond=None)[0]
        if x.min() > 1e-6 and np.allclose(rates(x, values), 0, atol=1e-10):
            yield np.linalg.eigvals(jacobian(x, values)).real.max()


@pytest.mark.parametrize("name", STABLE)
def test_what_is_proved_has_stable_eigenvalues(name):
    method, equations = STABLE[name]
    results = analysed(equations)
    proof = method.attempt(results.derivation)
    assert all(verify(proved.certificate) for proved in proof.signs)
    found = list(abscissas(results.model, 15))
    assert len(found) >= 3
    assert max(found) < 0


@pytest.mark.parametrize("name", SILENT)
def test_a_failed_hypothesis_leaves_both_methods_silent(name):
    steps = analysed(SILENT[name]).derivation
    assert steps.endemic.faces
    assert phase.attempt(steps) is None
    assert moduli.attempt(steps) is None


def test_seven_classes_with_standard_incidence_and_deaths():
    assert published("quarantine_isolation").endemic.stable_above_threshold.method == "phase"


def test_the_report_names_each_polynomial_that_was_checked(tmp_path):
    results = published("quarantine_isolation")
    symepi.write_report(results, tmp_path)
    (text,) = [path.read_text() for path in tmp_path.glob("*.tex")]
    assert all(f"${proved.sign.quantity}$" in text for proved in results.endemic.stable_above_threshold.proofs)


def test_treatment_that_fails_and_immunity_that_wanes():
    equations = """
    U' = A - c*U*J + w*Z - m*U
    L' = c*U*J + (1 - f)*q*T - (m + e)*L
    J' = e*L + f*q*T - (m + h + v1)*J
    T' = h*J - (m + q + v2 + r)*T
    Z' = r*T - (m + w)*Z
    """
    endemic = analysed(equations).endemic
    statement = endemic.stable_above_threshold
    assert statement.status == "proved"
    assert any(proved.certificate.covering for proved in statement.proofs)
    (factor,) = endemic.characteristic[0].factors
    assert factor.oscillation.name == "Delta_4"
    assert all(condition.status == "proved" for condition in factor.conditions)


@pytest.mark.parametrize("name", ["seiahrs", "quarantine_waning"])
def test_the_phase_leads_to_an_unstable_state(name):
    results = published(name)
    values = results.endemic.stable_above_threshold.counterexample
    numbers = {sympy.Symbol(p): sympy.Rational(value) for p, value in values.items()}
    classes = list(results.model.equations)
    right = sympy.Matrix(list(results.model.equations.values())).xreplace(numbers)
    (point,) = results.derivation.search.certain_states({sympy.Symbol(p): v for p, v in values.items()}).states
    state = {x: sympy.Rational(point[x]) for x in classes}
    assert max(map(abs, right.xreplace(state))) < 1e-20
    assert np.linalg.eigvals(np.array(right.jacobian(classes).xreplace(state), dtype=float)).real.max() > 0
