"""What comes along when equations and a table of values are copied out of a paper."""

import pytest
from pytest import approx
from sympy import Symbol

import symepi
from tests.readers.spec.test_plain_text import TEXT, read


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.3", "0.3 d-1"),
        ("0.3", "0.3 d\u20131"),
        ("0.3", "0.3 y\u22121"),
        ("beta = ", "beta \u2248 "),
        ("beta = ", "Effective contact rate beta = "),
        ("gamma = 1/14", "1/gamma = 14 days"),
        ("gamma = 1/14", "1/gamma = 10 + 4"),
        ("N = S + I + R", "N(t) = S(t) + I(t) + R(t)"),
        ("N = S + I + R", "S(t) + I(t) + R(t) = N"),
        ("N = S + I + R", "N = S + I + R\nwith S(0) > 0, I(0) \u2265 0 and R(0) >= 0."),
        (" - gamma*I", " - gamma*I  ....(2)"),
        (" - gamma*I", " - gamma*I ----- (2.1)"),
        (" - gamma*I", " - gamma*I\u2026(2)"),
        ("dS/dt", "\u23a7\n\u23aa\u23a8 dS/dt"),
        ("beta", "\xdf"),
        ("= beta*S*I/N - gamma*I", "\uf03d \uf062SI/N \uf02d \uf067\uf0d7I"),
    ],
)
def test_one_reading(tmp_path, old, new):
    model = read(tmp_path, TEXT.replace(old, new))
    assert symepi.analyze(model).r0.value == approx(0.3 * 14)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0.3", "3.0D-1", "may belong to the number"),
        ("0.3", "0.3 mo^-1", "may belong to the number"),
        ("0.3", "0.3/d", "may belong to the number"),
        ("0.3", "0.3 d\u22121\nd = 0.01", "may belong to the number"),
        ("0.3", "0.3 - transmission", "may be a word"),
        (" - gamma*I", " \u2212\n\u2212 gamma*I", "may repeat"),
        (" - gamma*I", " - (gamma*I)  (3-1)", "equation's number"),
        ("gamma = ", "half of gamma = ", "not the left side"),
    ],
)
def test_two_readings(tmp_path, old, new, words):
    with pytest.raises(symepi.InputError, match=words):
        read(tmp_path, TEXT.replace(old, new))


@pytest.mark.parametrize(("formula", "value"), [("2 k", 0.2), ("1/k", 10), ("30k-1", 2), ("0.3/k", 3)])
def test_a_formula_in_a_parameter_is_no_unit(tmp_path, formula, value):
    model = read(tmp_path, TEXT.replace("0.3", f"{formula}\nk = 0.1"))
    assert float(model.resolve(Symbol("beta")).subs(model.values)) == approx(value)


@pytest.mark.parametrize(
    ("value", "words"), [("0.3 (0.05)", "a product"), ("0.3 (2020)", "a product"), ("1/14\u20131/21", "a difference")]
)
def test_an_entry_of_a_table_is_not_silently_arithmetic(value, words):
    model = symepi.from_equations("I' = -b*I", parameters={"b": value})
    assert f"is read as {words}" in model.notices[0]


@pytest.mark.parametrize(("start", "kind"), [("%PDF-1.4", "a PDF"), ("{\\rtf1", "rich text"), ("PK\x03\x04", "Word")])
def test_a_document_is_refused_as_what_it_is(tmp_path, start, kind):
    with pytest.raises(symepi.InputError, match=kind):
        read(tmp_path, f"{start}\n{TEXT}")
