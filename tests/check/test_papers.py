"""What is right and wrong in the five papers. The expected values were recomputed independently of symepi."""

from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from pytest import approx

import symepi
from tests.oracle import evaluate, values_of

NOT_HOLDING = {
    "vsiqr": "initial-proportions",
    "two_dose": "total quintic cubic-again turning-points fold backward r0-table-4 r0-endemic table-5 table-6 table-7",
    "masks": "endemic-e endemic-i r0 quartic table-4 table-5",
    "hospital": "endemic-s endemic-r abstract first-simulation second-simulation initial-proportions table-2",
    "waning_delay": "non-negative endemic-f characteristic zero-delay hurwitz frequencies free-conditions "
    "endemic-level hopf-r0 hopf-coefficients hopf",
}


@cache
def review(name):
    return symepi.to_json(symepi.check_claims(symepi.load(name)))


def claim(name, key):
    return next(claim for claim in review(name)["claims"] if claim["id"] == key)


def derived(name, key):
    return [part["correct"] for part in claim(name, key)["parts"] if part["verdict"] == "fails"]


def edits(name):
    return {slip["diagnosis"]["edit"]: slip["count"] for slip in review(name)["slips"]}


@pytest.mark.parametrize("name", NOT_HOLDING)
def test_which_claims_differ(name):
    verdicts = {claim["id"]: claim["verdict"] for claim in review(name)["claims"]}
    differing = [key for key, verdict in verdicts.items() if verdict in ("fails", "threshold-equivalent")]
    assert differing == NOT_HOLDING[name].split()
    assert "undecided" not in verdicts.values()


def test_initial_proportions():
    assert [claim(name, "initial-proportions")["correct"] for name in ("vsiqr", "hospital")] == approx([1.3155, 1.8])


def test_two_dose_dropped_xi():
    slip = review("two_dose")["slips"][0]
    assert slip["count"] == 19 and slip["claims"] == ["r0-table-4", "r0-endemic", "table-5", "table-6", "table-7"]
    assert "the factor `xi` is missing from `xi*epsilon*omega*tau2*(1 - rho)`" in slip["diagnosis"]["edit"]
    assert evaluate(slip["diagnosis"]["formula"], values_of(symepi.load("two_dose"))) == approx(0.5569881789, rel=1e-8)
    assert derived("two_dose", "r0-table-4") + derived("two_dose", "r0-endemic") == approx(
        [0.47766948532, 1.9823128147]
    )
    parts = claim("two_dose", "table-5")["parts"]
    unaffected = {part["label"].split(".")[1] for part in parts if part["verdict"] == "holds"}
    assert unaffected == {"sigma", "theta1", "theta2", "gamma3"} and parts[0]["correct"] == approx(0.9802267339)


def test_two_dose_algebra():
    assert {
        "`P` stands for `M` in `gamma1*P`",
        "in `a4`, `P2^2` stands for `P2*P3` in `Y*P1*P2^2`",
        "in `a2`, `X` stands for `B` in `beta*A*X*Y*Z`",
    } < edits("two_dose").keys()
    a0, a1, a2 = 2.0, 5.0, 1.5
    D = (a1**2 - 3 * a0 * a2) ** 0.5
    fold = evaluate(derived("two_dose", "fold")[1], {"a0": a0, "a1": a1, "a2": a2, "D": D})
    assert fold == approx((a1 - D) ** 2 * (a1 + 2 * D) / (27 * a0**2))


def test_masks_threshold():
    r0 = claim("masks", "r0")
    assert r0["verdict"] == "threshold-equivalent"
    assert (
        r0["reason"]
        == "`printed - 1` is `R0 - 1` times `mu*(mu1 + mu2 + mu)/((mu1 + mu)*(mu2 + mu))`, which is positive."
    )
    tabulated = derived("masks", "table-4") + derived("masks", "table-5")
    assert tabulated == approx([0.13634, 0.20244, 0.16939, 1.22702, 1.82193, 1.52447], abs=1e-5)
    assert edits("masks")["the numbers come from the formula of `r0`, which is threshold-equivalent"] == 6


def test_hospital_epsilon_and_swapped_scenarios():
    diagnosis = claim("hospital", "table-2")["diagnosis"]
    assert (diagnosis["kind"], diagnosis["name"], diagnosis["value"]) == ("parameter", "epsilon", 0.667)
    assert derived("hospital", "abstract") == approx([0.26790, 2.42894], abs=1e-5)
    swapped = [claim("hospital", f"{n}-simulation")["diagnosis"] for n in ("first", "second")]
    assert [(d["kind"], d["name"]) for d in swapped] == [("scenario", "treated"), ("scenario", "default")]
    assert edits("hospital")["`epsilon` is 0.667, not 0.5"] == 16
    assert (
        claim("hospital", "endemic-s")["diagnosis"]["edit"] == "the term `alpha` is missing from `sigma1 + gamma + mu`"
    )


def test_a_counterexample_replays():
    found = claim("hospital", "endemic-r")
    p = {name: float(Fraction(value)) for name, value in found["counterexample"].items()}
    names = {"u": "mu + epsilon", "omega": "u", "g": "mu + gamma + sigma1 + alpha"}
    names |= {"h": "mu + theta + sigma2", "k": "mu + delta + sigma3"}
    i = evaluate("Lambda*epsilon/(u*g) - mu/beta", p, names)
    r = evaluate("(theta*gamma/h + delta*alpha/k)/mu", p, names) * i
    assert evaluate(found["correct"], p, names) == approx(r) != evaluate(found["parts"][0]["printed"], p, names)


def test_waning_delay():
    assert {
        "in `a3`, `rho*theta*a1*(beta + mu)` has the wrong sign",
        "in `b15`, the factor `theta` is missing from `-rho`",
        "in `b16`, `-b6` has the wrong sign",
    } < edits("waning_delay").keys()
    assert derived("waning_delay", "hopf") == approx([0.24799748, 10.11298487])
    assert derived("waning_delay", "hopf-r0") + derived("waning_delay", "endemic-level") == approx(
        [1.9138, 0.48108], rel=2e-5
    )
    assert derived("waning_delay", "hopf-coefficients") == approx([1.46229, 0.083398, -0.005607, -0.000325], abs=5e-6)


def test_incomplete_hurwitz_conditions_replay():
    c1, c2, c3, c4 = (float(Fraction(x)) for x in claim("waning_delay", "hurwitz")["counterexample"].values())
    assert min(c1, (c1 * c2 - c3) / c1, c3) > 0 and np.roots([1, c1, c2, c3, c4]).real.max() > 0
