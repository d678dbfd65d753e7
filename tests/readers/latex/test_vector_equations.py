import pytest
import sympy

import symepi

S, I, beta, gamma, mu = sympy.symbols("S I beta gamma mu")  # noqa: E741
SIR = {S: mu - beta * S * I - mu * S, I: beta * S * I - (gamma + mu) * I}


def column(entries, kind="pmatrix"):
    return rf"\begin{{{kind}}} {entries} \end{{{kind}}}"


def is_sir(model):
    return {x: sympy.expand(right - SIR[x]) for x, right in model.equations.items()} == {S: 0, I: 0}


RATES = r"\mu - \beta S I - \mu S \\ \beta S I - (\gamma + \mu) I"
STATE = column(r"S \\ I")
DOTS = column(r"\dot S \\ \dot I", "bmatrix")
LINEAR = column(r"-\mu & -\beta S \\ 0 & \beta S - \gamma - \mu")
INFECTION = column(r"-S I \\ S I")
EXITS = column(r"\mu S - \mu \\ (\gamma + \mu) I")
BIRTHS = column(r"1 \\ 0")


@pytest.mark.parametrize(
    "equation",
    [
        f"{DOTS} = {column(RATES, 'bmatrix')}.",
        rf"\frac{{d}}{{dt}} {STATE} = {column(RATES)} \label{{model}}",
        f"{STATE}' &= {column(RATES)}",
        rf"\left(\begin{{array}}{{c}} S'(t) \\[2pt] I'(t) \end{{array}}\right) = {column(RATES)}",
        rf"\dot x = {DOTS} = \beta {INFECTION} - {EXITS}",
        rf"{DOTS} = {LINEAR} {STATE} + \mu {BIRTHS}",
    ],
)
def test_a_vector_equation_is_a_system(read, equation):
    assert is_sir(read(rf"The model is \begin{{equation}} {equation} \end{{equation}}"))


@pytest.mark.parametrize("right", [column(RATES + r"\\ 0"), f"{column(RATES)} + u", f"{column(RATES)} S", LINEAR])
def test_a_right_side_that_does_not_fit_is_refused(read, right):
    with pytest.raises(symepi.InputError):
        read(rf"\[ {DOTS} = {right} \]")


def test_it_is_no_rival_of_a_system_in_rows(read):
    rows = r"\[ S' = \mu - \beta S I - \mu S \\ I' = \beta S I - (\gamma + \mu) I \]"
    assert is_sir(read(rf"{rows} Without infection it is \[ {DOTS} = -{EXITS} \]"))


def test_its_results_are_checked(read):
    model = read(rf"\[ {DOTS} = {column(RATES)} \] Then $R_0 = \frac{{\beta}}{{\gamma - \mu}}$.")
    assert [claim.verdict for claim in symepi.check_claims(model).claims] == ["fails"]
