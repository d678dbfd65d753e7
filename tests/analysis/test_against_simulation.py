"""On random models, a small infection grows exactly when R0 > 1, and a run that settles does so at a listed state."""

import os
import random

import numpy as np
import pytest
from pytest import approx

import symepi

SEEDS = range(*map(int, os.environ.get("SYMEPI_SEEDS", "0,16").split(",")))
KINDS = ("seasons", "delay", "conserved", "logistic")
SEED_SIZE = 1e-60
"""So small that the infection stays linear for the whole run."""


def random_model(seed):
    """The equations, the values and the classes of one kind of model, with R0 in proportion to b."""
    draw = random.Random(seed)
    kind = KINDS[seed % len(KINDS)]
    is_latent = draw.random() < 0.6
    classes = ["S", *["E"] * is_latent, "I", "R"]
    everyone = " + ".join(classes)
    is_standard = draw.random() < 0.5

    force = f"b*S*I/({everyone})" if is_standard else "b*S*I"
    births, death, progression = "L", "m", "k*E"
    arrival = force
    if kind == "seasons":
        force = arrival = f"{force}*(1 + e*cos(w*t))"
        births = draw.choice(["L", "L*(1 + e*sin(w*t))", "r*S*(1 - S/(L*(2 + e*sin(w*t))))"])
    elif kind == "delay" and is_latent:
        progression = "k*exp(-m*tau)*E(t - tau)"
    elif kind == "delay":
        force, arrival = "b*S*I", "b*exp(-m*tau)*S(t - tau)*I(t - tau)"
    elif kind == "conserved":
        births, death = draw.choice([("0", "0"), (f"m*({everyone})", "m")])
    else:
        births = draw.choice([f"r*({everyone})*(1 - ({everyone})/(3*L))", "r*S*(1 - S/(3*L))"])
    waning = draw.choice(["0", "o*R"])

    lines = [f"S' = {births} - {force} - {death}*S + {waning}"]
    if is_latent:
        lines.append(f"E' = {arrival} - k*E - {death}*E")
    lines.append(f"I' = {progression if is_latent else arrival} - g*I - {death}*I")
    lines.append(f"R' = g*I - {death}*R - {waning}")
    ranges = {"L": (0.5, 2), "m": (0.2, 0.5), "k": (1, 3), "g": (1, 2), "o": (0.3, 1), "r": (1, 2)}
    ranges |= {"e": (0.3, 0.9), "w": (1, 3), "tau": (0.5, 1.5)}
    equations = "\n".join(lines)
    used = {p.symbol.name for p in symepi.from_equations(equations).parameters}
    values = {name: round(draw.uniform(*limits), 2) for name, limits in ranges.items() if name in used}
    return equations, values


def with_r0(seed, wanted, infected):
    equations, values = random_model(seed)

    def model(b):
        return symepi.from_equations(equations, parameters=values | {"b": b}, initial={"S": 2, "I": infected})

    return model(round(wanted / symepi.analyze(model(1)).r0.value, 6)), values


@pytest.mark.parametrize("seed", SEEDS)
def test_a_small_infection_grows_exactly_above_the_threshold(seed):
    for wanted in (0.98, 1.02):
        model, values = with_r0(seed, wanted, SEED_SIZE)
        results = symepi.analyze(model)
        assert results.r0.value == approx(wanted, rel=1e-4)
        period = 2 * np.pi / values.get("w", 1)
        infected = symepi.simulate(model, 2 * round(40 / period) * period).values["I"]
        assert (infected[-1] > infected[len(infected) // 2]) == (wanted > 1)
        assert results.dfe.stable == (wanted < 1)


@pytest.mark.parametrize("seed", [seed for seed in SEEDS if KINDS[seed % len(KINDS)] != "seasons"])
def test_a_run_that_settles_does_so_at_a_listed_state(seed):
    model, _ = with_r0(seed, (0.6, 1.8)[seed // len(KINDS) % 3 > 0], 0.1)
    results = symepi.analyze(model)
    course = symepi.simulate(model, 200).values
    last = {x: sizes[-1] for x, sizes in course.items()}
    if any(np.ptp(sizes[-100:]) > 1e-6 for sizes in course.values()):
        pytest.skip("this run has not settled")
    listed = [results.outbreak.final] if results.outbreak else results.stable_states()
    assert any(last == approx(dict(state), abs=1e-4) for state in listed)
