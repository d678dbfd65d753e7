"""Feasible regions, written-out forms, and the totals that a parameter or a delay is part of."""

import re
from pathlib import Path

import pytest
import sympy

import symepi
from symepi.report.latex.document import Document
from tests.published import published

FOLDER = Path(__file__).parents[2] / "data" / "regions"
GLOBAL = ("globally_stable_below_threshold", "globally_stable_above_threshold")
SIR = "S' = -beta*S*I/N\nI' = beta*S*I/N - gamma*I\nR' = gamma*I"


@pytest.fixture
def analysed(tmp_path):
    def analyse(equations, rest="", top=""):
        spec = tmp_path / "model.toml"
        spec.write_text(f'{top}\nequations = """\n{equations}\n"""\n{rest}\n')
        return symepi.analyze(symepi.load(spec))

    return analyse


def example(name):
    return symepi.analyze(symepi.load(FOLDER / f"{name}.toml"))


def premises(results):
    return symepi.to_json(results, only=["r0"])["premises"]


def statuses(results, *keys):
    return {results.derivation.verdicts[key].status for key in keys}


@pytest.mark.parametrize(
    ("name", "region", "proved"),
    [
        ("reduced_sirs", ["T - U - J"], GLOBAL),
        ("total_as_class", ["T - U - J"], GLOBAL),
        ("ross_macdonald", ["1 - x", "1 - y"], GLOBAL[:1]),
        ("seir_proportions", ["1 - s - e - i"], ()),
    ],
)
def test_a_missing_class_gives_a_region_and_its_theorems(name, region, proved):
    results = example(name)
    assert premises(results)["region"] == region
    assert statuses(results, "non_negative", "bounded", "A1", "A2", *proved) == {"proved"}
    assert not results.warnings


@pytest.mark.parametrize(
    ("equations", "rest"),
    [
        ("S' = 0.07 - 0.07*S - 0.05*I - 0.5*S*I\nI' = 0.5*S*I - 0.12*I", ""),
        ("S' = m - m*S - b*S*I + w - w*S - w*I\nI' = b*S*I - (g + m)*I", ""),
        ("S' = m - m*S - b*S*I + w*(1 - S - I)\nI' = b*S*I - (g + m)*I", "[parameters]\nm = 0\nb = 2\nw = 1\ng = 1"),
    ],
)
def test_sirs_without_its_recovered_however_it_is_typed(analysed, equations, rest):
    results = analysed(equations, rest)
    assert premises(results)["region"] == ["1 - S - I"]
    assert statuses(results, "non_negative", *GLOBAL) == {"proved"}


def test_a_prevalence_above_one_refutes_nothing():
    results = example("seir_proportions")
    (point,) = results.endemic.points
    assert point.values == pytest.approx({"s": 0.35866, "e": 0.06597, "i": 0.07947}, abs=1e-5)  # from simulation
    assert "refuted" not in statuses(results, "unique_above_threshold", "stable_above_threshold", *GLOBAL)


def test_proportions_that_are_all_there_add_up_to_one():
    """The state attracts within s + i + r = 1, although that plane repels."""
    (point,) = example("sirs_all_proportions").endemic.points
    assert sum(point.values.values()) == pytest.approx(1)
    assert point.stable


@pytest.mark.parametrize(
    "equations",
    [
        "S' = r*S*(1 - (S + I)/K) - beta*S*I\nI' = beta*S*I - gamma*I",  # crowding is no class
        "S' = A + w*(1 - S - I) - beta*S*I\nI' = beta*S*I - gamma*I",  # not invariant
        "S' = mu*(1 - S) - beta*S*I\nI' = beta*S*I - (gamma + mu)*I",  # not needed
    ],
)
def test_no_region_is_inferred(analysed, equations):
    assert premises(analysed(equations))["region"] == []


def test_the_state_must_lie_in_a_given_region(analysed):
    equations = "S' = A - beta*S*I - mu*S\nI' = beta*S*I - (alpha + mu)*I"
    values = "[parameters]\nA = 1\nbeta = 1\nmu = 0.1\nalpha = 0.1"
    invariant = analysed(equations, values, 'region = ["S + I <= A/mu"]')
    assert statuses(invariant, "unique_above_threshold", *GLOBAL) == {"proved"}
    assert len(invariant.endemic.points) == 1
    narrow = analysed(equations, values, 'region = ["I <= 1"]')  # the endemic state has I = 4.9
    assert narrow.endemic.points == ()
    assert statuses(narrow, "unique_above_threshold") == {"refuted"}


