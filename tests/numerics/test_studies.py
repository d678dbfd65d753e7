"""Sweeps and global sensitivity, against formulas that are derived independently."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import symepi
from tests.oracle import EXPECTED, evaluate, values_of

SIR = 'equations = """\nS\' = 1 - a*b*S*I - S\nI\' = a*b*S*I - g*I\n"""\n[parameters]\ng = 1\n'


def rows(run, *arguments):
    status, output, _ = run("sweep", *arguments, "--json")
    assert status == 0
    return json.loads(output)["rows"]


@pytest.mark.parametrize("name", ["two_dose", "host_vector", "two_group", "two_strain", "latent_delay"])
def test_r0_over_a_grid(name, run):
    values = values_of(symepi.load(name))
    first, second = list(values)[1:3]
    found = rows(run, name, f"{first}=0.01:0.9:7", f"{second}=0.2,1/3", "--grid", "--only", "r0")
    assert [row["values"] for row in found[:3]] == [
        approx({first: a, second: b}) for a, b in ((0.01, 0.2), (0.01, 1 / 3), (0.01 + 0.89 / 6, 0.2))
    ]
    assert [row["r0"] for row in found] == approx(
        [evaluate(EXPECTED[name]["r0_formula"], values | row["values"]) for row in found]
    )


def test_the_equilibria_and_their_stability(run):
    expected = [EXPECTED["leaky_vaccine"]["scenarios"][scenario] for scenario in ("below", "default", "above")]
    for row, truth in zip(rows(run, "leaky_vaccine", "beta=2,6,9"), expected, strict=True):
        assert (row["r0"], row["dfe"]["values"]) == (approx(truth["r0"]), approx(truth["dfe"]))
        assert [(p["values"], p["stable"]) for p in row["endemic"]] == [
            (approx(p["values"]), p["stable"]) for p in truth["endemic"]
        ]


def test_a_sweep_of_the_delay(run):
    assert [row["endemic"][0]["stable"] for row in rows(run, "waning_delay", "tau=0,10.1,10.2")] == [True, True, False]


@pytest.mark.parametrize("only", [[], ["--only", "r0"]])
def test_points_where_the_formula_does_not_hold(only, run):
    """Beyond rho = 1 the births are negative; and the logistic hosts die out if m > r."""
    found = [row["r0"] for row in rows(run, "masks", "rho=0,0.5,1.5", *only)]
    assert found == [approx(1.363351, rel=1e-5), approx(1.363351 / 2, rel=1e-5), None]
    Path("m.toml").write_text('equations = """\nS\' = S*(1 - S) - m*S - S*I\nI\' = S*I - I\n"""')
    assert [row["r0"] for row in rows(run, "m.toml", "m=0.25,0.5,2", *only)] == [approx(0.75), approx(0.5), None]


def test_the_formats(run):
    Path("m.toml").write_text(SIR + "a = 1\nb = 1")
    assert run("sweep", "m.toml", "a=0.5,4", "-o", "t.csv") == (0, "", "")
    assert list(csv.reader(io.StringIO(Path("t.csv").read_text()))) == [
        ["a", "R0", "equilibrium", "stability", "S", "I"],
        ["0.5", "0.5", "disease-free", "stable", "1", "0"],
        ["4", "4", "disease-free", "unstable", "1", "0"],
        ["4", "4", "endemic", "stable", "0.25", "0.75"],
    ]
    assert r"$4$ & $4$ & endemic & stable & $0.25$ & $0.75$ \\" in run("sweep", "m.toml", "a=4", "--format", "tex")[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["bta=1,2"], "did you mean `beta`"),
        (["beta=1,,2"], "-->"),
        (["beta=1,-2"], "negative"),
        (["beta=1:2"], "two ends"),
        (["beta=1:2:1"], "two ends"),
        (["beta"], "needs a name and a value"),
        (["beta=1,2", "gamma=1"], "equally many"),
        (["beta=1:2:2000", "gamma=1:2:2000", "--grid"], "more than 1000000"),
        (["gamma=0"], "V is singular"),
    ],
)
def test_bad_sweeps(arguments, message, run):
    status, output, errors = run("sweep", "sir", *arguments, "-o", "t.csv")
    assert (status, output, message in errors, list(Path().iterdir())) == (2, "", True, [])


def test_a_missing_value_is_named(run):
    Path("m.toml").write_text(SIR + "a = {}\nb = {}")
    for command in (
        ["sweep", "m.toml", "a=1,2"],
        ["sweep", "m.toml", "a=1,2", "--only", "r0"],
        ["uncertainty", "m.toml", "--set", "a=1"],
    ):
        assert "R0 needs a value for `b`" in run(*command)[2]


def test_sobol_indices_of_a_product(run):
    """For a b with means 1 and 2 and variances 1/3 and 1/3, the parts of the variance are 4/3, 1/3 and 1/9."""
    Path("m.toml").write_text(SIR + "a = { value = 1, range = [0, 2] }\nb = { value = 2, range = [1, 3] }")
    found = json.loads(run("uncertainty", "m.toml", "--spread", "0", "--json")[1])
    indices = [(name, x["first_order"], x["total_order"]) for name, x in found["parameters"].items()]
    assert indices == [
        ("a", approx(12 / 16, abs=5e-3), approx(13 / 16, abs=5e-3)),
        ("b", approx(3 / 16, abs=5e-3), approx(4 / 16, abs=5e-3)),
    ]
    assert found["above_threshold"] == approx(1 - np.log(3) / 4, abs=0.02)

    a, b = np.random.default_rng(1).uniform([0, 1], [2, 3], (50_000, 2)).T
    precision = np.linalg.inv(np.corrcoef([x.argsort().argsort() for x in (a, b, a * b)]))
    partial = -precision[2, :2] / np.sqrt(precision[2, 2] * precision.diagonal()[:2])
    assert [x["prcc"] for x in found["parameters"].values()] == approx(partial, abs=0.02)


def test_uncertainty_is_seeded_and_keeps_proportions_below_one(run):
    first, again, other = (run("uncertainty", "masks", "--json", "--seed", seed)[1] for seed in "001")
    assert first == again != other
    rho = json.loads(first)["parameters"]["rho"]
    assert rho["range"] == approx([0.72, 1]) and rho["prcc"] < -0.9


@pytest.mark.parametrize("entry", ["[2, 1]", "[1]", "3", "[1, 9]"])
def test_a_bad_range(entry, run):
    Path("m.toml").write_text(SIR + f"a = 1\nb = {{ value = 1, max = 5, range = {entry} }}")
    status, _, errors = run("uncertainty", "m.toml")
    assert status == 2 and "m.toml:8" in errors
