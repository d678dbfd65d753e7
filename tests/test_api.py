import doctest
import os
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest

import symepi
from tests.oracle import ROOT, from_spec

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(language):
    return [block for page in PAGES for block in re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)]


def test_everything_exported_exists():
    assert all(callable(getattr(symepi, name)) for name in symepi.__all__)


def test_results_are_lazy_and_pickle():
    results = symepi.analyze(symepi.load("latent_delay"))
    formula = results.r0.formula
    assert "endemic" not in vars(results.derivation)
    data = symepi.to_json(results)
    copy = pickle.loads(pickle.dumps(results))
    assert (copy.r0.formula, symepi.to_json(copy)) == (formula, data)


def test_a_step_that_fails_runs_once(monkeypatch):
    calls = []

    def failing(*steps):
        calls.append(steps)
        raise symepi.AnalysisError.because("out of reach", "none")

    monkeypatch.setattr("symepi.analysis.derivation.endemic_states", failing)
    results = symepi.analyze(symepi.load("vsiqr"))
    assert symepi.to_json(results)["endemic"] is None
    with pytest.raises(symepi.AnalysisError, match="out of reach"):
        _ = results.endemic
    assert len(calls) == 1


def test_names_do_not_depend_on_the_order_of_reading():
    first, second = (symepi.analyze(symepi.load("waning_delay")) for _ in range(2))
    _ = first.sensitivity, first.endemic, second.endemic, second.sensitivity
    assert first.abbreviations == second.abbreviations


def test_the_output_does_not_depend_on_the_hash_seed(tmp_path):
    code = """import sys, symepi
results = symepi.analyze(symepi.load("leaky_vaccine"))
print(symepi.to_json(results), symepi.to_json(symepi.analyze(symepi.load("host_vector"))))
for format in ("tex", "html"):
    print(symepi.write_report(results, sys.argv[1], format=format).read_bytes())"""
    command = [sys.executable, "-c", code, str(tmp_path)]
    runs = [
        subprocess.run(command, cwd=ROOT, env=os.environ | {"PYTHONHASHSEED": n}, capture_output=True, check=True)
        for n in "12"
    ]
    assert runs[0].stdout == runs[1].stdout


def test_python_examples_in_the_docs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest("\n".join([symepi.__doc__, *examples("pycon")]), {}, "docs", None, 0)
    outcome = doctest.DocTestRunner().run(test)
    assert outcome.attempted > 5 and not outcome.failed


@pytest.mark.parametrize("spec", examples("toml"))
def test_specs_in_the_docs(spec, tmp_path):
    assert symepi.analyze(from_spec(tmp_path, spec)).r0.formula is not None


def test_the_example_notebook_runs_and_shows_mathematics_and_figures(tmp_path):
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    notebook = nbformat.read(ROOT / "docs/tour.ipynb", 4)
    nbclient.execute(notebook, cwd=str(tmp_path), kernel_name="python3")
    forms = [form for cell in notebook.cells for output in cell.get("outputs", ()) for form in output.get("data", ())]
    assert forms.count("text/latex") >= 4 and forms.count("image/svg+xml") == 2 and forms.count("text/html") == 2


def test_what_a_notebook_shows():
    results = symepi.analyze(symepi.from_equations("S' = m - b*S*I - m*S \n I' = b*S*I - g*I"))
    assert r"\frac{dI}{dt} &= b S I - g I" in results.model._repr_latex_()
    assert r"\mathcal{R}_0 &= \frac{b}{g}" in results._repr_latex_() == results.r0._repr_latex_()
    assert "<math" in results._repr_html_() and "the report" not in results._repr_html_()
    assert symepi.analyze(symepi.from_equations("x' = 1 - x"))._repr_html_() is None


@pytest.mark.parametrize("snippet", examples("latex"))
def test_manuscripts_in_the_docs(snippet, tmp_path):
    (tmp_path / "paper.tex").write_text(snippet)
    assert symepi.analyze(symepi.load(tmp_path / "paper.tex")).r0.formula is not None


@pytest.mark.parametrize("transcript", examples("console"))
def test_commands_in_the_docs(transcript, run):
    command, _, shown = transcript.partition("\n")
    Path("flu.toml").write_text(re.search(r"```toml\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.DOTALL)[1])
    Path("paper.tex").write_text(examples("latex")[0])
    status = 1 if ": fails" in shown else 0
    assert run(*command.split()[2:])[:2] == (status, shown)
