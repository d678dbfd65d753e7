"""R0 and its indices for hundreds of parameters, against the textbook formulas in floating point."""

import numpy as np
import pytest
from pytest import approx

import symepi
from symepi.report.terminal.pages import headline
from tests.large_models import chain, groups
from tests.oracle import evaluate, from_spec, values_of


def chain_r0(p, stages):
    reached, cases = 1, 0
    for n in range(1, stages + 1):
        time = reached / (p[f"g{n}"] + p[f"d{n}"] + p["mu"])
        reached, cases = time * p[f"g{n}"], cases + time * p[f"b{n}"]
    return cases * p["Lambda"] / p["mu"]


def groups_r0(p, count):
    numbers = range(1, count + 1)
    times = {j: p[f"s{j}"] / (p[f"s{j}"] + p["mu"]) / (p[f"g{j}"] + p["mu"]) for j in numbers}
    return max(abs(np.linalg.eigvals([[p[f"n{i}"] * p[f"b{i}_{j}"] * times[j] for j in numbers] for i in numbers])))


@pytest.mark.parametrize(("family", "size", "r0"), [(chain, 100, chain_r0), (groups, 30, groups_r0)])
def test_r0_and_its_indices(family, size, r0, tmp_path):
    model = from_spec(tmp_path, family(size))
    data, values = symepi.to_json(symepi.analyze(model), only=["r0", "sensitivity"]), values_of(model)
    assert data["r0"]["value"] == approx(r0(values, size), rel=1e-10)
    if family is chain:
        assert evaluate(data["r0"]["formula"], values, data["abbreviations"]) == approx(r0(values, size), rel=1e-10)
    for name in ("mu", *list(values)[::13]):
        low, high = (r0(values | {name: values[name] * np.exp(step)}, size) for step in (-1e-4, 1e-4))
        assert data["sensitivity"][name]["value"] == approx(np.log(high / low) / 2e-4, rel=1e-5, abs=1e-9)


def test_the_headline_of_a_long_chain_fits_on_a_screen(tmp_path):
    model = from_spec(tmp_path, chain(64))
    lines = headline(symepi.analyze(model)).splitlines()
    assert f"R0 = {chain_r0(values_of(model), 64):.6g}, by a long formula" in lines
    assert len(lines) < 24 and max(map(len, lines)) < 160
