"""Past the budgets of the exact steps: the results are still right, and say that they are numerical."""

import itertools
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import symepi
from symepi.algebra.budget import TooLarge
from symepi.algebra.rational.backend import numeric_characteristic, real_roots
from tests.large_models import erlang
from tests.odd_models import odd_model
from tests.oracle import evaluate, from_spec, values_of

HARD = Path(__file__).parents[1] / "data" / "hard"


def analysed(model):
    return symepi.to_json(symepi.analyze(model))


@pytest.mark.parametrize(("kind", "q"), [("written", 0.973), ("named", 0.9753)])
def test_a_fitted_exponent(kind, q):
    model = symepi.load(HARD / f"fitted_exponent_{kind}.toml")
    data, r0 = analysed(model), 0.0004 * 1000**q / 0.11
    assert data["r0"]["value"] == approx(r0)
    assert evaluate(data["r0"]["formula"], values_of(model), data["abbreviations"]) == approx(r0)
    (point,) = data["endemic"]["points"]
    assert point["values"]["S"] == approx((0.11 / 0.0004) ** (1 / q))
    assert point["numerical"] and point["stable"]
    assert data["bifurcation"]["direction"] == "forward"


@pytest.mark.parametrize("base", ["12", "12.34567", "123456789.123456789123"])
def test_a_fitted_power_of_a_number(base):
    model = symepi.from_equations(
        f"S' = {base} - b*S^0.975312*I - S \n I' = b*S^0.975312*I - 2*I", parameters={"b": 3}, initial={"S": 1, "I": 1}
    )
    assert analysed(model)["r0"]["value"] == approx(1.5 * float(base) ** 0.975312)
    assert symepi.simulate(model, 50).values["S"][-1] == approx((2 / 3) ** (1 / 0.975312), rel=1e-5)


def test_a_steep_hill_function():
    (point,) = analysed(symepi.load(HARD / "hill100.toml"))["endemic"]["points"]
    infected = brentq(lambda x: 0.0004 * (10 - 0.11 * x) / 0.01 / (1 + x**100) - 0.11, 0.5, 2)
    assert point["values"]["I"] == approx(infected)


@pytest.mark.parametrize(("classes", "beta"), [(60, 0.4), (200, 0.4), (200, 0.0001)])
def test_a_long_chain(classes, beta, tmp_path):
    data = analysed(from_spec(tmp_path, erlang(classes).replace("beta = 0.4", f"beta = {beta}")))
    survival = (2 / 2.001) ** (classes - 2)
    r0 = beta * 10_000 * survival / 2.001
    assert data["r0"]["value"] == approx(r0)
    assert data["dfe"]["stable"] == (r0 < 1)
    assert "The stability of the disease-free state at the given values is numerical." in data["warnings"]
    assert len(data["endemic"]["points"]) == (r0 > 1)
    for point in data["endemic"]["points"]:
        susceptible, last = 10_000 / r0, 0.001 * (r0 - 1) / beta
        assert point["numerical"]
        assert (point["values"]["S"], point["values"][f"I{classes - 1}"]) == approx((susceptible, last))
        # The characteristic equation, from the Laplace transform of the chain.
        z = complex(*point["eigenvalues"][0])
        assert (z + 0.001 + beta * last) * (1 + z / 2.001) ** (classes - 1) == approx(z + 0.001, rel=1e-6)
        assert point["stable"] == (z.real < 0)


def test_a_long_chain_with_standard_incidence_and_a_conserved_total():
    stages = [f"I{n}" for n in range(1, 161)]
    rows = {"S": "w*R - f*S", "I1": "f*S - g*I1", "R": "g*I160 - w*R"}
    rows |= {later: f"g*{earlier} - g*{later}" for earlier, later in itertools.pairwise(stages)}
    infectious = " + ".join(stages)
    model = symepi.from_equations(
        rows,
        definitions={"f": f"b*({infectious})/(S + R + {infectious})"},
        parameters={"b": 0.3, "g": 16, "w": 0.01},
        initial={"S": 990, "I1": 10},
    )
    data = analysed(model)
    assert data["r0"]["value"] == approx(3)
    (point,) = data["endemic"]["points"]
    assert (point["values"]["S"], point["values"]["R"]) == approx((1000 / 3, 2000 / 3 * 100 / 110))
    assert point["stable"] is True and data["dfe"]["stable"] is False


def test_exact_steps_refuse_before_they_start():
    with pytest.raises(TooLarge):
        numeric_characteristic(np.full((60, 60), Fraction(1, 3)).tolist())
    with pytest.raises(TooLarge):
        real_roots([Fraction(1)] * 500)


@pytest.mark.parametrize("seed", [146, 173, 256, 268, 282, 288])
def test_odd_rates_give_results_or_their_reasons(seed, tmp_path):
    data = analysed(from_spec(tmp_path, odd_model(seed)))
    missing = [name for name in ("dfe", "r0", "endemic", "bifurcation") if data[name] is None]
    reasons = [warning for warning in data["warnings"] if warning.startswith("No result for")]
    assert all(any(name in reason for reason in reasons) for name in missing)
    assert data["checks"]["non_negative"]["status"] in ("proved", "undecided")
