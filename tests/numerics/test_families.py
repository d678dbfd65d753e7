"""Families of curves, phase portraits, and the panels of a figure of trajectories."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import symepi
from symepi.numerics import curves
from symepi.numerics.families import study_family
from symepi.numerics.portrait import phase_portrait
from symepi.report.figures.courses import by_scale
from tests.oracle import from_spec

LOGISTIC = '''
equations = """
S' = -b*S*I + g*I
I' = b*S*I - g*I
"""
[parameters]
b = 2
g = 1
[initial]
S = 0.99
I = 0.01
[scenarios."=slow"]
g = 0.5
'''


def logistic(t, b, g):
    level = 1 - g / b
    return level / (1 + (level / 0.01 - 1) * np.exp((g - b) * t))


def test_each_member_is_the_solution_for_its_values(tmp_path):
    family = symepi.simulate_family(from_spec(tmp_path, LOGISTIC), 5, {"b": [2, 3]}, scenarios=["default", "=slow"])
    for member, (b, g) in zip(family.members, [(2, 1), (3, 1), (2, 0.5), (3, 0.5)], strict=True):
        assert member.values == {"b": b}
        assert member.course.values["I"] == approx(logistic(member.course.times, b, g), rel=1e-6)
    assert "<svg" in family._repr_svg_()


def test_the_table_of_a_family_tells_its_members_apart(run):
    Path("m.toml").write_text(LOGISTIC)
    flags = ("--vary", "b=2:3:2", "--scenarios", "=slow", "--classes", "I", "--plot", "f.svg", "--phase", "S,I")
    status, out, _ = run("simulate", "m.toml", "--until", "5", *flags)
    header, *rows = csv.reader(io.StringIO(out))
    assert (status, header, rows[-1][:3]) == (0, ["scenario", "b", "t", "I"], ["'=slow", "3", "5"])
    assert float(rows[-1][3]) == approx(logistic(5, 3, 0.5)) and Path("f.svg").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--classes", "X"], "not a class"),
        (["--scenarios", "x"], "not a scenario"),
        (["--vary", "x=1,2"], "not a parameter"),
        (["--vary", "beta=0.1:1:101"], "at most 100"),
        (["--phase", "S,I"], "needs two classes and a figure"),
    ],
)
def test_a_bad_family(flags, message, run):
    status, _, error = run("simulate", "sir", "--until", "1", *flags)
    assert status == 2 and message in error


def test_a_sweep_is_drawn_in_its_scenario_until_it_rests(tmp_path):
    model = from_spec(tmp_path, LOGISTIC + '[sweeps.x]\nscenario = "=slow"\nclasses = ["I"]\nb = "1:3:21"')
    family = study_family(symepi.analyze(model), model.sweeps["x"])
    assert [member.values["b"] for member in family.members] == approx([1, 1.4, 1.8, 2.2, 2.6, 3])
    for member in family.members:
        assert member.course.values["I"][-1] == approx(1 - 0.5 / member.values["b"], rel=0.01)


@pytest.mark.parametrize(
    ("entry", "message"),
    [('scenario = "x"', "not a scenario"), ('classes = ["X"]', "not a class"), ("until = 0", "cannot end at 0")],
)
def test_a_bad_setting_of_a_sweep(entry, message, tmp_path):
    with pytest.raises(symepi.InputError, match=message):
        from_spec(tmp_path, f"{LOGISTIC}[sweeps.x]\nb = [1]\n{entry}")


def test_the_orbits_of_a_portrait_keep_the_total(tmp_path):
    results = symepi.analyze(from_spec(tmp_path, LOGISTIC))
    portrait = phase_portrait(results)
    assert (portrait.susceptible, portrait.infected) == ("S", ("I",))
    assert len({orbit[0].values["I"][0] for orbit in portrait.orbits}) == 5
    assert [orbit[-1].values["I"][-1] for orbit in portrait.orbits] == approx([0.5] * 5, rel=0.01)
    assert "<svg" in symepi.figure(results, "phase").svg


def test_classes_of_different_sizes_get_panels_of_their_own():
    sizes = {"S": 1e6, "Ih": 10, "Eh": 5, "Iv": 1e4}
    course = curves.Trajectory(np.arange(2), {x: np.full(2, size) for x, size in sizes.items()}, ())
    assert by_scale([[course]], ["Ih", "Eh", "Iv"]) == [["S"], ["Iv"], ["Ih", "Eh"]]


def test_the_diagram_of_a_delay_model_has_the_stability_of_the_exact_analysis():
    model = symepi.load("waning_delay", scenario="oscillating")
    results = symepi.analyze(model)
    _, branch = curves.bifurcation_curves(results)
    stops = branch[3::4]
    alphas = [round(0.8 * stop.r0 / results.r0.value, 6) for stop in stops]
    exact = [row.endemic[0].stable for row in symepi.sweep(model, {"alpha": alphas}).rows]
    assert [stop.stable for stop in stops] == exact and set(exact) == {True, False}
