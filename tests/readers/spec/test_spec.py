import math
import random

import pytest
import sympy
from pytest import approx

import symepi
from symepi.model.lag import Lag
from tests.oracle import ROOT, from_spec

SIR = '''equations = """
S' = mu - beta*S*I - mu*S
I' = beta*S*I - (gamma + mu)*I
"""
[parameters]
mu = 0.1
beta = 0.4
gamma = 0.1
'''
a, b, c, x = sympy.symbols("a b c x")


def errors(folder, text, **options):
    with pytest.raises(symepi.InputError) as caught:
        from_spec(folder, text, **options)
    return caught.value.diagnostics


def test_every_key_of_format_1():
    model = symepi.load(ROOT / "tests/data/format_1.toml", scenario="high")
    values = {p.name: value for p, value in model.values.items()}
    assert (values["beta"], values["sigma"]) == (sympy.Rational(9, 10), sympy.Rational(5, 26))
    assert model.initial[sympy.Symbol("I")] == 5
    assert symepi.analyze(model).r0.value == approx(0.9 / (1 + 0.052) / (math.log(2) / 7 + 0.01))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-a^2", -(a**2)),
        ("a^b^c", a ** (b**c)),
        ("a^-b*c", a**-b * c),
        ("a/b/c", a / (b * c)),
        ("a/-b*c", -a * c / b),
        ("a - -b", a + b),
        ("2.5e-1*a + .5", a / 4 + sympy.Rational(1, 2)),
        ("sqrt(a)*exp(-b)", sympy.sqrt(a) * sympy.exp(-b)),
        ("x(t - a - b) + x(t)", Lag(x, a + b) + x),
        ("E*I*pi*lambda*gamma", sympy.prod(sympy.symbols("E I pi lambda gamma"))),
    ],
)
def test_expressions(text, expected):
    assert symepi.from_equations(f"x' = {text}").equations[x] == expected


def test_a_delayed_definition_delays_its_classes():
    model = symepi.from_equations("x' = f(t - a)", definitions={"f": "b*x^2"})
    assert model.equations[x] == b * Lag(x, a) ** 2


def test_flows_give_the_same_equations(tmp_path):
    flows = 'flows = ["-> S: mu", "S -> I: beta*S*I", "S ->: mu*S", "I ->: (gamma + mu)*I"]\n'
    assert from_spec(tmp_path, flows).equations == from_spec(tmp_path, SIR).equations


def test_options(tmp_path):
    model = from_spec(tmp_path, SIR, values={"gamma": "3/10", "S": 1}, definitions={"beta": "4*gamma"}, infected=["I"])
    assert symepi.analyze(model).r0.value == 3


def test_from_sympy():
    t, tau = sympy.symbols("t tau", positive=True)
    healthy, ill = sympy.Function("S"), sympy.Function("I")
    infection = 0.4 * sympy.E * healthy(t) * ill(t - tau)
    model = symepi.from_equations({healthy(t): 1 - infection - healthy(t), ill(t): infection - a * ill(t)})
    assert symepi.analyze(model).r0.formula == 2 * sympy.E / (5 * a)
    assert symepi.from_equations(model.equations).equations == model.equations
    for bad in (sympy.I * x, sympy.Symbol("a + b")):
        with pytest.raises(symepi.InputError, match="not a symbol"):
            symepi.from_equations({x: bad})


