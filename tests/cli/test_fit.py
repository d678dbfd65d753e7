import json
import pickle
import shutil
from pathlib import Path

import pytest

import symepi
from tests.outbreak_data import IN_BED, SCHOOL

TABLE = '\n[fit]\ndata = "school.csv"\nestimate = ["beta", "gamma"]\nobserve = { in_bed = "I" }\nstarts = 2\n'
OPTIONS = ("--estimate", "beta,gamma", "--observe", "in_bed=I", "--starts", "2")


@pytest.fixture
def spec(run):
    """The school's spec with a [fit], in a folder below the current one."""
    Path("study").mkdir()
    shutil.copy(IN_BED, "study")
    path = Path("study/school.toml")
    path.write_text(SCHOOL.read_text() + TABLE)
    return path


def test_the_json(run):
    status, out, _ = run("fit", str(SCHOOL), *OPTIONS, str(IN_BED), "--json")
    found = json.loads(out)
    assert (status, found["unidentifiable"], found["warnings"]) == (0, [], [])
    assert found["estimates"]["beta"]["low"] < 1.66923 < found["estimates"]["beta"]["high"]
    assert (found["r0"]["value"], found["rss"]) == pytest.approx((1.66923 / 0.44345, 4121.94), rel=1e-5)


def test_saved_estimates_are_a_scenario_for_other_commands(run, spec):
    before = spec.read_bytes()
    for _ in range(2):
        assert run("fit", str(spec), "--estimate", "beta,I", "--set", "gamma=1/3", "-o", "fitted.toml")[0] == 0
    fitted = symepi.fit(symepi.load(spec, values={"gamma": "1/3"}), estimate=["beta", "I"])
    saved = symepi.load(spec, scenario="fitted.toml")
    assert (saved.values, saved.initial) == (fitted.model.values, fitted.model.initial)
    out = run("analyze", str(spec), "--scenario", "fitted.toml", "--only", "r0", "--json")[1]
    assert json.loads(out)["r0"]["value"] == pytest.approx(fitted.r0.value)
    assert spec.read_bytes() == before
    spec.write_bytes(before + Path("fitted.toml").read_bytes())
    assert symepi.load(spec, scenario="fitted").values == saved.values


def test_no_input_and_no_other_spec_is_replaced(run, spec):
    shutil.copy(spec, "other.toml")
    Path("saved.toml").write_text("[scenarios.fitted]\nbeta = 2\n")
    Path("link.png").symlink_to("study/school.csv")
    for arguments, message in (
        (("fit", str(spec), "-o", str(spec)), "would replace the input"),
        (("fit", str(spec), "-o", "other.toml"), "already exists"),
        (("fit", str(SCHOOL), "study/school.csv", *OPTIONS, "--plot", "link.png"), "would replace the input"),
        (("simulate", str(spec), "--until", "1", "-o", "study/school.csv"), "would replace the input"),
        (("fit", str(spec), "--scenario", "saved.toml", "-o", "saved.toml", "--force"), "would replace the input"),
    ):
        status, _, errors = run(*arguments)
        assert status == 2 and message in errors
    assert Path("study/school.csv").read_bytes() == IN_BED.read_bytes()
    assert Path("other.toml").read_bytes() == spec.read_bytes()


@pytest.mark.parametrize("name", ["../outside.csv", "link.csv", "{here}/outside.csv"])
def test_a_spec_names_no_data_outside_its_folder(run, spec, name):
    shutil.copy(IN_BED, "outside.csv")
    Path("study/link.csv").symlink_to("../outside.csv")
    spec.write_text(spec.read_text().replace('"school.csv"', f"'{name.format(here=Path.cwd())}'"))
    status, _, errors = run("fit", str(spec))
    assert status == 2 and "the spec's own folder" in errors


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--estimate", "gama"), "did you mean `gamma`"),
        (("--observe", "in_bed=J"), "`J` is not a parameter or a class"),
        (("--observe", "in_bed=beta"), "holds no class"),
        (("--observe", "in_bed=2*new(gamma*I)"), "must be the whole formula"),
        (("--observe", "in_bed=I(t - 1)"), "only the present size"),
        (("--likelihood", "gauss"), "choose from"),
        (("--starts", "0"), "from 1 to 1000"),
        (("--start", "2020-01-01"), "is not a number"),
        (("--start", "13"), "too few values"),
        (("--set", "I=0"), "does not depend on `beta` and `gamma`"),
        (("--scenario", "study/school.toml"), "not a saved scenario"),
        (("-o", "fitted.csv"), "end the name in .toml"),
    ],
)
def test_refusals(run, spec, arguments, message):
    status, _, errors = run("fit", str(spec), *arguments)
    assert status == 2 and message in errors


def test_what_a_fit_needs_is_listed(run):
    assert run("fit", "sir")[2].count("error: a fit needs") == 3


def test_a_model_with_a_fit_pickles(spec):
    model = symepi.load(spec)
    assert pickle.loads(pickle.dumps(model)).fit == model.fit


def test_a_column_name_stays_text_in_the_figure_and_the_report(run, spec):
    name = r"$\bad{ 50% #ill_$"
    Path("study/school.csv").write_text(IN_BED.read_text().replace("in_bed", name))
    spec.write_text(spec.read_text().replace("{ in_bed", f"{{ '{name}'"))
    assert run("fragment", str(spec), "fit", "-o", "fit.tex")[0] == 0
    text = Path("fit.tex").read_text()
    assert r"\symbol{36}\textbackslash{}bad\{ 50\% \#ill\_" in text and "$1.66923$" in text
    assert Path("fit-fit.pdf").read_bytes().startswith(b"%PDF")


def test_the_report_says_why_a_model_has_no_fit(run, spec):
    spec.write_text(spec.read_text().replace("gamma*I", "gamma*I(t - 1)"))
    status, out, _ = run("fragment", str(spec), "fit")
    assert status == 0 and "There is no fit: a model with delays cannot be fitted." in out
