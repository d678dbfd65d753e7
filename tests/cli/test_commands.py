import json
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from tests.oracle import EXPECTED, ROOT

NO_INFECTION = 'equations = "x\' = 1 - x"\n'


def test_report(run):
    status, out, _ = run("report", "vsiqr")
    assert status == 0 and "0.185446" in out and str(Path("reports/vsiqr/vsiqr.tex")) in out
    assert Path("reports/vsiqr/vsiqr.tex").read_text().endswith("\\end{document}\n")


def test_pdf(run, pdflatex):
    assert run("report", "sir", "--format", "pdf", "-o", "out")[0] == 0
    assert [path.name for path in Path("out").iterdir()] == ["sir.pdf"]


def test_pdf_without_latex_says_what_to_install(run, monkeypatch):
    monkeypatch.setenv("PATH", "")
    status, _, err = run("report", "sir", "--format", "pdf")
    assert status == 2 and "texlive-latex-base" in err


@pytest.mark.parametrize("cause", ["bad spec", "no infection", "full disk"])
def test_a_report_is_replaced_only_by_a_complete_one(run, monkeypatch, cause):
    def half_written(path, content):
        path.write_text(content[:100].decode("latin-1"), "latin-1")
        raise OSError(28, "No space left on device")

    Path("out").mkdir()
    Path("out/m.tex").write_text("% Written by symepi. The old report")
    specs = {
        "bad spec": "equations = 1",
        "no infection": NO_INFECTION,
        "full disk": (ROOT / "specs/sir.toml").read_text(),
    }
    Path("m.toml").write_text(specs[cause])
    monkeypatch.setattr(Path, "write_bytes", half_written)
    assert run("report", "m.toml", "-o", "out")[0] == 2
    assert [path.read_text() for path in Path("out").iterdir()] == ["% Written by symepi. The old report"]


def test_only_and_options(run):
    status, out, _ = run("analyze", "sir", "--json", "--only", "r0", "--set", "gamma=0.2", "--define", "beta=5*gamma^2")
    data = json.loads(out)
    assert (status, list(data)) == (0, ["abbreviations", "infected", "premises", "r0", "warnings"])
    assert (data["r0"]["formula"], data["r0"]["value"]) == ("5*gamma", 1)


def test_one_critical_value(run):
    data = json.loads(run("analyze", "sir", "--json", "--only", "r0", "--critical", "beta")[1])
    assert data["critical"] == {"beta": {"formula": "gamma", "values": [approx(0.1)], "is_complete": True}}


@pytest.mark.parametrize("name", EXPECTED)
def test_results_go_to_stdout_and_warnings_to_stderr(run, name):
    status, out, err = run("analyze", name)
    assert status == 0 and f"= {EXPECTED[name]['scenarios']['default']['r0']:.6g}\n" in out
    assert "warning" not in out and all(line.startswith("warning: ") for line in err.splitlines())


def test_a_model_without_infection_gets_an_explanation(run):
    Path("m.toml").write_text(NO_INFECTION)
    status, out, err = run("analyze", "m.toml", "--json")
    assert (status, json.loads(out)["r0"]) == (2, None) and "has no infection" in err
    assert run("analyze", "m.toml")[:2] == (2, "")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("vsiqrr", "did you mean `vsiqr`"),
        (".", "cannot read"),
        ("vsiqr --scenario low", "no scenario `low`"),
        ("vsiqr --set alpha", "NAME=VALUE"),
        ("vsiqr --set alfa=1", "did you mean `alpha`"),
        ("vsiqr --set alpha=-1", "negative"),
        ("vsiqr --define alfa=1", "does not use `alfa`"),
        ("vsiqr --infected i,z", "`z` is not a class"),
        ("vsiqr --only R0", "did you mean `r0`"),
    ],
)
def test_bad_arguments(run, arguments, words):
    status, out, err = run("analyze", *arguments.split())
    assert (status, out) == (2, "") and words in err


def test_list(run):
    assert {line.split()[0] for line in run("list")[1].splitlines()} == EXPECTED.keys()


def test_new_writes_a_working_spec_and_overwrites_nothing(run):
    assert run("new", "flu")[0] == 0
    status, out, err = run("analyze", "flu.toml", "--json")
    r0 = 0.4 * (0.001 + 0.1 * 0.01) / 0.011 / (1 + 0.0052) / 0.101
    assert (status, json.loads(out)["r0"]["value"], json.loads(out)["warnings"], err) == (0, approx(r0), [], "")
    Path("flu.toml").write_text("mine")
    assert (run("new", "flu")[0], Path("flu.toml").read_text()) == (2, "mine")


def test_list_does_not_import_sympy():
    code = "import sys; from symepi.cli.main import main; main(['list']); sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True).returncode == 0
