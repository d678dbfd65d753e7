"""Lyapunov functions and the coefficient a, found in a manuscript. The formulas are the textbook ones for SIR."""

import pytest

import symepi

SIR = r"""\begin{align} \dot S &= \Lambda - \beta S I - \mu S \\ \dot I &= \beta S I - (\gamma + \mu) I \end{align}
\section{Analysis}
"""
VOLTERRA = r"""Take the Lyapunov function \[ L(S, I) = S - S^* - S^* \ln\frac{S}{S^*} + I - I^* \ln I. \] Then
\begin{align} \frac{dL}{dt} &= \left(1 - \frac{S^*}{S}\right) \dot S + \left(1 - \frac{I^*}{I}\right) \dot I \\
&= \Lambda \left(2 SIGN \frac{S}{S^*} - \frac{S^*}{S}\right) \le 0. \end{align}"""
LINEAR = r"The Lyapunov function $V = I$ has $\dot V = DERIVATIVE$."
MANIFOLD = r"""We have \[ a = \sum_{k,i,j} v_k w_i w_j \frac{\partial^2 f_k}{\partial x_i \partial x_j}, \]
and so $a = SIGN\frac{2\beta^2\Lambda}{\mu^2}$. The quadratic has $a = \beta\mu$."""
FUNCTION, DERIVATIVE = ("lyapunov", "holds"), "lyapunov.derivative"


@pytest.mark.parametrize(
    ("text", "verdicts", "unread"),
    [
        (VOLTERRA.replace("SIGN", "-"), [FUNCTION, (DERIVATIVE, "holds")], 0),
        (VOLTERRA.replace("SIGN", "+").replace("(2 +", "(-2 -"), [FUNCTION, (DERIVATIVE, "fails")], 0),
        (LINEAR.replace("DERIVATIVE", r"(\beta S - \gamma - \mu) I"), [FUNCTION, (DERIVATIVE, "holds")], 0),
        (LINEAR.replace("DERIVATIVE", r"(\beta S - \gamma + \mu) I"), [FUNCTION, (DERIVATIVE, "fails")], 0),
        (LINEAR.replace("DERIVATIVE", r"(\beta S^0 - \gamma - \mu) I"), [FUNCTION], 1),
        (r"Take the Lyapunov function $V = (S - S^*)^2 + (I - I^*)^2$.", [], 1),
        (r"The total is $V = S + I$, and $\dot V = 1$.", [], 0),
        (MANIFOLD.replace("SIGN", "-"), [("bifurcation.a", "holds")], 0),
        (MANIFOLD.replace("SIGN", ""), [("bifurcation.a", "fails")], 0),
    ],
)
def test_what_is_found(tmp_path, text, verdicts, unread):
    path = tmp_path / "paper.tex"
    path.write_text(SIR + text, "utf-8")
    review = symepi.check_claims(symepi.load(path))
    assert [(claim.about, claim.verdict) for claim in review.claims] == verdicts
    assert len(review.unread) == unread
