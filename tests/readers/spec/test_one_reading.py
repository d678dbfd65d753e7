"""Text with one reading is read, and text with two is an error."""

import math

import pytest
import sympy
from pytest import approx

import symepi
from tests.oracle import checked, from_spec, same_equations

SI = {"S": "Lambda - beta*S*I - mu*S", "I": "beta*S*I - (gamma + mu)*I"}
OPEN = '''equations = """
S' = Lambda - beta*S*I - mu*S
I' = beta*S*I - (gamma + mu)*I
"""
'''
SPEC = OPEN + "[parameters]\nLambda = 10\nbeta = 0.4\ngamma = 0.1\nmu = 0.01\n"
BETA = sympy.Symbol("beta")
SMALL = sympy.Rational(25, 10**6)
R0 = 2.5e-5 * 1000 / 0.11


def printed(text):
    """With a printer's minus for ~, times sign for @ and dot for !, and Word's groups for < and >."""
    return text.translate(str.maketrans("~@!<>", "\u2212\xd7\xb7\u3016\u3017"))


POWERS = [
    printed(text)
    for text in (
        *("2.5 @ 10~5", "2.5@10-5", "2.5 @ 10\u20135", "2.5*10~5", "2,5 @ 10~5", "2.5 @ 10 ~ 5", "2.5\xa0@\xa010~5"),
        *("2.5x10^-5", "2.5 x 10^(-5)", "2.5 X 10-5", "2.5x10~5", "2.5x10\u207b\u2075", "2.5 ! 10\u207b\u2075"),
        *("2.5E~5", "2.5 E-05", "2.5*10^{-5}", "2.5@<10>^(~5)", "2.5 @ 10~\u2075", r"2.5 \times 10^{-5}"),
    )
]


@pytest.mark.parametrize("power", POWERS)
def test_a_power_of_ten_as_a_value(tmp_path, power):
    for written in (power, f"'{power}'", f"{{ value = {power}, max = 1 }}", f"{power};  # per day"):
        assert from_spec(tmp_path, SPEC.replace("0.4", written)).values[BETA] == SMALL
    assert from_spec(tmp_path, SPEC, values={"beta": power}).values[BETA] == SMALL
    assert from_spec(tmp_path, f"{SPEC}[scenarios.a]\nbeta = {power}", scenario="a").values[BETA] == SMALL
    (sweep,) = from_spec(tmp_path, f"{SPEC}[sweeps.a]\nbeta = '{power}:1:2'").sweeps.values()
    assert sweep.columns[BETA] == [SMALL, 1]


def test_powers_of_ten_in_claims(tmp_path):
    model = from_spec(tmp_path, SPEC.replace("0.4", "2.51e-5"))
    claims = [f"beta = {power}" for power in POWERS]
    assert {claim["verdict"] for claim in checked(tmp_path, model, claims)} == {"holds"}
    wrong = [f"beta = {power}".replace("2", "3", 1) for power in POWERS]
    assert {claim["verdict"] for claim in checked(tmp_path, model, wrong)} == {"fails"}


@pytest.mark.parametrize("power", ["2.5 @ 10~5", "2.5x10^-5", "2.5x10~5", "2.5!10\u207b\u2075", "2.5E~5", "25*10^{-6}"])
def test_a_power_of_ten_in_a_rate(tmp_path, power):
    power = printed(power)
    flows = f'flows = ["-> S: 10", "S -> I: {power} S I", "S ->: 0.01 S", "I ->: 0.11 I"]'
    for text in (flows, SPEC.replace("beta*", f"{power} ")):
        assert symepi.analyze(from_spec(tmp_path, text)).r0.value == approx(R0)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("10~5", 1e-5),
        ("2.5 @ 10 5", 2.5e5),
        ("10 - 5", 5),
        ("2*10 - 5", 15),
        ("2*105", 210),
        ("2 @ 100", 200),
        ("1/14", 1 / 14),
        ("1/(70 x 365)", 1 / 25550),
        ("1/(70x365)", 1 / 25550),
        ("ln(2)/7", math.log(2) / 7),
        ("1 - e^(-0.1)", 1 - math.exp(-0.1)),
        ("e^2", math.exp(2)),
    ],
)
def test_a_value_without_quotes(tmp_path, text, value):
    assert float(from_spec(tmp_path, SPEC.replace("0.4", printed(text))).values[BETA]) == approx(value)


@pytest.mark.parametrize(
    "text", ["2.5@105", "2.5 x 106", "10-5", "10\u201314", "2.5*10-5", "1/2.5@10~5", "2 @ 10 ~ 5 + 1"]
)
def test_a_value_with_two_readings(tmp_path, text):
    with pytest.raises(symepi.InputError, match="a power of ten or arithmetic"):
        from_spec(tmp_path, SPEC.replace("0.4", printed(text)))


@pytest.mark.parametrize(
    ("right", "words"),
    [
        ("b*10~5*S", "a power of ten or arithmetic"),
        ("10~5S", "a power of ten or arithmetic"),
        ("0.5E~2S", "a number or hold `E`"),
        ("e^-a*S", "where this exponent ends"),
        ("ln S", "needs brackets"),
        ("dE/dt - S", "derivative cannot stand on the right"),
        ("min(S, K)", "`min` is not supported"),
        ("max(S, K)", "`max` is not supported"),
        ("abs(S - K)", "`abs` is not supported"),
    ],
)
def test_a_rate_that_is_refused(right, words):
    with pytest.raises(symepi.InputError, match=words):
        symepi.from_equations(printed(f"S' = {right}\nE' = -E"))


