"""A theorem stays silent on a model that lacks one of its hypotheses."""

from pathlib import Path

import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

import symepi
from tests.oracle import analysed

MODELS = Path(__file__).parents[2] / "data" / "meaning"
STRAINS = (
    "S' = m - S*(a*(I1 + J1) + b*(I2 + J2)) - m*S; I1' = a*S*(I1 + J1) - (g + m)*I1; I2' = b*S*(I2 + J2) - (g + m)*I2; "
    "R1' = g*I1 - f*b*R1*(I2 + J2) - m*R1; R2' = g*I2 - f*a*R2*(I1 + J1) - m*R2; "
    "J1' = f*a*R2*(I1 + J1) - (g + m)*J1; J2' = f*b*R1*(I2 + J2) - (g + m)*J2"
)


def test_strains_that_cross_one_together_can_be_backward():
    def r0_on_symmetric_branch(force, mu=0.02, g=1, phi=6):
        S = mu / (mu + 2 * force)
        R = g * force * S / (g + mu) / (phi * force + mu)
        return 1 / (S + phi * R)

    found = symepi.analyze(symepi.load(MODELS / "symmetric_strains_backward.toml")).bifurcation
    assert (found.direction, found.backward_possible.status, found.condition) == ("backward", "proved", None)
    assert found.critical_r0 == approx(minimize_scalar(r0_on_symmetric_branch, bounds=(0, 1)).fun, rel=1e-6)


def test_strains_that_help_each_other_are_not_proved_forward():
    assert analysed(STRAINS).derivation.verdicts.proof("never_backward") is None


def test_strains_that_only_compete_are_proved_forward():
    results = analysed("S' = m - a*S*I - b*S*J - m*S; I' = a*S*I - g*I; J' = b*S*J - h*J")
    assert results.bifurcation.backward_possible.status == "refuted"


def test_doses_that_empty_their_own_denominator():
    statement = symepi.analyze(symepi.load(MODELS / "shared_doses_negative.toml")).checks.non_negative
    assert statement.status == "undecided" and "denominator" in statement.reason


@pytest.mark.parametrize(
    ("equations", "status"),
    [
        ("S' = L - b*S*I/(S + I) - m*S; I' = b*S*I/(S + I) - g*I", "proved"),
        ("S' = L - b*S*I/(S + q*I) - m*S; I' = b*S*I/(S + q*I) - g*I", "proved"),
        ("S' = L - b*S*I/(S + I)^a - m*S; I' = b*S*I/(S + I)^a - g*I", "proved"),
        (
            "S' = L - S*Y/(S + I) - S; I' = S*Y/(S + I) - I; X' = 1 - X*I/(S + I) - X; Y' = X*I/(S + I) - Y",
            "proved",
        ),
        ("S' = L - b*S*I - m*S; I' = b*S*I - c*I/(h + I)", "proved"),
        ("S' = L - b*S*I - m*S; I' = b*S*I - c*I/(I + J); J' = I - c*J/(I + J)", "undecided"),
        ("S' = L - b*S*I - v*S/(S + q*I); I' = b*S*I - v*q*I/(S + q*I)", "undecided"),
        ("S' = L - b*S*I/(K - I) - m*S; I' = b*S*I - g*I", "undecided"),
    ],
)
def test_non_negativity_needs_denominators_that_stay_positive(equations, status):
    assert analysed(equations).checks.non_negative.status == status


def test_a_rate_that_is_positive_at_the_start_need_not_stay_so():
    results = analysed("S' = m - b*(1 - a*t)*S*I - m*S; I' = b*(1 - a*t)*S*I - g*I")
    assert results.derivation.verdicts["A1"].status == "undecided"
