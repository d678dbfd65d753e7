import codecs

import pytest

import symepi
from tests.oracle import checked, from_spec, same_equations

SI = {"S": "mu - beta*S*I - mu*S", "I": "beta*S*I - (gamma + mu)*I"}
SPEC = '''name = "Caf\xe9"
equations = """
S' = mu - beta*S*I - mu*S
I' = beta*S*I - (gamma + mu)*I
"""
[parameters]
mu = 0.1
beta = 0.4
gamma = 0.1
'''


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + SPEC.encode(),
        *(SPEC.encode(encoding) for encoding in ("utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252")),
        SPEC.replace("\n", "\r\n").encode(),
        SPEC.replace("\xe9", "e\u0301").encode(),
        SPEC.replace("mu*S", "\xb5\xb7S").replace(" - ", " \u2013 ").replace("'", "\u2019").encode("cp1252"),
    ],
)
def test_files_as_windows_saves_them(tmp_path, data):
    (tmp_path / "a.toml").write_bytes(data)
    model = symepi.load(tmp_path / "a.toml")
    assert model.name == "Caf\xe9" and same_equations(model, SI)
    assert any("Windows-1252" in notice for notice in model.notices) == (b"f\xe9" in data)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("beta", "\u03b2"),
        ("beta*S*I", "beta S I"),
        ("beta*S*I", "\u03b2SI"),
        ("beta*S*I", "\U0001d6fd\U0001d446\U0001d43c"),
        ("*", "\xb7"),
        ("-", "\u2212"),
        ("'", "\u2032"),
        (" ", "\xa0"),
        ("S'", "\u1e60"),
        ("S'", "dS(t)/dt"),
        ("S'", "d/dt S(t)"),
        ("S*I", "S(t) I(t)"),
        ("(gamma + mu)*I", "[gamma + mu] I"),
        ("(gamma + mu)*I", "I(gamma +\n  mu).   (2)"),
        (" - mu*S", "\n  - mu*S,"),
        ("S' =", "S'\n ="),
        ("mu*S", "0,5 mu*S - 0,5*mu*S"),
        ("0.4", "0,4"),
        ("0.4", ".4"),
        ("0.4", "{ value = 0,4, max = 1 }"),
        ("0.4", "4e\u22121"),
        ('"Caf\xe9"', "\u201cCaf\xe9\u201d"),
        ('"""', "\u201d\u201d\u201d"),
        ("name", "```toml\nname"),
    ],
)
def test_pasted_text(tmp_path, old, new):
    model = from_spec(tmp_path, SPEC.replace(old, new))
    assert same_equations(model, SI) and symepi.analyze(model).r0.value == 2


def test_scripts():
    model = symepi.from_equations("S\u2081\u2032 = \u03b2\u2095S\u2081I\xb2 - \u03bc\u0302\nI' = S\u2081\u207b\xb9")
    assert same_equations(model, {"S_1": "beta_h*S_1*I^2 - mu_hat", "I": "1/S_1"})


def test_greek_in_options_flows_and_claims(tmp_path):
    model = from_spec(tmp_path, SPEC, values={"\u03b2": "0,8"})
    assert checked(tmp_path, model, ["R\u2080 = \u03b2/(\u03b3 + \u03bc)", "R0 = 4"])[1]["verdict"] == "holds"
    flows = from_spec(tmp_path, 'flows = ["S \u2192 I: \u03b2SI"]')
    assert same_equations(flows, {"S": "-beta*S*I", "I": "beta*S*I"})


@pytest.mark.parametrize(
    ("right", "words"),
    [
        ("\u03b2h S", "one name or a product"),
        ("a/b S", "part of the denominator"),
        ("a*S b*S", "operator is missing"),
        ("S 2", "operator is missing"),
        ("1,000*S", "decimals or thousands"),
        ("f(S)", "not a function"),
        ("tanh(a + S)", "not a function"),
        ("\u0421*S", "Latin or Greek"),
    ],
)
def test_what_is_ambiguous_is_refused(right, words):
    with pytest.raises(symepi.InputError, match=words):
        symepi.from_equations(f"S' = {right}")


@pytest.mark.parametrize(("right", "words"), [("b*SI", "`S*I`"), ("muS", "`mu*S`"), ("e*e^(-a*S)", "Euler")])
def test_a_name_that_may_be_meant_otherwise_stays_a_name_with_a_notice(right, words):
    assert words in symepi.analyze(symepi.from_equations(f"S' = {right}\nI' = S")).warnings[0]
