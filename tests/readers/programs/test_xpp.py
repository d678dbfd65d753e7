import math

import pytest
import sympy

import symepi
from symepi.model.lag import Lag
from symepi.report.spec_text import spec_text
from tests.oracle import ROOT, same_equations, values_of


@pytest.fixture
def read(tmp_path):
    def load(text, **options):
        (tmp_path / "a.ode").write_text(text.replace(";", "\n"), "utf-8")
        return symepi.load(tmp_path / "a.ode", **options)

    return load


def test_a_whole_file():
    model = symepi.load(ROOT / "tests/data/imports/ponds.ode")
    force = "b0*(1 + amp*cos(6.283185307179586*t))*I/(K + I)"
    assert same_equations(model, {"S": f"m*n - {force}*S - m*S", "I": f"{force}*S - (2*g + m)*I"})
    assert values_of(model) == {"b0": 3, "amp": 0.5, "m": 0.02, "K": 40, "g": 0.25, "n": 100}
    assert {x.name: value for x, value in model.initial.items()} == {"S": 99, "I": 1}
    results = symepi.analyze(model)
    # With one infected class and a constant S, the periodic R0 is that of the mean rate.
    assert results.r0.value == pytest.approx(3 * 100 / 40 / 0.52)
    assert "no space around =" in results.warnings[0]
    assert "depend on time: `beta`" in results.warnings[1]


@pytest.mark.parametrize(
    ("formula", "plain"),
    [
        ("-x^2/a*2", "-2*x^2/a"),
        ("log(x)+LN(a)+log10(x)+sqrt(x)**-1", "log(x) + log(a) + log(x)/log(10) + 1/sqrt(x)"),
        ("if(t<10 & a>=1)then(a*x)else(1/0)", "a*x"),
        ("x*heav(t-5)+max(a,1)-abs(-x)+mod(a,3)", "2*a - x"),
        ("tanh(x)", "(exp(x) - exp(-x))/(exp(x) + exp(-x))"),
    ],
)
def test_formulas(read, formula, plain):
    assert same_equations(read(f"x'={formula};p a=2;x(0)=1"), {"x": plain})


def test_a_given_value_chooses_the_branch(read):
    text = "x'=if(on>0)then(a*x)else(-x);par on=0,a=2"
    assert same_equations(read(text), {"x": "-x"}) and "frozen" in read(text).notices[0]
    assert same_equations(read(text, values={"on": 1}), {"x": "a*x"})


def test_arrays_delays_events_and_negative_values(read):
    model = read("x0'=delay(x2,tau);x[1..2]'=a*x[j-1]-[j]*x[j];par a=-2 tau=1;global 1 t-5 {a=0};@ delay=1")
    x0, x1, x2, tau, b = sympy.symbols("x0 x1 x2 tau minus_a")
    assert model.equations == {x0: Lag(x2, tau), x1: -b * x0 - x1, x2: -b * x1 - 2 * x2}
    assert "negative" in model.notices[0] and "events are left out" in model.notices[1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x(t+1)=2*x", "discrete map"),
        ("x'=2*x;@ total=9, METH=discrete", "discrete map"),
        ("x'=bta*x;par beta=1", "did you mean `beta`"),
        ("x'=x;par X=1", "already has a meaning"),
        ("x'=x;init y=1", "no equation"),
        ("x'=w;wiener w", "noise"),
        ("x'=x^2^3", "out of place"),
        ("x'=x+1>2", "what is compared"),
        ("x'=a;a=b;b=a", "defined by itself"),
        ("x'=f(x);f(u)=f(u)", "nested too deeply"),
        ("#include other.ode", "not read"),
        ("par a=1", "no differential equation"),
    ],
)
def test_refusals(read, text, words):
    with pytest.raises(symepi.InputError, match=words):
        read(text)


def at_one(model):
    return {x: values[-1] for x, values in symepi.simulate(model, 1).values.items()}


