"""A file of equations and values with no TOML, and the files that only look like one."""

import pytest
from pytest import approx

import symepi
from symepi.cli.main import main
from tests.oracle import same_equations

SIR = {"S": "-beta*S*I/(S + I + R)", "I": "beta*S*I/(S + I + R) - gamma*I", "R": "gamma*I"}
TEXT = """An SIR model

dS/dt = -beta*S*I/N
dI/dt = beta*S*I/N - gamma*I
dR/dt = gamma*I
N = S + I + R

beta = 0.3
gamma = 1/14
S(0) = 990
I(0) = 10
"""


def read(folder, text, name="model.txt", **options):
    (folder / name).write_text(text, "utf-8")
    return symepi.load(folder / name, **options)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""),
        ("model\n", "model\n=========\nEquations:\n"),
        ("model\n", "model\nby A. Student, 2024\n"),
        ("An SIR model", "# An SIR model\nname = An SIR model"),
        ("/dt", "dt"),
        ("beta", "\u03b2"),
        ("beta*S*I", "beta S I"),
        (" - gamma*I", "\n    - gamma*I,   (2)"),
        ("dR/dt =", "dR\ndt\n="),
        ("N = ", "where N = "),
        ("beta = ", "[Parameters]\nbeta = "),
        ("beta = ", "Parameter values\n----\n- beta = "),
        ("beta = ", "Parameters: beta = "),
        ("beta = ", "beta: "),
        ("beta = ", "beta\t"),
        ("0.3\n", "0,3, "),
        ("0.3\n", "0.3 and "),
        ("0.3", "3 \xd7 10\u22121"),
        ("0.3", "0.3  # transmission"),
        ("0.3", "0.3; % transmission"),
        ("0.3", "0.3 // transmission"),
        ("0.3", "0.3 (transmission rate)"),
        ("0.3", "0.3 per day"),
        ("0.3", "0.3/day"),
        ("0.3", "0.3 day\u207b\xb9"),
        ("1/14", '"1/14"'),
        ("1/14", "1/(14 days)"),
        ("0.3", "0.3 d^-1"),
        ("0.3", "0.3 (1/day)"),
        ("I\nN =", "I\n**Total**\nN ="),
        ("1/14", "1/D\nD = 14 days"),
        ("(0)", "0"),
        ("(0)", "\u2080"),
        ("(0)", ""),
        ("S(0) = 990\n", "Initial conditions: S(0) = 990; "),
        ("S(0) = 990", "S(0) = S0\nS0 = 990"),
        ("S(0) = 990\nI(0) = 10", "S0 = 1000 - I0\nI0 = 10\nR0 = beta/gamma"),
    ],
)
def test_plain_text(tmp_path, old, new):
    model = read(tmp_path, TEXT.replace(old, new))
    assert model.name == "An SIR model"
    assert symepi.analyze(model).r0.value == approx(4.2)
    initial = {x.name: amount.subs(model.definitions).subs(model.values) for x, amount in model.initial.items()}
    assert initial == {"S": 990, "I": 10}


def test_values_are_optional_and_can_be_set(tmp_path):
    assert same_equations(read(tmp_path, TEXT.partition("beta =")[0]), SIR)
    assert same_equations(read(tmp_path, TEXT, "model.toml"), SIR)
    assert symepi.analyze(read(tmp_path, TEXT, values={"beta": 1})).r0.value == 14
    assert "`gama` has a value" in read(tmp_path, TEXT.replace("gamma =", "gama =")).notices[0]


def test_a_system_from_word(tmp_path):
    model = read(tmp_path, "{\u2588(dS/dt&=-a S I#(1)@(dI)/dt&=a S I-(b+c)I)\u2524")
    assert same_equations(model, {"S": "-a*S*I", "I": "a*S*I - (b + c)*I"})


def test_import_writes_the_spec(tmp_path):
    (tmp_path / "a.txt").write_text(TEXT)
    assert main(["import", str(tmp_path / "a.txt"), "-o", str(tmp_path / "a.toml")]) == 0
    assert symepi.analyze(symepi.load(tmp_path / "a.toml")).r0.value == approx(4.2)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        (" - gamma*I", "\ngamma*I", 5, "neither an equation nor a value"),
        (" - gamma*I", "\n\u03b3 I", 5, "neither an equation nor a value"),
        ("0.3", "0.3 contacts", 8, "a word or a parameter"),
        ("0.3", "30 % of contacts", 8, "a word or a parameter"),
        ("0.3", "0.3\n- estimated from data", 9, "a word or a parameter"),
        ("0.3", "0.3/day\nmu = 0.02 per year", 9, "one unit of time"),
        ("0.3", "0.3\nbeta = 0.4", 9, "given twice"),
        ("0.3", "1,300", 8, "decimals or thousands"),
        ("0.3", "0.3 [12]", 8, "a reference or a factor"),
        ("dR/dt", "d^2R/dt^2", 5, "higher order"),
        ("dR/dt", "D\u03b1R", 5, "fractional"),
        ("S(0)", "X(0)", 10, "not a class"),
        ("S(0)", "S(1)", 10, "not the left side"),
    ],
)
def test_what_cannot_be_read_is_not_passed_over(tmp_path, old, new, line, words):
    with pytest.raises(symepi.InputError, match=words) as caught:
        read(tmp_path, TEXT.replace(old, new))
    assert caught.value.diagnostics[0].place.line == line


CODE = [
    ("Python", ".py", "def rhs(t, y, b):\n    S, I = y\n    dSdt = -b*S*I\n    return [dSdt, b*S*I]"),
    ("R", ".R", "sir <- function(t, y, p) {\n  dS <- -b*S*I\n  list(c(dS))\n}"),
    ("MATLAB", ".m", "function dy = sir(t, y)\n  dy(1) = -b*y(1)*y(2);\nend"),
    ("Julia", ".jl", "function sir!(du, u, p, t)\n  du[1] = -p[1]*u[1]\nend"),
    ("Mathematica", ".wl", "sol = NDSolve[{S'[t] == -b S[t]}, S, {t, 0, 1}]"),
]


@pytest.mark.parametrize(("language", "suffix", "code"), CODE)
def test_code_is_refused_by_name(tmp_path, capsys, language, suffix, code):
    for name, text in (
        (f"a{suffix}", code),
        ("a.txt", code),
        ("a.toml", code),
        ("b.toml", f'equations = """{code}"""'),
    ):
        with pytest.raises(symepi.InputError, match=f"{language} is not read"):
            read(tmp_path, text, name)
    assert main(["import", str(tmp_path / f"a{suffix}")]) == 2
    assert f"{language} is not read" in capsys.readouterr().err


@pytest.mark.parametrize(
    "left",
    [
        *("D^alpha S", "D_t^\u03b1 S(t)", "^C D^a S", "{}^{C}_{0}D_{t}^{\\alpha} S", "cD^q S", "ABC D^0.9 S"),
        *("d^a S/dt^a", "(d^\u03b1 S)/(dt^\u03b1)", "D\u03b1S(t)", "d\u03b1S/dt\u03b1", "\u1d9cD\u1d45S", "Caputo(S)"),
    ],
)
def test_a_fractional_derivative_is_refused_by_name(tmp_path, left):
    for name, text in (("a.txt", f"{left} = -b*S"), ("a.toml", f"equations = '''\n{left} = -b*S'''")):
        with pytest.raises(symepi.InputError, match="fractional derivative"):
            read(tmp_path, text, name)
