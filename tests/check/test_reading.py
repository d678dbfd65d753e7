"""A claim that cannot appear is an error with its place."""

import json
import random

import pytest
import sympy

import symepi
from symepi.readers.formulas.expression import parse_expression
from symepi.readers.latex.formula import respell
from symepi.readers.source import Text
from symepi.report.latex.pdf import compile_pdf
from tests.oracle import ROOT, checked

BAD = {
    'says = "R0 = beta/gama"': ("`gama` is not a name", "gama", "did you mean `gamma`?"),
    "says = 'R0 = \\frac{\\beta}{\\delta}'": ("`delta` is not a name", "\\delta", ""),
    "says = 'R0 = \\frac{\\beta}{\\gamma'": ("never closed", "{", ""),
    "says = 'R0 = \\beta/\\gamma N'": ("where this denominator ends", "/\\gamma", ""),
    "says = 'R0 = \\int\\beta'": ("`\\int` cannot appear", "\\int", ""),
    'says = "R0 = \\beta"': ("as an escape", "\\b", "single quotes"),
    'says = "dfe.X = 1"': ("`dfe.X` is not a name", "dfe.X", "did you mean"),
    'says = "sensitivity.S = 1"': ("`sensitivity.S` is not a name", "sensitivity.S", ""),
    'says = "dfe is stable if R0 < 1"': ("not a claim that can be checked", "dfe is", "dfe stable if R0 < 1"),
    'says = "R0 ="': ("a side is missing", "=", ""),
    'says = "R0 = 1,000"': ("decimals or thousands", "1,000", ""),
    'says = "dfe = (1, 0)"': ("2 entries, not 3", "(1, 0)", ""),
    'says = "F = [[1, 0], [0]]"': ("not square", "[[1", ""),
    'says = "F = [[1, 0], [0, 1]]"': ("has 2 rows", "[[1", "F(A, B)"),
    'says = "R0 = 3"\nscenario = "hihg"': ("no scenario `hihg`", "hihg", ""),
    'says = "R0 = 3"\nset = { betta = 1 }': ("`betta` is not a parameter", "betta", "did you mean `beta`?"),
    'says = "R0 = A"\nshorthand = { A = "B", B = "A" }': ("defined by itself", "B", ""),
    'says = "R0 = 3"\nshorthand = { beta = "2" }': ("already has a meaning", "beta", ""),
    'say = "R0 = 3"': ("`say` is not a key", "say", "did you mean `says`?"),
    'table = """\nbeta R0\n0.3 3 4\n"""': ("3 cells, not 2", "0.3 3 4", ""),
    'table = """\nbeta R1\n0.3 3\n"""': ("`R1` is not a name", "R1", ""),
    'id = "first"\nsays = "R0 = 3"': ("two claims have the id", "first", ""),
}


@pytest.mark.parametrize("text", BAD)
def test_errors_have_their_place(text, tmp_path):
    message, marked, hint = BAD[text]
    path = tmp_path / "claims.toml"
    path.write_text(f'[[claims]]\nid = "first"\nsays = "R0 = 3"\n\n[[claims]]\n{text}\n')
    with pytest.raises(symepi.InputError) as raised:
        symepi.check_claims(symepi.load("sir"), path)
    error = next(error for error in raised.value.diagnostics if message in error.message)
    assert (
        error.place.line >= 6 and error.place.text[error.place.column - 1 :].startswith(marked) and hint in error.hint
    )


@pytest.mark.parametrize(
    ("latex", "plain"),
    [
        (r"\frac12\beta SI - \dfrac{d_H(H-S)}{N}", "beta*S*I/2 - d_H*(H - S)/N"),
        (r"\sigma_II_V + \beta_{h}\hat\beta f_{\mathrm{d}}", "sigma_I*I_V + beta_h*beta_hat*f_d"),
        (r"\left[a + b\right]^2\big(c\,d\big)\cdot 1{,}5", "(a + b)^2*c*d*1.5"),
        (r"e^{-\mu\tau}I(t-\tau) + e^2 + \mathrm{e}^2", "exp(-mu*tau)*I(t - tau) + e^2 + exp(2)"),
        (r"\sqrt[3]{ab} + \sqrt{x_1^2}\ln(y)", "(a*b)^(1/3) + sqrt(x_1^2)*log(y)"),
        (r"i^{*2} + {\beta}_{1,2} + \hat{\mu_1} + \beta'", "i_star^2 + beta_1_2 + mu_hat_1 + beta_prime"),
        (r"\text{rate}\,x^23 + \beta^{(1)} + βS", "3*rate*x^2 + beta_1 + beta*S"),
    ],
)
def test_latex(latex, plain):
    read = parse_expression(respell(Text.whole(latex, ""), lambda name: False))
    assert not read.errors and sympy.expand(read.value - parse_expression(Text.whole(plain, "")).value) == 0


def test_names_match_when_they_print_alike(tmp_path):
    claims = [
        "tau_1 = tau1",
        r"\tau_{1}\varepsilon = tau1*epsilon",
        {"table": r"$\xi$ & $R_0$ \\" + "\n0,1 & 0,150 \\\\"},
    ]
    assert [claim["verdict"] for claim in checked(tmp_path, "two_dose", claims)] == ["holds"] * 3


def test_damaged_claims_raise_nothing_but_diagnostics(tmp_path):
    generator, model = random.Random(5), symepi.load("hospital")
    whole = (ROOT / "specs/hospital.toml").read_text()
    shorthand, *claims = whole[whole.index("[shorthand]") :].split("[[claims]]")
    outcomes = set()
    for _ in range(150):
        text = list(generator.choice(claims))
        for _ in range(generator.randint(1, 2)):
            text[generator.randrange(30, len(text))] = generator.choice([*"(){}[]^_*/\\,=0 -", ""])
        (tmp_path / "c.toml").write_text(f"{shorthand}[[claims]]{''.join(text)}")
        try:
            outcomes.add(symepi.check_claims(model, tmp_path / "c.toml").claims[0].verdict)
        except symepi.InputError as error:
            assert all(diagnostic.place for diagnostic in error.diagnostics)
            outcomes.add("error")
    assert outcomes >= {"holds", "fails", "error"}


def test_the_command(run, tmp_path):
    claims = tmp_path / "c.toml"
    for says, status in (("R0 = beta/gamma", 0), ("R0 = beta^2/gamma^2", 0), ("R0 = 2", 1), ("R0 = b", 2)):
        claims.write_text(f'[[claims]]\nsays = "{says}"')
        found, out, _ = run("check", "sir", "--claims", "c.toml", "--json")
        assert found == status and (out == "" if status == 2 else len(json.loads(out)["claims"]) == 1)
    assert run("check", "sir")[::2] == (
        2,
        "error: `sir` has no claims\n  hint: add [[claims]] to it, or give --claims FILE\n",
    )


def test_the_findings_compile_and_text_stays_text(run, tmp_path, pdflatex):
    (tmp_path / "c.toml").write_text(
        "[[claims]]\nid = '50% \\input{x}'\nwhere = '$_&'\nsays = ['R0 = 1.2e-9', 'R0 = beta']"
    )
    assert run("check", "sir", "--claims", "c.toml", "-o", "out.tex")[0] == 1
    document = (tmp_path / "out.tex").read_text()
    assert r"\input" not in document and "Overfull" not in compile_pdf(document, pdflatex)[1]
