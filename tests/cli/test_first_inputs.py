"""Files as a newcomer writes them, through the commands that a newcomer runs."""

import shutil
from pathlib import Path

import pytest

from tests.oracle import ROOT

FOLDER = ROOT / "tests" / "data" / "as_found"
R0 = "analyze --only r0"
SIMULATE = "simulate --until 1"
CASES = [
    ("dSdt.toml", R0, 0, "R0 = Lambda*beta/(mu*(mu + gamma))"),
    ("euler.toml", R0, 0, "= 3.63636"),  # 0.0004 * 1000 / 0.11
    ("euler_mI.toml", R0, 0, "`mI` contains the class `I`"),
    ("flu.toml", f"{SIMULATE} -o .", 2, "name a file"),
    ("glued_names.toml", R0, 2, "error: `c1UJ1` contains the classes"),
    ("lower_case_left.toml", R0, 2, "error: `S` and the class `s` differ only in case"),
    ("manuscript.tex", "report -o .", 2, "would replace the input"),
    ("minimum.toml", R0, 2, "`min` is not supported"),
    ("pdf_power_of_ten.toml", R0, 0, "= 0.227273"),  # 2.5e-5 * 1000 / 0.11
    ("plain_equations.txt", R0, 0, "R0 = Lambda*beta/(mu*(mu + gamma))"),
    ("python_code.txt", R0, 2, "Python is not read"),
    ("sbml_reference_id.xml", "import", 0, "0.1"),
    ("undefined_N.toml", R0, 0, "`N` is not defined"),
    ("unquoted_fraction.toml", R0, 0, "= 4.91228"),  # 0.4 / (1/14 + 0.01)
    ("word_derivative.toml", R0, 0, "R0 = Lambda_h*beta_h/(mu_h*(mu_h + gamma))"),
    ("x_for_times.toml", R0, 0, "`x` is taken as a parameter"),
    ("xpp_history.ode", SIMULATE, 0, "\n1,1\n"),  # x' = 0 until t = 1.5
    ("xpp_par_fraction.ode", SIMULATE, 0, "XPPAUT reads 1"),
]


@pytest.mark.parametrize(("name", "command", "expected_status", "words"), CASES)
def test_a_first_input(run, name, command, expected_status, words):
    if name.endswith(".xml"):
        pytest.importorskip("libsbml")
    shutil.copy(FOLDER / name, name)
    verb, *flags = command.split()
    status, output, errors = run(verb, name, *flags)
    assert status == expected_status
    assert words in output + errors
    assert Path(name).read_bytes() == (FOLDER / name).read_bytes()
