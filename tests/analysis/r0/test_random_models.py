"""Seeded random compartment models against numerical linear algebra."""

import random
from dataclasses import dataclass
from functools import cache

import numpy as np
import pytest
from pytest import approx

import symepi
from tests.oracle import evaluate, jacobian

SEEDS = range(60)


@dataclass
class Random:
    rights: dict
    new: dict
    healthy: list
    infected: list
    values: dict

    def free(self, values):
        empty = values | dict.fromkeys(self.rights, 0.0)
        inside = empty | dict.fromkeys(self.healthy, 1.0)  # the healthy equations are linear, but N must not be 0
        matrix = jacobian(self.rights, self.healthy, inside)
        step = np.linalg.solve(matrix, [evaluate(self.rights[x], inside) for x in self.healthy])
        return empty | dict(zip(self.healthy, map(float, 1 - step), strict=True))

    def r0(self, values):
        state = self.free(values)
        F = jacobian(self.new, self.infected, state)
        return max(abs(np.linalg.eigvals(F @ np.linalg.inv(F - jacobian(self.rights, self.infected, state)))))


def generate(seed):
    """Up to three healthy and four infected classes, with relapse, reservoirs and three kinds of incidence."""
    generator = random.Random(seed)
    names = generator.sample(["S", "I", "E", "R", "N", "V", "Q", "A", "W", "e", "s", "i", "x"], 8)
    healthy, infected, removed = names[: generator.randint(1, 3)], names[3 : generator.randint(4, 7)], names[7]
    terms = {x: [] for x in (*healthy, *infected, removed)}
    new, values = {x: ["0"] for x in infected}, {}

    def rate(scale=1.0):
        values[name := f"p{len(values)}"] = round(generator.uniform(0.1, 0.9) * scale, 3)
        return name

    def flow(source, target, size):
        terms[source].append(f"-{size}")
        terms[target].append(size)

    death, people = rate(0.3), "(" + " + ".join(terms) + ")"
    terms[healthy[0]].append(rate(0.3))
    for x in terms:
        terms[x].append(f"-{death}*{x}")
    for group in (healthy, infected):
        for n, x in enumerate(group[1:], 1):
            source = generator.choice(group[:n])
            if group is infected and generator.random() < 0.2:
                terms[x].append(f"{rate()}*{source}")
            else:
                flow(source, x, f"{rate()}*{source}")
            if generator.random() < 0.3:
                flow(x, source, f"{rate(0.1)}*{x}")
    for x in infected:
        flow(x, removed, f"{rate()}*{x}")
    if generator.random() < 0.5:
        flow(removed, healthy[0], f"{rate()}*{removed}")
    incidence = generator.choice(["{}", "{}", "{}/" + people, "{}/(1 + " + infected[-1] + ")"])
    for n in range(generator.randint(1, 4)):
        host, target = generator.choice(healthy), generator.choice(infected) if n else infected[0]
        size = incidence.format(f"{rate(5)}*{host}*{generator.choice(infected)}")
        flow(host, target, size)
        new[target].append(size)
    order = generator.sample(list(terms), len(terms))
    rights = {x: " + ".join(terms[x]) for x in order}
    return Random(rights, {x: " + ".join(new[x]) for x in infected}, [*healthy, removed], infected, values)


@cache
def case(seed):
    truth = generate(seed)
    return truth, symepi.analyze(symepi.from_equations(truth.rights, parameters=truth.values))


def test_the_models_cover_both_sides_of_the_threshold_and_every_form():
    found = [case(seed)[1].r0 for seed in SEEDS]
    assert min(sum(r0.value > 1 for r0 in found), sum(r0.value < 1 for r0 in found)) >= 10
    assert {cycle.form for r0 in found for cycle in r0.cycles} == {"linear", "quadratic", "implicit"}


@pytest.mark.parametrize("seed", SEEDS)
def test_r0_minus_one_has_the_sign_of_the_leading_eigenvalue(seed):
    truth, results = case(seed)
    state = truth.free(truth.values)
    leading = np.linalg.eigvals(jacobian(truth.rights, truth.infected, state)).real.max()
    assert np.sign(results.r0.value - 1) == np.sign(leading)
    assert results.r0.value == approx(truth.r0(truth.values))
    assert results.dfe.values == approx({x: state[x] for x in truth.rights}, abs=1e-12)
    assert results.dfe.stable == (leading < 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_factors_multiply_to_the_characteristic_polynomial(seed):
    truth, results = case(seed)
    product = np.ones(1)
    for factor in results.derivation.threshold.factors:
        product = np.polymul(product, [1, *(float(a.value) for a in factor.coefficients)])
    assert product == approx(np.poly(jacobian(truth.rights, list(truth.rights), truth.free(truth.values))).real)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_indices_and_their_proved_signs(seed):
    truth, results = case(seed)
    data = symepi.to_json(results, only=["sensitivity"])
    generator = random.Random(seed)
    elsewhere = {p: value * generator.uniform(0.8, 1.25) for p, value in truth.values.items()}

    def index(p, values):
        low, high = (truth.r0(values | {p: values[p] * (1 + step)}) for step in (-1e-5, 1e-5))
        return np.log(high / low) / 2e-5

    assert data["sensitivity"].keys() == truth.values.keys()
    for p, found in data["sensitivity"].items():
        assert found["value"] == approx(index(p, truth.values), abs=1e-7)
        if found["formula"]:
            assert evaluate(found["formula"], truth.values, data["abbreviations"]) == approx(found["value"], abs=1e-9)
        if found["sign"] is not None:
            assert np.sign(round(index(p, elsewhere), 8)) == found["sign"]


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_critical_values_give_r0_one(seed):
    truth, results = case(seed)
    found = [(p, value) for p in list(results.critical)[-3:] for value in results.critical[p].values]
    assert [truth.r0(truth.values | {p: value}) for p, value in found] == approx([1] * len(found))


def test_endemic_points_are_equilibria_with_the_stated_stability():
    checked = unique = 0
    for truth, results in map(case, SEEDS):
        # Only the proofs matter here. A verdict would also search for a counterexample, which takes far longer.
        verdicts = results.derivation.verdicts
        if verdicts.proof("unique_above_threshold") or verdicts.proof("globally_stable_above_threshold"):
            assert len(results.endemic.points) == (results.r0.value > 1)
            unique += 1
        for point in results.endemic.points:
            state = truth.values | dict(point.values)
            assert [evaluate(right, state) for right in truth.rights.values()] == approx(
                [0] * len(point.values), abs=1e-12
            )
            assert point.stable == (np.linalg.eigvals(jacobian(truth.rights, list(truth.rights), state)).real.max() < 0)
            checked += 1
    assert checked >= 5 and unique >= 25
