"""Printed Lyapunov functions, Hopf points, folds and coefficients a. The true formulas are derived independently."""

from fractions import Fraction

import pytest
from pytest import approx

import symepi
from tests.oracle import checked, from_spec

H, F, U = "holds", "fails", "undecided"
MODELS = {
    "sir": "S' = A - b*S*I - m*S\nI' = b*S*I - (m + g + d)*I\nR' = g*I - m*R",
    "sis": "S' = A - b*S*I - m*S + g*I\nI' = b*S*I - (m + g)*I",
    "sirs": "S' = A - b*S*I - m*S + w*R\nI' = b*S*I - (m + g)*I\nR' = g*I - (m + w)*R",
    "seir": "S' = A - b*S*I - m*S\nE' = b*S*I - (m + s)*E\nI' = s*E - (m + g)*I",
    "saturated": "S' = A - b*S*I/(1 + c*I) - m*S\nI' = b*S*I/(1 + c*I) - (m + g)*I",
    "standard": "S' = A - b*S*I/N - m*S\nI' = b*S*I/N - (m + g)*I\nR' = g*I - m*R\nN = S + I + R",
    "treated": "I' = b*(1 - I)*I - g*I - h*I/(1 + c*I)",
    "logistic": "S' = r*S*(1 - S/K) - b*S*I/(1 + c*S)\nI' = b*S*I/(1 + c*S) - k*I",
}
VALUES = {"treated": "b = 2\ng = 1\nh = 2\nc = 8", "logistic": "r = 1\nK = 2\nb = 3\nc = 1\nk = 1"}
HOPF = """bifurcation_parameter = "h"
equations = '''
U' = A - m*U - c*U*J/(1 + s*J)
J' = c*U*J/(1 + s*J) - k*J - h*J/(w + J)
'''
parameters = { A = 16, m = 0.12, c = 0.01, s = 0.001, k = 0.44, w = 7, h = 5 }
"""


def volterra(x):
    return f"({x} - endemic.{x} - endemic.{x}*log({x}/endemic.{x}))"


S, E, I = map(volterra, "SEI")  # noqa: E741
MEAN = "(2 - S/endemic.S - endemic.S/S)"
CASES = {
    "sir": {
        "lyapunov = I": H,
        "lyapunov.derivative = (m + g + d)*(R0*S/dfe.S - 1)*I": H,
        "lyapunov.derivative = (m + g + d)*(R0 - 1)*I": F,
        "lyapunov.derivative <= (m + g + d)*(R0 - 1)*I <= 0": H,
        "lyapunov.derivative <= 2*(m + g + d)*(R0 - 1)*I": F,
        "lyapunov = I + R": F,
        "lyapunov = S - S_0 - S_0*log(S/S_0) + I": H,
        "lyapunov.derivative = -m*(S - S_0)^2/S + (m + g + d)*(R0 - 1)*I": H,
        f"lyapunov = {S} + 2*{I}": F,
        "lyapunov = (S - endemic.S + I - endemic.I)^2/2 + (2*m + g + d)/b*" + I: H,
        r"lyapunov = S - S^* \ln S + I - I^* \ln I": H,
        f"lyapunov.derivative = A*{MEAN}": H,
        "lyapunov.derivative = -A*(S/endemic.S - 1 - log(S/endemic.S) + endemic.S/S - 1 - log(endemic.S/S))": H,
        f"lyapunov.derivative = m*R0*endemic.S*{MEAN}": H,
        f"lyapunov.derivative = m*endemic.S*{MEAN}": F,
        "bifurcation.a = -2*b^2*A/m^2": H,
        "bifurcation.a = 2*b^2*A/m^2": F,
        "bifurcation.hopf = g/m": F,
    },
    "sis": {"lyapunov = " + I: H, "lyapunov.derivative = -b*(I - endemic.I)^2": H},
    "sirs": {"lyapunov = I^2/2": H, f"lyapunov = {S} + {I} + {volterra('R')}": F},
    "seir": {
        "lyapunov = s*E + (m + s)*I": H,
        "lyapunov = E + I": F,
        "lyapunov = E + b*A/(m*(m + g))*I": H,
        f"lyapunov = {S} + {E} + {I}": F,
        f"lyapunov = {S} + {E} + (m + s)/s*{I}": H,
        f"lyapunov = {S} + {E} + b*endemic.S*endemic.I/(s*endemic.E)*{I}": H,
        f"lyapunov.derivative = m*endemic.S*{MEAN} + b*endemic.S*endemic.I"
        "*(3 - endemic.S/S - S*I*endemic.E/(endemic.S*endemic.I*E) - E*endemic.I/(endemic.E*I))": H,
    },
    "saturated": {"lyapunov = I": H, f"lyapunov = {S} + {I}": H},
    "standard": {"lyapunov = I": H, f"lyapunov = {S} + {I}": H},
    # The endemic states solve b (1 - I) = g + h/(1 + c I), which has a double root where (b + c (b - g))^2 = 4 b c h.
    "treated": {
        "bifurcation.fold(h) = 1.5625": H,
        "bifurcation.fold(h) = 1.65": F,
        "bifurcation.fold = 1.5625": U,
        "bifurcation.fold(h) = (b + c*(b - g))^2/(4*b*c)": H,
        "bifurcation.fold(h) = (b + c*(b + g))^2/(4*b*c)": F,
        "bifurcation.fold(g) = b + b/c - 2*sqrt(b*h/c)": H,
        "bifurcation.a = h*c - b": H,
        r"bifurcation.a = 2 (h c - b^*)/g": H,
        "bifurcation.a = h*c - g - h": H,
        "bifurcation.a = h*c - g": F,
        "bifurcation.a = 3.1": H,
        "bifurcation.a = -3.1": F,
    },
    # The trace vanishes where K = 1/c + 2 S*, with S* = k/(b - c k).
    "logistic": {
        "bifurcation.hopf(K) = 2": H,
        "bifurcation.hopf(K) = 2.5": F,
        "bifurcation.hopf(K) = (b + c*k)/(c*(b - c*k))": H,
        "bifurcation.hopf(K) = 1/c + 2*endemic.S": H,
        "bifurcation.hopf(K) = (b + k)/(c*(b - c*k)) + 1": F,
    },
}


