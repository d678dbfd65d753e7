"""Other people's files, which the project may not hold. SYMEPI_PUBLIC_FILES names their folder."""

import csv
import os
from pathlib import Path

import pytest
from pytest import approx

import symepi
from tests.oracle import evaluate, same_equations

if "SYMEPI_PUBLIC_FILES" not in os.environ:
    pytest.skip("SYMEPI_PUBLIC_FILES is not set", allow_module_level=True)

FOLDER = Path(os.environ["SYMEPI_PUBLIC_FILES"]).resolve()
with (FOLDER / "INDEX.tsv").open(encoding="utf-8") as index:
    R0 = {row[0]: row[-1] for row in list(csv.reader(index, delimiter="\t"))[1:]}
NEEDS = {
    "latex/seir_markdown.tex": r"meant to be \+ or -",
    "latex/slit_tuberculosis.tex": '--define "b=',
    "sbml/BIOMD0000000988.xml": '--define "Birth_rate=',
}
POINT = {"beta": 3, "varepsilon": 0.7, "gamma": 0.4, "d": 0.1, "p": 0.2, "q": 0.3, "sigma": 0.6, "Lambda": 0.5}
POINT |= {"mu": 0.25, "mu_2": 0.15, "H": 9, "K": 4, "zeta": 2, "d_B": 1.5, "b_B": 0.35, "alpha": 0.45, "phi": 0.8}
POINT |= {"theta": 0.9, "nu": 0.55}


@pytest.mark.parametrize("name", [name for name in R0 if name.startswith("sbml")])
def test_right_sides_equal_roadrunners(name):
    from tests.readers.programs.sbml_models import assert_like_roadrunner

    assert_like_roadrunner(FOLDER / name, symepi.load(FOLDER / name))


@pytest.mark.parametrize("name", R0)
def test_each_file_gives_r0_or_says_what_to_supply(name, run):
    if name in NEEDS:
        with pytest.raises(symepi.SymepiError, match=NEEDS[name]):
            _ = symepi.analyze(symepi.load(FOLDER / name)).r0
        return
    model = symepi.load(FOLDER / name)
    r0 = symepi.analyze(model).r0
    assert r0.value == approx(float(R0[name]), rel=1e-3) if R0[name] else r0.formula is not None
    assert run("import", str(FOLDER / name), "-o", "a.toml")[0] == 0
    again = symepi.load("a.toml")
    assert same_equations(again, {x.name: str(right) for x, right in model.equations.items()})
    assert (again.values, again.initial) == (model.values, model.initial)


@pytest.mark.parametrize(
    ("name", "by_hand"),
    [
        ("latex/cholera_codeco.tex", "beta*H*zeta/(K*gamma*(d_B - b_B))"),
        ("latex/hiv_cases_dfrac.tex", "beta*Lambda/mu*(1 + varepsilon*sigma/(mu_2 + Lambda))/(sigma + Lambda)"),
        ("latex/vertical_transmission.tex", "beta*varepsilon/((varepsilon + d - q*d)*(gamma + d) - p*d*varepsilon)"),
        ("latex/svirs_backward.tex", "beta*(1 - (1 - sigma)*(alpha*d + phi)/(d + theta + phi))/(d + gamma)"),
        ("xpp/krylova2013_forced_sir.ode", "17"),
        ("xpp/epicookbook_sir.ode", "2"),
    ],
)
def test_r0_equals_that_derived_by_hand(name, by_hand):
    data = symepi.to_json(symepi.analyze(symepi.load(FOLDER / name)), only=["r0"])
    found = data["r0"]["value"] or evaluate(data["r0"]["formula"], POINT, data["abbreviations"])
    assert found == approx(evaluate(by_hand, POINT))


@pytest.mark.parametrize("name", ["vsiqr", "two_dose", "masks", "hospital", "waning_delay"])
def test_the_scaled_system_of_each_paper_is_its_shipped_model(name):
    if not (paper := FOLDER.parent / "papers" / f"{name}.txt").exists():
        pytest.skip("the papers are not beside the public files")

    def plain(model):
        rights = {str(x): str(right).replace("Lag(r, tau)", "lagged") for x, right in model.equations.items()}
        return {x.replace("_", ""): right.replace("_", "").replace("var", "") for x, right in rights.items()}

    read, shipped = plain(symepi.load(paper, system=2)), plain(symepi.load(name))
    shared = {x: shipped[x] for x in read if x in shipped}
    assert len(shared) >= 4 and same_equations(symepi.from_equations({x: read[x] for x in shared}), shared)
