import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

import symepi
from tests.control_problems import DATA, TWO_CONTROLS, Oracle, changed, random_problem
from tests.oracle import from_spec

COST = "I + B1/2*u1^2 + B2/2*u2^2"


def derived(folder, spec, **options):
    return symepi.optimal_control(from_spec(folder, spec, **options), only="conditions")


def same(formula, text):
    names = {symbol.name: symbol for symbol in formula.free_symbols}
    return sympy.simplify(formula - sympy.sympify(text, names)) == 0


def test_the_conditions_of_two_controls(tmp_path):
    found = derived(tmp_path, TWO_CONTROLS)
    assert same(found.adjoints["S"].formula, "(lambda_S - lambda_I)*beta*I + lambda_S*(mu + u1)")
    assert same(found.adjoints["I"].formula, "-1 + (lambda_S - lambda_I)*beta*S + lambda_I*(gamma + mu + u2)")
    assert same(found.controls["u1"].formula, "lambda_S*S/B1") and same(found.controls["u2"].formula, "lambda_I*I/B2")
    assert found.adjoints["S"].final == 0 and found.cost is None


def test_adjoints_are_written_as_differences_times_flows():
    found = symepi.optimal_control(symepi.load("seir_control"), only="conditions")
    text = found.conditions.text
    assert "beta*(lambda_S - lambda_E)*(1 - u1)*I*(N - S)/N^2" in text(found.adjoints["S"].formula)
    assert text(found.controls["u2"].formula) == "(lambda_S - lambda_R)*S/B2"


def test_the_adjoints_are_the_plain_derivatives_of_the_hamiltonian():
    model = symepi.load(DATA / "eight_classes.toml")
    found = symepi.optimal_control(model, only="conditions")
    plain = model.resolve(found.hamiltonian)
    point = {x: sympy.Rational(n + 2, 7) for n, x in enumerate(sorted(plain.free_symbols, key=str))}
    for x in model.classes:
        assert (model.resolve(found.adjoints[x.name].formula) + plain.diff(x)).xreplace(point) == 0
    for u in model.control.controls:
        stationary = model.resolve(found.controls[u.name].formula).xreplace(point)
        assert plain.diff(u).xreplace(point | {u: stationary}) == 0


@pytest.mark.parametrize("seed", range(6))
def test_the_gradient_from_the_adjoint_equations_is_that_of_the_cost(tmp_path, seed):
    found = derived(tmp_path, random_problem(seed))
    oracle, adjoints = Oracle(found.conditions.model), list(found.adjoints.values())
    symbols = [[adjoint.symbol for adjoint in adjoints]]
    rates = oracle.function([adjoint.formula for adjoint in adjoints], symbols)
    slopes = oracle.function([control.slope for control in found.controls.values()], symbols)
    phases = np.random.default_rng(seed).uniform(0, 6, (2, 2))

    def direction(t):
        return np.cos(t / 4 + phases[1])

    def controls(t, step=0):
        return 0.3 + 0.2 * np.sin(t / 3 + phases[0]) + step * direction(t)

    def backward(t, state):
        point = (t, course(t)[:-1], controls(t), state[:-1])
        return [*rates(*point), -direction(t) @ slopes(*point)]

    course, end = oracle.course(controls, 1e-11), oracle.until
    finals = oracle.function([adjoint.final for adjoint in adjoints])(end, course(end)[:-1], controls(end))
    gradient = solve_ivp(backward, (end, 0), [*finals, 0], rtol=1e-8, atol=1e-9).y[-1, -1]
    above, below = (oracle.cost(lambda t, step=step: controls(t, step), 1e-11) for step in (1e-4, -1e-4))
    assert gradient == pytest.approx((above - below) / 2e-4, rel=1e-5)


def test_a_linear_cost_gets_its_switching_function(tmp_path):
    control = derived(tmp_path, changed(("B1/2*u1^2", "B1*u1"))).controls["u1"]
    assert (control.kind, control.formula) == ("switching", None) and same(control.slope, "B1 - lambda_S*S")
    assert derived(tmp_path, TWO_CONTROLS, values={"B1": 0}).controls["u1"].kind == "switching"


def test_other_powers_of_a_control(tmp_path):
    found = derived(tmp_path, changed((COST, "I + B1*u1^3/3 + exp(u2)")))
    assert same(found.controls["u1"].formula, "sqrt(Max(0, lambda_S*S/B1))")
    assert found.controls["u2"].kind == "implicit"


def test_an_adjoint_takes_no_name_of_the_model(tmp_path):
    assert derived(tmp_path, changed(("gamma", "lambda_I"))).adjoints["I"].symbol.name == "p_I"


@pytest.mark.parametrize(
    ("change", "unproved"),
    [
        (("B2/2*u2^2", "B2*u2"), []),
        (("Lambda - ", "Lambda*S - "), []),
        (("beta*S*I", "(1 - u1 - u2)*beta*S*I"), []),
        (("beta*S*I", "(1 - u1)*(1 - u2)*beta*S*I"), ["linear"]),
        (("Lambda - ", "Lambda*S^2 - "), ["bounded"]),
        (("(mu + u1)*S", "mu*S - 200*u1"), ["bounded"]),
        (("B2/2*u2^2", "B2*sqrt(u2)"), ["convex"]),
        (("B2/2*u2^2", "B2/2*u2^2 + 800*u1*u2"), ["convex"]),
        (("B2/2*u2^2", "B2*(u1 + u2)^2"), []),
        (("B2/2*u2^2", "B2*u2^2 - log(I)"), ["convex"]),
    ],
)
def test_each_hypothesis_of_existence_is_checked(tmp_path, change, unproved):
    existence = derived(tmp_path, changed(change)).existence
    assert [name for name, holds in existence.hypotheses.items() if not holds] == unproved
    assert existence.status == ("undecided" if unproved else "proved")


def test_existence_at_the_given_values_is_marked(tmp_path):
    existence = derived(tmp_path, changed(("B2/2*u2^2", "B2/2*u2^2 + u1*u2"))).existence
    assert existence.status == "proved" and existence.is_at_values


def test_a_control_needs_no_line_among_the_parameters(tmp_path):
    assert list(derived(tmp_path, changed(("u1 = 0\n", ""))).controls) == ["u1", "u2"]


def test_bounds_that_let_a_rate_turn_negative_prove_nothing(tmp_path):
    spec = changed(("Lambda - ", "Lambda*(1 - u1 - u2) - "), ("[0, 0.1]", "[0, 0.6]"))
    assert not derived(tmp_path, spec).existence.hypotheses["bounded"]


def test_a_concave_hamiltonian_is_not_said_to_be_minimised_by_its_stationary_point(tmp_path):
    assert derived(tmp_path, changed(("+ B2/2", "- B2/2"))).existence.minimised == ("u1",)
