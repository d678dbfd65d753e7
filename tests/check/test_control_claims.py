from pathlib import Path

import pytest
import sympy

import symepi
from tests.control_problems import DATA, TWO_CONTROLS, changed
from tests.oracle import checked, from_spec

OF_S = "adjoint.S = (lambda_S - lambda_I)*beta*I + lambda_S*(mu + u1)"
OF_I = "adjoint.I = -1 + (lambda_S - lambda_I)*beta*S + lambda_I*(gamma + mu + u2)"
TURNED = OF_I.replace("-1 +", "1 +")
MANUSCRIPT = (DATA / "manuscript.tex").read_text()


def verdicts(folder, claims, spec=TWO_CONTROLS):
    return [claim["verdict"] for claim in checked(folder, from_spec(folder, spec), claims)]


def refereed(folder, text):
    Path(folder, "paper.tex").write_text(text)
    review = symepi.check_claims(symepi.load(folder / "paper.tex"))
    return {claim.about: claim for claim in review.claims}, review.unread


def test_either_convention_holds(tmp_path):
    assert verdicts(tmp_path, [OF_S, OF_I, "control.u1 = lambda_S*S/B1"]) == ["holds"] * 3
    assert verdicts(tmp_path, [OF_S, TURNED, "control.u1 = -lambda_S*S/B1"]) == ["holds"] * 3


def test_a_paper_must_keep_to_one_convention(tmp_path):
    claims = checked(tmp_path, from_spec(tmp_path, TWO_CONTROLS), [OF_I, "control.u2 = -lambda_I*I/B2"])
    assert [claim["verdict"] for claim in claims] == ["holds", "fails"] and "signs" in claims[1]["diagnosis"]["edit"]


def test_numbered_adjoints_stars_and_bounds(tmp_path):
    claims = [
        r"control.u1 = \min\{0.1, \max\{0, \frac{\lambda_1 S^*}{B_1}\}\}",
        "adjoint.S = (lambda1 - lambda2)*beta*I + lambda1*(mu + u1_star)",
        "control.u2 = max(0, min(1, lambda_2*I/B2))",
    ]
    assert verdicts(tmp_path, claims) == ["holds", "holds", "fails"]


def test_a_control_is_not_taken_at_its_constant_value(tmp_path):
    (claim,) = checked(tmp_path, from_spec(tmp_path, TWO_CONTROLS), [OF_S.replace("(mu + u1)", "mu")])
    assert claim["verdict"] == "fails" and "u1" in claim["diagnosis"]["edit"]


def test_roots_switches_and_time(tmp_path):
    spec = changed(("B1/2*u1^2", "B1*u1^3/3"), ("B2/2*u2^2", "B2*u2"), ("beta*S*I", "beta*(2 + cos(t))*S*I"))
    claims = ["control.u1 = max(0, sqrt(lambda_S*S/B1))", "control.u2 = lambda_I*I/B2", OF_S]
    assert verdicts(tmp_path, claims, spec) == ["holds", "undecided", "fails"]


def test_an_adjoint_without_the_derivative_of_the_total_fails_and_the_term_is_named(tmp_path):
    rest = "u2*(lambda_S - lambda_R) + mu*lambda_S + (lambda_S - lambda_E)*(1 - u1)*beta*I"
    says = [f"adjoint.S = {rest}*(E + I + R)/N^2", f"adjoint.S = {rest}/N", "adjoint.R = mu*lambda_R"]
    right, *wrong = checked(tmp_path, symepi.load("seir_control"), says)
    assert right["verdict"] == "holds"
    names = {name: sympy.Symbol(name) for name in ("S", "I", "N", "beta")}
    missing = sympy.sympify("-(lambda_S - lambda_E)*(1 - u1)*beta*S*I/N^2", names)
    for claim in wrong:
        edit = claim["diagnosis"]["edit"]
        assert claim["verdict"] == "fails" and "derivative of `N`" in edit
        assert sympy.expand(sympy.sympify(edit.split("`")[3], names) - missing) == 0


def test_a_conserved_total_may_be_held_constant(tmp_path):
    spec = """equations = '''
    S' = -beta*S*I/N + (gamma + u)*I
    I' = beta*S*I/N - (gamma + u)*I
    N = S + I'''
    control = { bounds = { u = [0, 1] }, minimise = "I + u^2", until = 9 }"""
    assert verdicts(tmp_path, ["adjoint.S = (lambda_S - lambda_I)*beta*I/N"], spec) == ["holds"]


def test_a_model_without_a_problem(tmp_path):
    with pytest.raises(symepi.InputError, match="no control problem"):
        checked(tmp_path, symepi.load("sir"), ["adjoint.S = 0"])


def test_the_conditions_are_found_in_a_manuscript(tmp_path):
    claims, unread = refereed(tmp_path, MANUSCRIPT)
    failing = {about for about, claim in claims.items() if claim.verdict == "fails"}
    assert len(claims) == 6 and failing == {"adjoint.I", "control.u_2"} and not unread
    assert "derivative of `N`" in claims["adjoint.I"].diagnosis.edit


def test_a_problem_that_seems_misread_accuses_nobody(tmp_path):
    text = MANUSCRIPT.replace(r"d\lambda_1}", r"d\lambda_0}")
    claims, unread = refereed(tmp_path, text)
    assert list(claims) == ["R0"] and "which class" in unread[0].why


def test_other_notations_of_a_manuscript(tmp_path):
    text = r"""$$\dot S_h = \Lambda - \beta S_h I_h - (\mu + v) S_h, \quad \dot I_h = \beta S_h I_h - \gamma I_h$$
    The cost is $$J(v) = \min_v \int\limits_{0}^{t_f} \Big[ I_h(t) + c\, v(t)^2 \Big] \,\mathrm{d}t.$$ Then
    \begin{align*}
    -\dot\xi_{S_h} &= \beta I_h (\xi_{I_h} - \xi_{S_h}) \\ & - (\mu + v^*(t)) \xi_{S_h}, \\
    \xi_{I_h}'(t) &= -1 + \beta S_h^*(t) (\xi_{S_h}(t) - \xi_{I_h}(t)) + \gamma \xi_{I_h}(t),
    \end{align*}
    and $$v^*(t) = \text{min}\{ \max\{a, \bar v\}, v_{\max} \},$$ where $\bar v = \frac{\xi_{S_h} S_h}{2 c}$."""
    claims, unread = refereed(tmp_path, text)
    assert not unread and [claim.verdict for claim in claims.values()] == ["holds"] * 3
