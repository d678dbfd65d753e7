import pytest
import sympy

import symepi
from symepi.model.lag import Lag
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
    assert results.r0.value == pytest.approx(3 * 1.5 * 100 / 40 / 0.52)
    assert "depend on time: `beta`" in results.warnings[0]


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
    model = read("x0'=delay(x2,tau);x[1..2]'=a*x[j-1]-[j]*x[j];par a=-2 tau=1;global 1 t-5 {a=0}")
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
