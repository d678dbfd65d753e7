import doctest
import os
import pickle
import re
import subprocess
import sys

import pytest

import symepi
from tests.oracle import ROOT, from_spec

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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
        _ = pickle.loads(pickle.dumps(results)).endemic
    assert len(calls) == 1


def test_names_do_not_depend_on_the_order_of_reading():
    first, second = (symepi.analyze(symepi.load("waning_delay")) for _ in range(2))
    _ = first.sensitivity, first.endemic, second.endemic, second.sensitivity
    assert first.abbreviations == second.abbreviations


def test_the_output_does_not_depend_on_the_hash_seed():
    command = [sys.executable, "-m", "symepi", "analyze", "tb_reinfection", "--json"]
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


@pytest.mark.parametrize("snippet", examples("latex"))
def test_manuscripts_in_the_docs(snippet, tmp_path):
    (tmp_path / "paper.tex").write_text(snippet)
    assert symepi.analyze(symepi.load(tmp_path / "paper.tex")).r0.formula is not None


@pytest.mark.parametrize("transcript", examples("console"))
def test_commands_in_the_docs(transcript, run):
    command, _, shown = transcript.partition("\n")
    assert run(*command.split()[2:])[:2] == (0, shown)
