"""Uniqueness from a log-concave reproduction number, against a count of sign changes along the line of equilibria."""

import numpy as np
import pytest

from symepi.analysis.endemic import log_concave
from tests.oracle import analysed
from tests.published import published

AWARENESS = "S' = A - lam*S - m*S; I' = lam*S - (g + m)*I; M' = p*S + q*I - u*M; lam = "


def counts(force, draws=300):
    """The number of endemic states, for random rates with R0 > 1."""
    random = np.random.RandomState(0)
    for _ in range(draws):
        A, m, g, p, q, u, a, c, excess = 10 ** random.uniform(-1, 1, 9)
        incidence = A * np.linspace(1e-9, 1, 2000)
        S, infected = (A - incidence) / m, incidence / (g + m)
        M = (p * S + q * infected) / u
        effective = S * force(infected, (a * (M - M[0])).clip(-500, 500), c) / incidence
        yield np.count_nonzero(np.diff((1 + excess) * effective > effective[0]))


def test_awareness_that_the_susceptible_raise():
    statement = analysed(AWARENESS + "b*I*exp(-a*M)").endemic.unique_above_threshold
    assert (statement.status, statement.method) == ("proved", "log_concave")
    assert set(counts(lambda infected, awareness, _: infected * np.exp(-awareness))) == {1}


def test_it_says_nothing_below_the_threshold():
    results = published("media_exponential")
    assert results.endemic.unique_above_threshold.method == "log_concave"
    assert results.bifurcation.backward_possible.status == "proved"


def test_saturation_beside_awareness_can_give_three_states():
    endemic = analysed(AWARENESS + "b*I*exp(-a*M)/(1 + c*I)").endemic
    assert endemic.unique_above_threshold.status != "proved"
    assert 3 in counts(lambda infected, awareness, c: infected * np.exp(-awareness) / (1 + 100 * c * infected))


@pytest.mark.parametrize("force", ["b*I*exp(a*I^2)", "b*I*(1 + a*I^2)"])
def test_a_number_that_is_not_log_concave(force):
    assert log_concave.attempt(analysed(AWARENESS + force).derivation) is None