def model_of(folder, name):
    values = f"[parameters]\n{VALUES[name]}" if name in VALUES else ""
    return from_spec(folder, f"equations = '''\n{MODELS[name]}\n'''\n{values}")


@pytest.mark.parametrize("name", CASES)
def test_verdicts(tmp_path, name):
    claims = checked(tmp_path, model_of(tmp_path, name), list(CASES[name]))
    assert dict(zip(CASES[name], (claim["verdict"] for claim in claims), strict=True)) == CASES[name]


def test_a_hopf_point_in_numbers(tmp_path):
    says = ["bifurcation.hopf = 5.53078", "bifurcation.hopf = 5.6"]
    right, wrong = checked(tmp_path, from_spec(tmp_path, HOPF), says)
    assert (right["verdict"], right["about"], wrong["verdict"]) == (H, "bifurcation.hopf", F)
    assert wrong["correct"] == approx(5.53078, abs=1e-5)


def test_the_counterexample_to_a_function_is_one(tmp_path):
    model = from_spec(tmp_path, "equations = '''\nU' = A - c*U*J - m*U\nJ' = c*U*J - k*J\n'''")
    (claim,) = checked(tmp_path, model, ["lyapunov = (U - endemic.U)^2 + (J - endemic.J)^2"])
    a, c, m, k, u, j = (Fraction(claim["counterexample"][name]) for name in "AcmkUJ")
    u_star, j_star = k / c, a / k - m / c
    assert claim["verdict"] == F and j_star > 0 and u + j <= a / min(m, k)
    assert (u - u_star) * (a - c * u * j - m * u) + (j - j_star) * (c * u * j - k * j) > 0


def test_a_wrong_derivative_is_mended(tmp_path):
    says = [f"lyapunov = {S} + {I}", "lyapunov.derivative = A*(2 + S/endemic.S - endemic.S/S)"]
    _, claim = checked(tmp_path, model_of(tmp_path, "sir"), says)
    assert claim["verdict"] == F and "endemic.S" in claim["diagnosis"]["edit"]
    (_, mended) = checked(tmp_path, model_of(tmp_path, "sir"), [says[0], f"lyapunov.derivative = {claim['correct']}"])
    assert mended["verdict"] == H


def test_starred_values_in_the_shorthand(tmp_path):
    shorthand = {"x": "S/S^*", "y": "I/I^*", "N": "S + I"}
    says = [
        "lyapunov = endemic.S*(x - 1 - log(x)) + endemic.I*(y - 1 - log(y))",
        "lyapunov.derivative = A*(2 - x - 1/x)",
    ]
    assert [claim["verdict"] for claim in checked(tmp_path, model_of(tmp_path, "sir"), says, shorthand)] == [H, H]


def test_what_is_left_open_is_not_refuted(tmp_path):
    claims = ["lyapunov.derivative = -I", {"says": "lyapunov = E + c1*I", "symbols": ["c1"]}]
    assert [claim["verdict"] for claim in checked(tmp_path, model_of(tmp_path, "seir"), claims)] == [U, U]


@pytest.mark.parametrize("says", ["lyapunov <= I", "bifurcation.a(b) = 1", "bifurcation.hopf(S) = 1"])
def test_bad_sentences_are_errors(tmp_path, says):
    with pytest.raises(symepi.InputError):
        checked(tmp_path, model_of(tmp_path, "sir"), [says])
