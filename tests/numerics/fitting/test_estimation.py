import numpy as np
import pytest
from scipy import optimize, stats

import symepi
from symepi.numerics.fitting.intervals import ErrorPropagation
from symepi.numerics.fitting.likelihoods import Counts, Normal
from symepi.numerics.fitting.search import Objective, search, with_dispersion
from symepi.numerics.fitting.sensitivities import Predictions
from symepi.numerics.fitting.setting import setting_of
from symepi.readers.spec.document import Node
from symepi.readers.spec.fitting import asked_problem
from tests.outbreak_data import IN_BED, SIR, new_cases, sir, sir_course, write_table

BETA, GAMMA = 1.66923, 0.44345
DAYS = np.arange(1.0, 21)
INCIDENCE = "new(beta*S*I/N)"


def school(model=None, estimate=("beta", "gamma"), **options):
    return symepi.fit(model or sir(), IN_BED, estimate=estimate, observe={"in_bed": "I"}, **{"starts": 3} | options)


def setting(model, estimate, observe):
    options = {"estimate": Node.of(estimate, ""), "observe": Node.of(observe, "")}
    return setting_of(model, asked_problem(model, "unread.csv", options))


def values(found):
    return [estimate.value for estimate in found.estimates.values()]


def says(found, words):
    return any(words in warning for warning in found.warnings)


@pytest.mark.parametrize("factors", [(5, 5), (5, 0.2), (0.2, 5), (0.2, 0.2)])
def test_the_school_from_starts_five_times_off(factors):
    found = school(sir(beta=BETA * factors[0], gamma=GAMMA * factors[1]), starts=8)
    assert values(found) == pytest.approx([BETA, GAMMA], abs=1e-5)
    assert [x.standard_error for x in found.estimates.values()] == pytest.approx([0.0257, 0.0156], abs=5e-5)
    assert found.rss == pytest.approx(4121.94, abs=0.005)
    assert found.r0.low < found.r0.value == pytest.approx(BETA / GAMMA, rel=1e-4)
    assert (found.is_identifiable, found.warnings) == (True, ())


def test_the_error_of_r0_is_that_of_a_fit_which_has_it_for_a_parameter():
    days, in_bed = np.loadtxt(IN_BED, delimiter=",", skiprows=1).T
    _, covariance = optimize.curve_fit(lambda t, r0, g: sir_course(t, r0 * g, g)[1], days, in_bed, (3, 0.5))
    assert school().r0.standard_error == pytest.approx(covariance[0, 0] ** 0.5, rel=1e-3)


def test_the_sensitivities_are_the_derivatives_of_an_independent_solution():
    model = sir(initial={"S": "N - I0", "I": "I0"}, I0=1)
    predictions = Predictions(setting(model, ["beta", "gamma", "I0"], {"ill": "I", "cases": INCIDENCE}))
    point = np.array([1.2, 0.4, 3])
    found = predictions.at_rows(point, DAYS)

    def expected(logarithms):
        return np.array([sir_course(DAYS, *np.exp(logarithms))[1], new_cases(DAYS, *np.exp(logarithms))])

    assert found[:, :, 0] == pytest.approx(expected(np.log(point)), abs=1e-4)
    for n, step in enumerate(1e-4 * np.eye(3), 1):
        difference = (expected(np.log(point) + step) - expected(np.log(point) - step)) / 2e-4
        assert found[:, :, n] == pytest.approx(difference, abs=1e-3)


@pytest.mark.parametrize("likelihood", ["poisson", "negative-binomial"])
def test_counts_get_the_maximum_of_their_likelihood(likelihood, tmp_path):
    counts = np.random.default_rng(1).negative_binomial(5, 5 / (5 + new_cases(DAYS, 1.2, 0.4)))
    data = write_table(tmp_path / "cases.csv", DAYS, cases=counts)
    options = {"estimate": ["beta", "gamma"], "observe": {"cases": INCIDENCE}, "starts": 2}
    found = symepi.fit(sir(), data, likelihood=likelihood, **options)

    def surprise(beta, gamma, size=None):
        means = new_cases(DAYS, beta, gamma)
        law = stats.poisson(means) if size is None else stats.nbinom(size, size / (size + means))
        return -law.logpmf(counts).sum()

    best = np.array(values(found) + ([found.dispersion] if found.dispersion else []))
    for step in 1e-3 * np.diag(best):
        assert surprise(*best) < min(surprise(*best + step), surprise(*best - step))
    assert says(found, "as much as Poisson counts") == (likelihood == "poisson")


