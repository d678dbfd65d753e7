"""Critical delays and stability under a delay, against the reference answers and the argument principle."""

import math
import random

import numpy as np
import pytest
from pytest import approx

import symepi
from tests.oracle import EXPECTED, analysed, evaluate, values_of

IMMUNE_PERIOD = "S' = m - b*S*I - m*S + g*exp(-m*tau)*I(t - tau); I' = b*S*I - (g + m)*I"


def unstable_roots(function, degree):
    """By the winding of a quasi-polynomial along the imaginary axis."""
    angle = np.unwrap(
        np.angle(function(1j * np.concatenate([np.linspace(0, 20, 100_000), np.geomspace(20, 1e5, 2_000)])))
    )
    return round(degree / 2 - (angle[-1] - angle[0]) / np.pi)


@pytest.mark.parametrize("scenario", ["default", "endemic", "oscillating"])
def test_the_critical_delay_of_waning_delay(scenario):
    found = symepi.to_json(symepi.analyze(symepi.load("waning_delay", scenario=scenario)), only=["delay"])["delay"]
    for key, value in EXPECTED["waning_delay"]["scenarios"][scenario]["delay"].items():
        assert found[key] == (value and approx(value, rel=1e-8))


def test_the_formulas_of_waning_delay():
    """The frequency polynomial is the one that recomputing the paper's Hopf example gives."""
    model = symepi.load("waning_delay")
    data = symepi.to_json(symepi.analyze(model), only=["delay"])
    truth, equation = EXPECTED["waning_delay"]["scenarios"]["default"], data["delay"]["endemic"]
    known, names = values_of(model) | truth["endemic"][0]["values"], data["abbreviations"] | equation["where"]
    (factor,) = equation["factors"]
    coefficients = [evaluate(c, known, names) for c in factor["frequency_polynomial"]]
    assert coefficients == approx([1, 1.46229, 0.083398, -0.005607, -0.000325], abs=5e-6)
    at_crossing = known | {"x": 1j * truth["delay"]["frequency"], "tau": truth["delay"]["critical"]}
    assert abs(evaluate(factor["formula"], at_crossing, names)) < 1e-12


def test_a_model_without_delays_has_no_such_result():
    data = symepi.to_json(symepi.analyze(symepi.load("sir")), only=["delay"])
    assert data["delay"] is None and not any("delay" in warning for warning in data["warnings"])


def test_a_latent_period_does_not_destabilise():
    delay = symepi.analyze(symepi.load("latent_delay")).delay
    assert (delay.critical, delay.switches, delay.searched_to) == (None, (), approx(math.log(3.6) / 0.05))


def test_a_delay_inside_a_coefficient():
    m, b, g = 0.02, 3, 1

    def characteristic(x, tau):
        returning = g * math.exp(-m * tau)
        force = b * m * (1 - (g + m) / b) / (g + m - returning)
        return x * (x + m + force) + force * (g + m - returning * np.exp(-x * tau))

    delay = analysed(IMMUNE_PERIOD, m=m, b=b, g=g, tau=5).delay
    for tau in range(1, 100, 7):
        passed = [switch.stable_after for switch in delay.switches if switch.delay < tau]
        assert [True, *passed][-1] == (unstable_roots(lambda x, tau=tau: characteristic(x, tau), 2) == 0)
    assert delay.critical == delay.switches[0].delay
    for switch in delay.switches:
        assert abs(characteristic(1j * switch.frequency, switch.delay)) < 1e-6
        counts = [unstable_roots(lambda x, tau=switch.delay * f: characteristic(x, tau), 2) for f in (0.99, 1.01)]
        assert counts == ([2, 0] if switch.stable_after else [0, 2])


def test_switches_of_random_models_including_angles_beyond_pi():
    """At the endemic state, S = 1 and I = force, the equation is x (x + a + force + k exp(-x tau)) + force = 0."""
    generator, angles, counts = random.Random(1), [], set()
    for _ in range(20):
        a, k, force = (round(generator.uniform(*limits), 3) for limits in ((0.02, 0.2), (0.2, 0.7), (0.2, 0.5)))
        results = analysed("S' = L - S*I - a*S - k*S(t - tau); I' = S*I - I", L=f"{a} + {k} + {force}", a=a, k=k, tau=1)
        angles += [crossing.angle for crossing in results.delay.crossings]
        counts.add(len(results.delay.switches))
        for tau in (generator.uniform(0, 25) for _ in range(4)):
            passed = [switch.stable_after for switch in results.delay.switches if switch.delay < tau]
            roots = unstable_roots(lambda x: x * (x + a + force + k * np.exp(-x * tau)) + force, 2)  # noqa: B023
            assert [True, *passed][-1] == (roots == 0)
    assert min(angles) < math.pi < max(angles) and max(counts) >= 3 and 0 in counts


def test_two_delays_are_decided_by_collocation():
    generator, verdicts = random.Random(2), set()
    for _ in range(12):
        a, b, s, u = (round(generator.uniform(0.2, 2.2), 2) for _ in range(4))
        results = analysed("S' = 1 - a*S(t - s) - b*S(t - u) - S*I; I' = S*I - 9*I", a=a, b=b, s=s, u=u)
        roots = unstable_roots(lambda x: x + a * np.exp(-x * s) + b * np.exp(-x * u), 1)  # noqa: B023
        assert results.dfe.stable == (roots == 0)
        assert any("collocation" in warning for warning in symepi.to_json(results, only=["dfe"])["warnings"])
        verdicts.add(results.dfe.stable)
    assert verdicts == {True, False}


def test_the_terminal_says_that_the_theorems_are_for_zero_delay(run):
    output = run("analyze", "waning_delay", "--scenario", "oscillating", "--only", "endemic,delay")[1]
    assert "Stable at zero delay whenever R0 > 1: proved" in output and "It becomes unstable at 10.113" in output
