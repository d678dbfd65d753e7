import csv
import json
from pathlib import Path

import pytest

from tests.control_problems import TWO_CONTROLS, changed


def control(run, spec, *options):
    Path("m.toml").write_text(spec)
    return run("control", "m.toml", *options)


def test_the_json_the_table_and_the_figure(run):
    spec = TWO_CONTROLS + 'strategies = [["u2"], ["u1", "u2"]]'
    status, out, err = control(run, spec, "--json", "-o", "u.csv", "--plot", "u.svg")
    data = json.loads(out)
    assert (status, err) == (0, "") and data["cost"] == pytest.approx(1024.26, rel=1e-5)
    assert data["adjoints"]["S"]["name"] == "lambda_S"
    assert {"formula": "lambda_S*S/B1", "min": 0, "max": 0.1}.items() <= data["controls"]["u1"].items()
    assert [row["controls"] for row in data["strategies"]] == [["u2"], ["u1", "u2"]]
    rows = list(csv.DictReader(Path("u.csv").read_text().splitlines()))
    assert list(rows[0]) == ["t", "u1", "u2", "S", "I", "lambda_S", "lambda_I"] and rows[-1]["lambda_I"] == "0"
    middle = {name: float(value) for name, value in rows[300].items()}
    assert middle["u2"] == pytest.approx(middle["lambda_I"] * middle["I"] / 1000, rel=1e-2)
    assert "<svg" in Path("u.svg").read_text()


@pytest.mark.parametrize(
    ("change", "message", "line"),
    [
        (("(mu + u1)*S", "mu*S"), "the control `u1` is in no equation", "bounds ="),
        (("[0, 0.5]", "[0.5, 0]"), "the bounds of `u2` are reversed", "bounds ="),
        (("[0, 0.5]", "0.5"), "`u2` needs a lower and an upper bound", "bounds ="),
        (("[0, 0.5]", '["B1", "mu"]'), "the bounds of `u2` are 500 and 1/100", "bounds ="),
        (("[initial]\nS = 900\nI = 50", ""), "there is none for `S` and `I`", "[control]"),
        (("I = 50", ""), "there is none for `I`", "[initial]"),
        (("S = 900", ""), "there is none for `S`", "[initial]"),
        (("I' = beta*S*I", "I' = beta*S*I(t - 2)"), "does not take a delay", "I' ="),
        (("until = 60", ""), "[control] has no `until`", "[control]"),
        (("B1/2", "B9/2"), "`B9` is not a parameter", "minimise ="),
        (("until = 60", 'until = 60\nfinal = "u1*I"'), "the final cost depends on a control", "final ="),
        (("until = 60", 'until = 60\nstrategies = [["u3"]]'), "`u3` is not a control", "strategies ="),
    ],
)
def test_a_message_has_its_place(run, change, message, line):
    status, out, err = control(run, changed(change))
    assert (status, out) == (2, "") and message in err and "--> m.toml:" in err and f"| {line}" in err


def test_without_values_the_conditions_remain(run):
    status, out, err = control(run, changed(("beta = 0.0005", "beta = {}")))
    assert status == 0 and "lambda_S' =" in out and "`beta` must have a value" in err
    assert run("control", "m.toml", "-o", "u.csv")[0] == 2


def test_the_spec_is_not_overwritten(run):
    assert control(run, TWO_CONTROLS, "-o", "m.toml")[0] == 2 and Path("m.toml").read_text() == TWO_CONTROLS


def test_other_analyses_take_a_control_for_a_constant(run):
    Path("m.toml").write_text(TWO_CONTROLS)
    data = json.loads(run("analyze", "m.toml", "--only", "r0", "--json", "--set", "u1=0.01")[1])
    assert data["r0"]["value"] == pytest.approx(0.0005 * 10 / 0.02 / 0.11) and data["warnings"] == []


def test_the_fragments(run):
    Path("m.toml").write_text(changed(("B1/2*u1^2", "B1*u1")) + 'strategies = [["u2"]]')
    status, out, _ = run("fragment", "m.toml", "control")
    assert status == 0 and "switching function" in out and "necessary" in out and "local minimum" in out
    assert r"\frac{d\lambda_{S}}{dt} =" in run("fragment", "seir_control", "adjoint.S", "control.u1")[1]


def test_the_section_comes_with_its_figure_and_references(run):
    Path("m.toml").write_text(TWO_CONTROLS + 'strategies = [["u2"]]')
    assert run("fragment", "m.toml", "control", "-o", "c.tex")[0] == 0
    assert "c-control.pdf" in Path("c.tex").read_text() and Path("c-control.pdf").read_bytes().startswith(b"%PDF")
    assert "Rishel" in Path("c-references.bib").read_text()


def test_the_shipped_example_has_claims_that_hold(run):
    status, out, _ = run("check", "seir_control")
    assert status == 0 and "2 hold" in out