@pytest.mark.parametrize(
    ("start", "integral"),
    [
        ("init x=1", 0),
        ("x(0)=2", 2),
        ("x(0)=2;init x=3", 2),
        ("x(0)=2+t", 1),
        ("x(0)=exp(t)", math.exp(-0.5) - math.exp(-1.5)),
        ("x(0)=a*t^2;par a=12", 13),
    ],
)
def test_the_history_is_that_of_xppaut_and_survives_import(read, tmp_path, start, integral):
    """y(1) is the integral of the history from -1.5 to -0.5."""
    model = read(f"x'=0;y'=delay(x,1.5);{start};@ delay=2")
    (tmp_path / "a.toml").write_text(spec_text(model, "a.ode"), "utf-8")
    for each in (model, symepi.load(tmp_path / "a.toml")):
        assert at_one(each)["y"] == pytest.approx(integral, abs=1e-7)
        assert each.time is None


def test_a_history_that_ends_in_a_jump(read):
    """x is 1 until t = 0.4, then 1.4 - t until 0.8, and then gains (t - 0.8)^2/2 on that."""
    model = read("init x=1;x'=-delay(x,0.4);@ delay=2")
    assert at_one(model)["x"] == pytest.approx(0.42, abs=1e-7)
    assert "history of `x` is 0" in model.notices[0]
    assert at_one(read("init x=1;x'=-delay(x,1.5);@ delay=2"))["x"] == pytest.approx(1)
    assert at_one(read("x[1..2](0)=3;x[1..2]'=0;y'=delay(x2,1.5);@ delay=2"))["y"] == 0


def test_an_undefined_history_is_explained(read):
    with pytest.raises(symepi.AnalysisError, match="history of `x` is undefined"):
        at_one(read("x(0)=sqrt(1+t);x'=delay(x,2);@ delay=2"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x'=g*x;par g=1/14", "`g` is taken as 1/14 = 0.0714286, but XPPAUT reads 1:"),
        ("x'=g*x;number g=2*3", "XPPAUT reads 2:"),
        ("x'=g*x;par g=pi", "XPPAUT reads 0:"),
        ("x'=x;init x=1/2", "`x` at t = 0 is taken as 1/2 = 0.5, but XPPAUT reads 1:"),
        ("x'=x;x(0)=exp(t)", "XPPAUT reads 0:"),
        ("x'=g*x;par g = 2", "no space around ="),
        ("x'=x;init x= 2", "no space around ="),
        ("x'=g;!g=x+2", "only once"),
        ("x'=g;g=2*h;h=x+2", "the step before"),
        ("x'=delay(x,1)", "`@ delay=...`"),
        ("x'=delay(q,1);q=2*x;@ delay=2", "classes only"),
        ("x'=1&1*2", "ranks & with *"),
    ],
)
def test_a_warning_where_xppaut_computes_something_else(read, text, words):
    (notice,) = read(text).notices
    assert words in notice


@pytest.mark.parametrize(
    "text",
    [
        "x'=g*x;par h=1 , g=+2e-1",
        "x'=g*x;g = 1 / 14",
        "x'=g*x;!g=1/h;par h=14",
        "x'=x;x(0) = 2+t",
        "x[1..2]'=1;x[1..2](0)=[j]/4",
        "x'=delay(x,1);x(0)=2;@ total=9,delay=0.5",
    ],
)
def test_no_warning_where_xppaut_agrees(read, text):
    assert not read(text).notices


def test_an_argument_hides_time(read):
    assert same_equations(read("x'=f(x);f(t)=2*t"), {"x": "2*x"})


def test_a_line_may_end_in_a_semicolon(tmp_path):
    (tmp_path / "a.ode").write_text("par a=2;\nx'=-a*x; # decay", "utf-8")
    model = symepi.load(tmp_path / "a.ode")
    assert same_equations(model, {"x": "-a*x"}) and values_of(model) == {"a": 2}