@pytest.mark.parametrize("scatter", [Normal(), Counts(), Counts(size=10)])
def test_the_intervals_cover_the_truth_95_times_in_100(scatter):
    """Of 100 intervals at 95%, fewer than 89 cover in one trial of 230. Too wide ones fail the second test."""
    generator, truth, days = np.random.default_rng(0), np.array([0.6, 0.3]), np.arange(1.0, 31)
    model = sir(initial={"S": 9980, "I": 20}, beta=0.6, N=10_000)
    means = new_cases(days, *truth, infected=20, size=10_000)
    objective = Objective(setting(model, ["beta", "gamma"], {"cases": INCIDENCE}), days, means[None], scatter)
    quantities = [np.array(powers) for powers in ((1, 0), (0, 1), (1, -1))]  # beta, gamma and R0
    covered, scores = np.zeros(3), []
    for _ in range(100):
        if scatter == Normal():
            objective.data = generator.normal(means, 20)
        elif scatter == Counts():
            objective.data = generator.poisson(means)
        else:
            objective.data = generator.negative_binomial(10, 10 / (10 + means))
        (best,) = search(objective, starts=1, seed=0)
        if scatter == Counts(size=10):
            best = with_dispersion(objective, best)
        linear = ErrorPropagation(objective, best.point, {})
        for n, powers in enumerate(quantities):
            estimate, true = linear.estimate(np.prod(best.point**powers), powers), np.prod(truth**powers)
            covered[n] += estimate.low < true < estimate.high
            scores.append((estimate.value - true) / estimate.standard_error)
    assert covered.min() >= 89
    assert np.std(scores) == pytest.approx(1, abs=0.2)


def test_two_columns_with_gaps_and_an_initial_value(tmp_path):
    ill, cases = sir_course(DAYS, 1.2, 0.4, infected=4)[1], 0.3 * new_cases(DAYS, 1.2, 0.4, infected=4)
    ill[2] = cases[5] = np.nan
    data = write_table(tmp_path / "both.csv", DAYS, ill=ill, cases=cases)
    model = sir(initial={"S": 759, "I": 1}, p=0.5)
    observe = {"ill": "I", "cases": "new(p*beta*S*I/N)"}
    found = symepi.fit(model, data, estimate=["beta", "gamma", "p", "I(0)"], observe=observe, starts=3)
    assert values(found) == pytest.approx([1.2, 0.4, 0.3, 4], rel=1e-5)
    assert found.warnings == ()


def test_a_product_is_unidentifiable_while_r0_is_determined():
    found = school(sir(SIR.replace("beta", "c*beta"), c=2), ["c", "beta", "gamma"])
    plain = school()
    assert found.unidentifiable == (("c", "beta"),)
    assert found.estimates["c"].low is found.estimates["beta"].high is None
    assert np.prod(values(found)[:2]) == pytest.approx(BETA, rel=1e-4)
    for ours, theirs in ((found.r0, plain.r0), (found.estimates["gamma"], plain.estimates["gamma"])):
        assert (ours.low, ours.high) == pytest.approx((theirs.low, theirs.high), rel=1e-4)
    assert says(found, "R0 is still determined")


def test_a_redundant_unknown_keeps_its_value_unless_a_bound_forbids_it():
    product = SIR.replace("beta", "c*beta")
    assert values(school(sir(product, c=2), ["beta", "c", "gamma"])) == pytest.approx([BETA / 2, 2, GAMMA], rel=1e-4)
    bounded = school(sir(product, c={"value": 0.5, "max": 1}), ["c", "beta", "gamma"])
    assert bounded.rss == pytest.approx(4121.94, abs=0.005)


def test_a_fitted_exponent(tmp_path):
    data = write_table(tmp_path / "ill.csv", DAYS, ill=sir_course(DAYS, 1.2, 0.4)[1])
    model = sir(SIR.replace("S*I/", "S*I^p/"), p=0.8)
    found = symepi.fit(model, data, estimate=["beta", "gamma", "p"], observe={"ill": "I"}, starts=1)
    assert values(found) == pytest.approx([1.2, 0.4, 1], rel=1e-5)