def test_the_text_of_an_error(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sir.toml").write_text(SIR.replace("(gamma", "(gama"))
    with pytest.raises(symepi.InputError) as caught:
        symepi.load("sir.toml")
    assert str(caught.value) == (
        "error: `gama` is not a parameter or a class\n"
        "  --> sir.toml:3:18\n"
        "   |\n"
        " 3 | I' = beta*S*I - (gama + mu)*I\n"
        "   |                  ^^^^ did you mean `gamma`?"
    )


def test_all_errors_come_at_once(tmp_path):
    text = 'infected = ["J"]\nnmae = "x"\n' + SIR.replace("mu*S", "mu 2").replace("(gamma", "(gama").replace(
        "0.4", "-1"
    )
    found = errors(tmp_path, text + "[initial]\nX = 1\n[scenarios.a]\nbta = 2\n")
    assert [(e.place.line, e.place.column) for e in found] == [
        (1, 14),
        (2, 1),
        (4, 25),
        (5, 18),
        (9, 8),
        (12, 1),
        (14, 1),
    ]


def test_every_unknown_name_is_reported_beside_a_syntax_error(tmp_path):
    assert len(errors(tmp_path, SIR.replace("(gamma + mu)*I", "(gama + mu)*I +"))) == 2


@pytest.mark.parametrize(
    ("old", "new", "underlined", "words"),
    [
        ("(gamma + mu)", "(gamma + mu", "(", "never closed"),
        ("(gamma + mu)", "gamma + mu)", ")", "never opened"),
        ("mu*S", "mu*", "*", "incomplete"),
        ("mu*S", "mu(S)", "mu", "write mu*(...)"),
        ("mu*S", "muS", "muS", "did you mean `mu*S`"),
        ("mu*S", "mu*SS", "SS", "did you mean `S`"),
        ("mu*S", "S/0", "0", "divides by zero"),
        ("mu*S", "S(t + 1)", "S(t + 1)", "not a time in the past"),
        ("mu*S", "S(t - I)", "S", "depends on a class"),
        ("mu*S", "mu(t - 1)", "mu", "not a class"),
        ("mu*S", "9^9^9", "9^9^9", "too large"),
        ("mu*S", "1e999999999", "1e999999999", "too long"),
        ("mu*S", "sqrt(-1)", "sqrt(-1)", "not a real number"),
        ("mu*S", "(" * 500, "(", "nested"),
        ("mu*S", "__import__('os')", "_", "cannot appear"),
        ("I' =", "S' = 0\nI' =", "S'", "already has an equation"),
        ("I' =", "I'' =", "I''", "not the left side"),
        ("0.4", "1/5 + y", "y", "not a number"),
        ("0.4", "1,400", ",", "decimals or thousands"),
        ("0.4", "true", "true", "a number or a formula"),
        ("0.4", "inf", "inf", "not a number"),
        ("0.4", '"2*mu"', "mu", "[definitions]"),
        ("0.4", "{ value = 2, max = 1 }", "2", "above its `max`"),
        ("0.4", "{ valeu = 2 }", "valeu", "did you mean `value`"),
        ("0.4", '"\\u0031 + y"', "y", "not a number"),
        ("mu = 0.1", "mu = 0.1\nS = 1", "S", "already a class"),
        ("[parameters]", '[definitions]\nA = "B"\nB = "A"\n[parameters]', "B", "defined by itself"),
        ("[parameters]", '[initial]\nS = "1 - I"\n[parameters]', "1 - I", "depends on a class"),
        ("[parameters]", "format = 2\n[parameters]", "2", "later symepi"),
        ("[parameters]", 'flows = ["-> S: 1"]\n[parameters]', "flows", "both"),
        ("mu = 0.1", 'mu = 0.1\ninfected = ["I"]', "infected", "move it above"),
    ],
)
def test_a_bad_spec(tmp_path, old, new, underlined, words):
    (error,) = errors(tmp_path, SIR.replace(old, new))
    start = error.place.column - 1
    assert error.place.text[start : start + error.place.length] == underlined
    assert words in f"{error.message} {error.hint}"


def test_damaged_specs_raise_nothing_but_diagnostics(tmp_path):
    generator = random.Random(0)
    original = (ROOT / "tests/data/format_1.toml").read_text()
    pieces = [*"()[]{}=\"'#,.^*/-+0t\n\\", "", "", "S", "exp(", "[[x]]", "1979-05-27", '"""', "mu"]
    accepted = 0
    for _ in range(400):
        start = generator.randrange(len(original))
        try:
            model = from_spec(
                tmp_path, original[:start] + generator.choice(pieces) + original[start + generator.randint(0, 3) :]
            )
            symepi.to_json(symepi.analyze(model), only=["r0"])
            accepted += 1
        except symepi.InputError as error:
            assert all(diagnostic.place and diagnostic.hint for diagnostic in error.diagnostics)
    assert 20 < accepted < 380


@pytest.mark.parametrize("text", ["7", "007", "0.40", "1/5.2", "3.25/70", "10.01/10.010", "1/0.5", "2/3/4", "1.5e-3"])
def test_a_value_is_read_exactly(tmp_path, text):
    top, *bottoms = map(sympy.Rational, text.split("/"))
    model = from_spec(tmp_path, SIR.replace("beta = 0.4", f'beta = "{text}"'))
    assert model.values[sympy.Symbol("beta")] == top / math.prod(bottoms)


@pytest.mark.parametrize("size", [49_999, 50_000, 50_001, 200_000])
def test_a_long_file_is_read_to_its_end(tmp_path, size):
    model = from_spec(tmp_path, "#" * (size - len(SIR)) + "\n" + SIR.replace("gamma = 0.1\n", "gamma = 0.7"))
    assert model.values[sympy.Symbol("gamma")] == sympy.Rational(7, 10)
