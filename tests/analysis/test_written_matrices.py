"""F, V, K and the spectrum at the disease-free state, against closed forms for SEIR and for a host and a vector."""

import numpy as np
import sympy
from pytest import approx

import symepi
from tests.oracle import analysed

SEIR = "S' = L - b*S*I - m*S; E' = b*S*I - (s + m)*E; I' = s*E - (g + m)*I"
VALUES = {"L": 4, "b": 3, "m": 1, "s": 2, "g": 1}
L, b, m, s, g = sympy.symbols("L b m s g")


def test_the_matrices_of_seir():
    results = analysed(SEIR, **VALUES)
    r0 = results.r0
    expected = [[0, b * L / m], [0, 0]], [[s + m, 0], [-s, g + m]], [[b * L * s / (m * (s + m) * (g + m))]]
    for matrix, entries in zip((r0.F, r0.V, r0.K), expected, strict=True):
        difference = results.expand(sympy.ImmutableMatrix(matrix.entries)) - sympy.Matrix(entries)
        assert difference.applyfunc(sympy.cancel).is_zero_matrix
    data = symepi.to_json(results, only=["r0"])["r0"]
    assert (data["V"]["classes"], data["V"]["values"]) == (["E", "I"], [[3, 0], [-2, 2]])
    assert (data["K"]["classes"], data["eigenvector"]) == (["E"], {"E": 1})


def test_the_eigenvector_of_a_host_and_a_vector():
    r0 = analysed("x' = a*(1 - x)*y - x; y' = c*(1 - y)*x - y", a=9, c=1).r0
    assert r0.eigenvector == approx({"x": 3 / 4, "y": 1 / 4})


def test_tied_strains_have_no_dominant_eigenvector():
    strains = "S' = 1 - S*(a*I + c*J) - S; I' = a*S*I - I; J' = c*S*J - J"
    assert analysed(strains, a=2, c=2).r0.eigenvector is None
    assert analysed(strains, a=2, c=3).r0.eigenvector == {"I": 0, "J": 1}


def test_the_spectrum_at_the_disease_free_state():
    dfe = analysed(SEIR, **VALUES).dfe
    jacobian = [[-1, 0, -12], [0, -3, 12], [0, 2, -2]]
    assert dfe.eigenvalues == approx(sorted(np.linalg.eigvals(jacobian), reverse=True))
    linear, quadratic = dfe.characteristic
    assert linear.eigenvalue == -m
    assert {each.name: each.value for each in quadratic.conditions} == {"a1": 5, "a2": -18}


def test_a_long_chain_leaves_its_entries_to_python():
    stages = "; ".join(f"E{n}' = s*E{n - 1} - s*E{n}" for n in range(1, 14))
    results = analysed(f"S' = 1 - b*S*E13 - S; E0' = b*S*E13 - s*E0; {stages}", b=2, s=1)
    data = symepi.to_json(results, only=["r0", "dfe"])
    assert data["r0"]["V"]["entries"] is None and data["dfe"]["characteristic"] is None
    assert results.r0.V.entries[13][12:] == (-s, s)


def test_the_plain_view_is_short_and_says_how_to_get_the_rest(run):
    short, full = run("analyze", "vsiqr")[1], run("analyze", "vsiqr", "--all")[1]
    assert len(short.splitlines()) <= 60 and "--all" in short and "F =" in short
    assert "Routh-Hurwitz" not in short and "R0 = 1 when" in full
    assert "Routh-Hurwitz conditions a1 > 0, a2 > 0" in run("analyze", "masks", "--only", "dfe")[1]