def test_r0_is_withheld_if_the_data_do_not_determine_it(tmp_path):
    data = write_table(tmp_path / "growth.csv", DAYS, ill=np.exp(0.2 * DAYS + 0.01 * (-1) ** DAYS))
    model = symepi.from_equations(
        "S' = 1 - S \n I' = b*S*I - g*I", parameters={"b": 1, "g": 0.9}, initial={"S": 1, "I": 1}, infected=["I"]
    )
    found = symepi.fit(model, data, estimate=["b", "g"], observe={"ill": "I"}, starts=2)
    assert (found.unidentifiable, found.r0) == ((("b", "g"),), None)
    assert says(found, "R0 is not determined")


def test_an_estimate_stays_within_its_bounds():
    found = school(sir(beta={"value": 1, "max": 1.5}))
    assert found.estimates["beta"].value == pytest.approx(1.5) == found.estimates["beta"].high
    assert says(found, "`beta` lies on its bound 1.5")


def test_an_estimate_that_runs_to_zero():
    found = school(sir(SIR.replace("= -", "= w*R - ") + " - w*R", w=0.1), ["beta", "gamma", "w"])
    assert values(found) == pytest.approx([BETA, GAMMA, 0], abs=1e-4)
    assert found.estimates["w"].low == 0 < found.estimates["w"].high
    assert says(found, "`w` lies on its bound 0")


def test_a_rate_on_the_bound_zero_adds_its_error_to_that_of_r0():
    """With beta held, R0 = beta/(gamma + d) has the relative error of d/(gamma + d)."""
    found = school(sir(SIR.replace("- gamma*I", "- gamma*I - d*I"), beta=BETA, gamma=0.5, d=0.01), ["d"])
    assert says(found, "`d` lies on its bound 0")
    assert found.r0.standard_error / found.r0.value == pytest.approx(
        found.estimates["d"].standard_error / 0.5, rel=1e-3
    )


def test_the_estimates_keep_to_an_assumption():
    days, in_bed = np.loadtxt(IN_BED, delimiter=",", skiprows=1).T
    (gamma,), _ = optimize.curve_fit(lambda t, g: sir_course(t, 3 * g, g)[1], days, in_bed, (0.5,))
    found = school(sir(gamma=0.5, assume=["beta < 3*gamma"]))
    assert values(found) == pytest.approx([3 * gamma, gamma], rel=1e-4)
    assert found.r0.value < 3 and says(found, "edge of the premise")


def test_early_growth_barely_fixes_the_rates(tmp_path):
    days = np.arange(1.0, 9)
    data = write_table(tmp_path / "early.csv", days, ill=sir_course(days, 0.6, 0.3)[1] + 0.3 * (-1) ** days)
    found = symepi.fit(sir(), data, estimate=["beta", "gamma"], observe={"ill": "I"}, starts=2)
    assert found.is_identifiable and says(found, "barely fix")


def test_two_separate_optima_are_reported(tmp_path):
    """The last class of a chain cannot tell in which order the two rates come."""
    removed = 100 * (1 - (0.8 * np.exp(-0.2 * DAYS) - 0.2 * np.exp(-0.8 * DAYS)) / 0.6) + 0.1 * (-1) ** DAYS
    data = write_table(tmp_path / "chain.csv", DAYS, removed=removed)
    equations = "E' = -a*E \n I' = a*E - b*I \n R' = b*I"
    model = symepi.from_equations(equations, parameters={"a": 0.3, "b": 0.5}, initial={"E": 100})
    found = symepi.fit(model, data, estimate=["a", "b"], observe={"removed": "R"})
    assert sorted(values(found)) == pytest.approx([0.2, 0.8], rel=0.02)
    assert says(found, "fits about as well")


def test_a_parameter_needs_no_starting_value():
    model = symepi.from_equations(SIR.replace("/N", ""), initial={"S": 762, "I": 1})
    assert values(school(model, starts=8)) == pytest.approx([BETA / 763, GAMMA], rel=1e-4)
