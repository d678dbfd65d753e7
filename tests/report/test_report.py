import re

import pytest
import sympy

import symepi
from symepi.report.latex.document import Document
from symepi.report.latex.notation import LatexNotation
from symepi.report.latex.pdf import compile_pdf
from symepi.report.latex.text import escape, name_to_latex
from symepi.report.writing import figure_files
from tests.analysis.test_kinds_of_model import KINDS
from tests.large_models import groups
from tests.oracle import EXPECTED, ROOT, analysed, from_spec, shipped

PAPERS = ["vsiqr", "two_dose", "masks", "hospital", "waning_delay"]
HOSTILE = r"50% & a_b $x$ \input{/etc/passwd} ^^5cend <script> ~#} [é λ 漢 ą]"


def compiles_cleanly(results, engine):
    pdf, log = compile_pdf(Document(results).whole(), engine)
    return pdf.startswith(b"%PDF") and not re.search(r"Overfull \\hbox|undefined|Missing character", log)


@pytest.mark.parametrize("name", PAPERS)
def test_the_committed_reports_are_current(name):
    committed = (ROOT / f"reports/{name}/{name}.tex").read_text("utf-8")
    results = shipped(name)
    files = figure_files(results, name)
    written = Document(results, files, symepi.check_claims(results)).whole()
    assert written == committed, f"run: python -m symepi report {name}"
    assert {path.name for path in (ROOT / f"reports/{name}").glob(f"{name}-*.pdf")} == set(files.values())


@pytest.mark.parametrize("name", EXPECTED)
def test_shipped_models_compile(name, pdflatex):
    assert compiles_cleanly(shipped(name), pdflatex)


@pytest.mark.parametrize("kind", KINDS)
def test_models_without_values_compile(kind, pdflatex):
    assert compiles_cleanly(analysed(KINDS[kind][0]), pdflatex)


def test_a_chain_gets_the_conditions_of_its_degree(pdflatex):
    stages = "; ".join(f"I{n + 1}' = g*I{n} - (g + m)*I{n + 1}" for n in range(1, 7))
    results = analysed(f"S' = m - b*S*I7 - m*S; I1' = b*S*I7 - (g + m)*I1; {stages}", b=2, g=1, m=0.1)
    text = Document(results).whole()
    assert r"$a_{5} > 0$, $a_{7} > 0$, $\Delta_{2} > 0$, $\Delta_{4} > 0$, $\Delta_{6} > 0$" in text
    assert r"a_{7} = k_{1}^{7} (1 - \mathcal{R}_0)" in text
    assert compiles_cleanly(results, pdflatex)


def test_the_reports_own_letters_differ_from_the_models():
    text = Document(analysed("S' = m - b*S*L - m*S; E' = b*S*L - (V + m)*E; L' = V*E - g*L")).whole()
    assert r"\mathcal{L} &= " in text and r"\mathsf{g}(u)" in text and r"$\mathcal{E}^*$ is globally" in text
    assert not re.search(r"(?m)^[LV] &?= |\$E\^[0*]\$|g\(u\)", text)
    assert "Value" not in text


def test_long_fractions_stay_inside_the_margin(pdflatex):
    stages = "; ".join(f"I{n + 1}' = g{n}*I{n} - (g{n + 1} + m)*I{n + 1}" for n in range(1, 30))
    assert compiles_cleanly(analysed(f"S' = L - b*S*I1 - m*S; I1' = b*S*I1 - (g1 + m)*I1; {stages}"), pdflatex)


def test_many_groups_are_shortened_and_called_numerical(tmp_path, pdflatex):
    results = symepi.analyze(from_spec(tmp_path, groups(9)))
    text = Document(results).whole()
    assert "(numerical)" in text and "undecided" in text and r" more)}" in text
    assert "too many to print,\nand" in text and ",\n\n" not in text, "a paragraph ends inside a sentence"
    assert compiles_cleanly(results, pdflatex)


def test_users_text_stays_text(tmp_path, pdflatex):
    spec = f"""name = '{HOSTILE}'
source = '{HOSTILE}'
description = '{HOSTILE}'
flows = ["-> S: m", "S ->: m*S", "S -> I_: b__x*S*I_", "I_ ->: I_"]
classes.S = '{HOSTILE}'
parameters = {{ m = {{ value = 1, about = '{HOSTILE}' }}, b__x = 2 }}
scenarios.'{HOSTILE}'.about = '{HOSTILE}'
"""
    results = symepi.analyze(from_spec(tmp_path, spec, scenario=HOSTILE))
    assert r"\input" not in Document(results).whole()
    assert compile_pdf(Document(results).whole(), pdflatex)[0].startswith(b"%PDF")


def test_escapes():
    assert escape(r"5% \a_b {é} --") == r"5\% \textbackslash{}a\_b \{\'{e}\} -{}-"


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        ("beta_h", r"\beta_{h}"),
        ("mu1", r"\mu_{1}"),
        ("Sh", "S_{h}"),
        ("b1_2", "b_{1,2}"),
        ("beta_hat", r"\hat{\beta}"),
        ("input", r"\mathit{input}"),
        ("x_", r"\mathit{x\_}"),
    ],
)
def test_names(name, latex):
    assert name_to_latex(name) == latex


def test_different_names_never_print_alike():
    model = symepi.from_equations("x' = k1 + k_1")
    assert LatexNotation(model, {})(model.equations[sympy.Symbol("x")]) == r"k_{1} + \mathit{k\_1}"