@pytest.mark.parametrize(
    ("right", "meant"),
    [
        ("10-5*S", "10 - 5*S"),
        ("10~0.5S", "10 - 0.5*S"),
        ("2x10-5*S", "2*x10 - 5*S"),
        ("a e^(-m S)", "a*exp(-m*S)"),
        ("\u03b2Se^(~mS)", "beta*S*exp(-mS)"),
        ("\u03b2 e^<~\u03bc\u03c4> S", "beta*exp(-mu*tau)*S"),
        ("a \u2147^{-S}", "a*exp(-S)"),
        ("a e\u207b\u1d50 S", "a*exp(-m)*S"),
        ("(1 - e)*e^S", "(1 - e)*e^S"),
        ("e^2*S", "e^2*S"),
        ("exp\u2061<(~S)> + ln\u2061<S> + Exp(a)", "exp(-S) + log(S) + exp(a)"),
        ("\u03b2_(vh) <S>^2 - mu_{h}S + a/<1+S>", "beta_vh*S^2 - mu_h*S + a/(1 + S)"),
    ],
)
def test_a_rate_with_one_reading(right, meant):
    model = symepi.from_equations(printed(f"S' = {right}\nx10' = 1"))
    assert same_equations(model, {"S": meant, "x10": "1"})


def test_x_is_times_unless_it_can_be_a_name(tmp_path):
    assert same_equations(from_spec(tmp_path, SPEC.replace("*", " x ")), SI)
    with_x = {name: right.replace("beta*S*I", "beta*S*I*x^2") for name, right in SI.items()}
    declared = from_spec(tmp_path, SPEC.replace("beta*S*I", "beta x S x I") + "x = 2")
    assert same_equations(declared, with_x) and not declared.notices
    undeclared = from_spec(tmp_path, OPEN.replace("beta*S*I", "beta x S x I"))
    assert same_equations(undeclared, with_x) and "`x` is taken as a parameter" in undeclared.notices[0]


def test_e_is_eulers_number_unless_it_is_a_name(tmp_path):
    text = SPEC.replace("beta*", "beta*e^(-mu)*")
    plain = 0.4 * 1000 / 0.11
    assert symepi.analyze(from_spec(tmp_path, text)).r0.value == approx(plain * math.exp(-0.01))
    assert symepi.analyze(from_spec(tmp_path, text + "e = 2")).r0.value == approx(plain * 2**-0.01)
    given = from_spec(tmp_path, OPEN.replace("beta*", "beta*e^(-mu)*"), values={"e": 2})
    assert given.values[sympy.Symbol("e")] == 2
    assert "Euler" in symepi.from_equations(printed("S' = \u03b2 e~\u03bc\u03c4 S")).notices[0]


@pytest.mark.parametrize(
    "left",
    [
        *("(dS_h)/dt", "<dS>_h/dt", "(d<S>_h)/dt", "(dS_h (t))/(dt)", "d(S_h)/dt", "d/dt (S_h)", "S_h^'", "S_h^' (t)"),
        *("(\u2146\U0001d446_\u210e)/\u2146\U0001d461", "(S_h ) \u0307", "\u2202S_h/\u2202t", "dS_{h}/dt"),
        *("dS_hdt", "dS_h_dt", "S_h_dot", "dS_h dt", "dS_h\ndt", "dS_h\ndt\n"),
    ],
)
def test_a_derivative(left):
    model = symepi.from_equations(printed(f"{left} = a - b*S_h\nN = 2*S_h"))
    assert same_equations(model, {"S_h": "a - b*S_h"})


def test_a_name_like_a_derivative_may_be_a_definition():
    assert same_equations(symepi.from_equations("S' = dSdt\ndSdt = -a*S"), {"S": "-a*S"})
    with pytest.raises(symepi.InputError, match="write dS/dt"):
        symepi.from_equations("dS = -a*S")


def test_keys_in_any_case_and_text_without_quotes(tmp_path):
    text = "Name = Bob's model, with births\nInfected = [I]\n" + SPEC.replace("equations", "Equations")
    text = text.replace("[parameters]", "[Parameters]").replace("0.1", "{ Value = 1/10, range = [1/14, 1/7] }")
    text += "[Initial conditions]\nS = Lambda/mu\n[SCENARIOS.a]\nAbout = high\n[SCENARIOS.a.Initial]\nI = 3\n"
    model = from_spec(tmp_path, text + "[[Claims]]\nSays = R0 = beta*Lambda/(mu*(gamma + mu))", scenario="a")
    assert model.name == "Bob's model, with births" and model.initial[sympy.Symbol("I")] == 3
    assert model.parameters[2].range == (sympy.Rational(1, 14), sympy.Rational(1, 7))
    assert symepi.to_json(symepi.check_claims(model))["claims"][0]["verdict"] == "holds"
    with pytest.raises(symepi.InputError, match="given twice"):
        from_spec(tmp_path, SPEC + "[Parameters]\nmu = 1")


@pytest.mark.parametrize("values", ["0,1, 0,2", "2,5@10~5"])
def test_a_comma_with_two_readings_in_a_sweep(tmp_path, values):
    with pytest.raises(symepi.InputError, match="may mark decimals"):
        from_spec(tmp_path, printed(f"{SPEC}[sweeps.a]\nbeta = {values}"))