@pytest.mark.parametrize("name", ["reduced_sirs", "total_as_class"])
def test_the_lyapunov_function_is_in_the_authors_classes(name):
    results = example(name)
    lyapunov, equations = results.endemic.lyapunov, results.model.equations
    at_rest = [right.xreplace({x: lyapunov.state[x.name] for x in equations}) for right in equations.values()]
    (state,) = (s for s in sympy.solve(at_rest, list(lyapunov.state.values()), dict=True) if all(s.values()))
    change = sum(lyapunov.function.diff(x) * right for x, right in equations.items())
    difference = (change - lyapunov.derivative).subs(state)
    point = {x: sympy.Rational(n + 2, 7) for n, x in enumerate(sorted(difference.free_symbols, key=str))}
    assert abs(difference.subs(point).evalf(30)) < 1e-20


def test_the_report_introduces_the_slack_class():
    text = Document(example("reduced_sirs")).whole()
    assert "With $Z = T - U - J$ as a class" in text
    labels = re.findall(r"\\label\{(.*?)\}", text)
    assert len(labels) == len(set(labels))
    assert set(re.findall(r"\\(?:eq)?ref\{(.*?)\}", text)) <= set(labels)


def test_a_nested_derivation_has_labels_of_its_own():
    results = example("reduced_sirs")
    text = Document(results)._theorem_of(results.derivation.written_out, "stable_above_threshold")
    assert {"thm:stable", "eq:endemic-for-stable"} <= set(re.findall(r"\\label\{(.*?)\}", text))
    assert r"\section" not in text


def test_the_textbook_sir():
    results = example("sir_parameter_N")
    assert premises(results)["totals"] == {"N": "S + I + R"}
    assert results.r0.formula == sympy.Symbol("beta") / sympy.Symbol("gamma")
    assert "N" not in results.sensitivity or results.sensitivity["N"].value == 0


@pytest.mark.parametrize("initial", ["", "[initial]\nS = 1000\nI = 1", '[initial]\nS = "N - 1"\nI = 1'])
def test_a_parameter_is_the_total(analysed, initial):
    results = analysed(SIR, f"[parameters]\nbeta = 0.3\ngamma = 0.1\nN = 1000\n{initial}")
    assert results.r0.formula == sympy.Symbol("beta") / sympy.Symbol("gamma")


def test_initial_values_that_disagree_with_the_total(analysed):
    results = analysed(SIR, "[parameters]\nbeta = 0.3\ngamma = 0.1\nN = 1000\n[initial]\nS = 499\nI = 1")
    assert results.r0.value == pytest.approx(1.5)
    assert premises(results)["totals"] == {}
    assert any("it is 1000 and the initial values add up to 500" in warning for warning in results.warnings)


def test_a_duration_is_no_total(analysed):
    assert premises(analysed("S' = -c*S*I/D\nI' = c*S*I/D - I/D\nR' = I/D"))["totals"] == {}


def test_published_totals():
    assert published("svirs_conserved").dfe.values["S"] + published("svirs_conserved").dfe.values["V"] == 1000
    assert statuses(published("seirs_proportions"), "unique_above_threshold", GLOBAL[0]) == {"proved"}


@pytest.mark.parametrize(("tau", "stable"), [(20, True), (80, False)])
def test_a_fixed_immunity_holds_people_back(tmp_path, tau, stable):
    """Euler runs of the delay equations settle for tau = 20, and keep oscillating for tau = 80."""
    spec = tmp_path / "model.toml"
    spec.write_text((FOLDER / "fixed_immunity.toml").read_text().replace("tau = 20", f"tau = {tau}"))
    results = symepi.analyze(symepi.load(spec))
    (point,) = results.endemic.points
    assert point.values["I"] == pytest.approx((2 / 3) / (1 + 0.1 * tau))
    assert point.stable is stable
    assert statuses(results, "stable_above_threshold") == {"undecided"}


def test_a_fixed_immunity_with_standard_incidence(analysed):
    """S/N = 1/3, and S + I + 2 I = 1."""
    equations = "S' = -beta*S*I/N + gamma*I(t - tau)\nI' = beta*S*I/N - gamma*I\nR' = gamma*I - gamma*I(t - tau)"
    values = "[parameters]\nbeta = 0.3\ngamma = 0.1\ntau = 20\n[initial]\nS = 0.99\nI = 0.01"
    (point,) = analysed(equations, f'{values}\n[definitions]\nN = "S + I + R"').endemic.points
    assert point.values["I"] == pytest.approx(2 / 9)
    assert "in the delay" in str(analysed(equations, f'{values}\n[definitions]\nN = "S + I"').failure("endemic"))


def test_an_infected_class_that_is_left_out_is_named(analysed):
    results = analysed("S' = mu - beta*S*I - mu*S\nI' = beta*S*I - (gamma + mu)*I + rho*(1 - S - I)")
    assert "the people in `1 - S - I` are infected" in str(results.failure("r0"))


def test_a_fixed_infectious_period_is_explained():
    with pytest.raises(symepi.AnalysisError, match="cancel their delayed copies"):
        Document(example("fixed_period"))
