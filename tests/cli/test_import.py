from pathlib import Path

import symepi
from tests.oracle import ROOT, same_equations

PONDS = str(ROOT / "tests/data/imports/ponds.ode")


def test_the_spec_is_the_same_model(run):
    status, shown, _ = run("import", PONDS, "-o", "a.toml", "--set", "g=1/3", "--infected", "I")
    original, spec = symepi.load(PONDS, values={"g": "1/3"}), symepi.load("a.toml")
    assert status == 0 and "leave = m + 2*g" in shown
    assert same_equations(spec, {x.name: str(right) for x, right in original.equations.items()})
    assert (spec.values, spec.initial, str(spec.infected)) == (original.values, original.initial, "(I,)")


def test_notices_reach_the_terminal_once_and_the_spec(run):
    Path("a.tex").write_text(r"$$S' = \mu N - \beta SI/N - \mu S \\ I' = \beta SI/N - \mu I$$")
    assert run("analyze", "a.tex", "--only", "r0")[2].count("--define") == 1
    spec = run("import", "a.tex")[1]
    assert "# Note. Line 1: `N` is not defined" in spec and "beta = {}" in spec


def test_an_edited_spec_is_not_replaced_unasked(run):
    assert [run("import", PONDS, "-o", "a.toml")[0] for _ in range(2)] == [0, 0]
    Path("a.toml").write_text("mine")
    assert run("import", PONDS, "-o", "a.toml")[0] == 2 and Path("a.toml").read_text() == "mine"
    assert run("import", PONDS, "-o", "a.toml", "--force")[0] == 0
    assert run("import", "a.toml")[0] == run("import", PONDS, "-o", "b.ode")[0] == 2


def test_births_that_balance_only_by_their_values_get_the_option_that_says_so(run):
    Path("a.ode").write_text("s'=b*(s+i)-c*s*i-m*s\ni'=c*s*i-m*i\nd'=m*s\npar b=.1,m=.1,c=.3\ninit s=1")
    assert '--define "b=m"' in run("analyze", "a.ode")[2]
    assert "= 3" in run("analyze", "a.ode", "--only", "r0", "--define", "b=m")[1]


def test_check_gives_a_notice_once_and_keeps_it_in_json(run):
    Path("a.tex").write_text(r"$$S' = m N - b S I/N - m S \\ I' = b S I/N - m I$$ Then $R_0 = b/m$.")
    _, shown, warned = run("check", "a.tex")
    assert (shown + warned).count("`N` is not defined") == 1
    assert "`N` is not defined" in run("check", "a.tex", "--json")[1]
