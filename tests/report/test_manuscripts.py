"""Fragments, display names and the user's own templates."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

import symepi
from symepi.report.latex.document import Document
from symepi.report.latex.fragment import fragment
from symepi.report.latex.pdf import compile_pdf
from tests.oracle import ROOT, from_spec, shipped

SIR = 'flows = ["-> S: m", "S ->: m*S", "S -> I: b*S*I", "I ->: g*I"]\nparameters = { m = 1, b = 2, g = 1 }\n'


def manuscript(body, packages):
    own = r"\newcommand{\R}{x} \newcommand{\fit}{y} \newtheorem{theorem}{Satz}"
    page = r"\documentclass{article} \usepackage[margin=2cm]{geometry}"
    return f"{page}\n{packages}\n{own}\n\\begin{{document}}\n{body}\n\\end{{document}}"


@pytest.mark.parametrize("parts", ["summary", "model r0", "endemic_stability global_stability", "R0 dfe.s V equations"])
def test_a_fragment_compiles_with_the_packages_that_it_names(parts, pdflatex):
    text = fragment(Document(shipped("vsiqr")), parts.split(), "my:")
    assert all(label.startswith("my:") for label in re.findall(r"\\(?:label|ref|eqref)\{(.*?)\}", text))
    _, log = compile_pdf(manuscript(text, re.search(r"\\usepackage.*", text)[0]), pdflatex)
    assert not re.search(r"Overfull|Reference .* undefined", log)


def test_a_formula_brings_its_abbreviations(run):
    text = run("fragment", "water_borne", "V")[1]
    assert r"k_{1} & 0" in text and r"Here $k_{1} = \gamma + \mu$." in text
    assert "did you mean `dfe.S`" in run("fragment", "water_borne", "dfe.s")[2]
    assert "cannot start a label" in run("fragment", "sir", "R0", "--prefix", r"}\input{x")[2]


def test_a_fragment_with_its_figures_and_references(run, pdflatex):
    bibtex = shutil.which("bibtex") or pytest.skip("bibtex is not installed")
    assert run("fragment", "water_borne", "r0", "sensitivity", "-o", "part.tex")[0] == 0
    body = r"\input{part} \bibliographystyle{plain} \bibliography{part-references}"
    Path("paper.tex").write_text(manuscript(body, re.search(r"\\usepackage.*", Path("part.tex").read_text())[0]))
    latex = [pdflatex, "-no-shell-escape", "-halt-on-error", "-interaction=nonstopmode", "paper"]
    runs = [
        subprocess.run(c, capture_output=True, text=True, check=True) for c in (latex, [bibtex, "paper"], latex, latex)
    ]
    assert "undefined" not in runs[-1].stdout and "part-sensitivity.pdf" in runs[-1].stdout.replace("\n", "")
    assert "Driessche" in Path("paper.bbl").read_text()


def test_display_names(tmp_path, pdflatex):
    model = from_spec(tmp_path, SIR + r"display = { S = 'S^{(1)}', b = '\hat{\beta}_{\mathrm{hv}}' }")
    text = symepi.write_report(symepi.analyze(model), tmp_path).read_text()
    assert r"\frac{\hat{\beta}_{\mathrm{hv}}}{g}" in text and "{S^{(1)}}^{*}" in text
    assert compile_pdf(text, pdflatex, {path.name: path.read_bytes() for path in tmp_path.glob("*.pdf")})[0]


@pytest.mark.parametrize("latex", [r"\input{x}", "a_1_2", "a}", "$", "<script>", r"\mathrm{a b}", ""])
def test_a_display_name_can_only_print_a_symbol(tmp_path, latex):
    with pytest.raises(symepi.InputError, match="not a symbol"):
        from_spec(tmp_path, SIR + f"display.b = '{latex}'")


def test_the_template_of_the_docs(tmp_path, pdflatex):
    (template,) = re.findall(r"```jinja\n(.*?)```", (ROOT / "docs/manuscripts.md").read_text(), re.DOTALL)
    (tmp_path / "report.tex.j2").write_text(template)
    results = symepi.analyze(from_spec(tmp_path, "name = '5% of S'\n" + SIR.partition("parameters")[0]))
    text = symepi.write_report(results, tmp_path, templates=tmp_path).read_text()
    assert r"5\% of S" in text and r"\frac{b}{g}" in text and "Sensitivity" not in text
    assert "undefined" not in compile_pdf(text, pdflatex)[1]
    assert "<mfrac>" in symepi.write_report(results, tmp_path, format="html", templates=tmp_path).read_text()


@pytest.mark.parametrize("line", ["<< nothing >>", "<% if %>", "<< model.__class__.__mro__ >>", "<< 1 / 0 >>"])
def test_a_fault_in_a_template_has_its_place(tmp_path, line):
    (tmp_path / "preamble.tex.j2").write_text(f"% mine\n{line}\n")
    with pytest.raises(symepi.InputError, match=r"preamble\.tex\.j2:2"):
        symepi.write_report(
            symepi.analyze(from_spec(tmp_path, SIR.partition("parameters")[0])), tmp_path, templates=tmp_path
        )
