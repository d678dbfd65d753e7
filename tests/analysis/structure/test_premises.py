"""What is assumed of the parameters: read, inferred, used and shown."""

import random
from fractions import Fraction

import pytest
import sympy

import symepi
from symepi.algebra.domain import Domain, Interval
from symepi.algebra.point import Point
from symepi.algebra.proofs.checker import verify
from symepi.algebra.proofs.prover import prove
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.rational.ring import ring_of
from symepi.algebra.scope import Scope
from symepi.report.latex.document import Document
from symepi.report.spec_text import spec_text
from symepi.report.terminal.pages import headline
from tests.oracle import EXPECTED
from tests.published import published

a, b, c, p = sympy.symbols("a b c p")
SIR = "S' = L - b*S*I - m*S\nI' = b*S*I - (g + m)*I"
LOGISTIC = "S' = r*S*(1 - S/K) - m*S - b*S*I\nI' = b*S*I - g*I"


def analysed(equations, **keywords):
    return symepi.analyze(symepi.from_equations(equations, **keywords))


def is_multiple(found, expected):
    """Whether the two are positive together, because their ratio is."""
    names = {x.name: x for x in found.free_symbols}
    ratio = sympy.cancel(found / sympy.sympify(expected, names))
    return ratio.xreplace({x: sympy.Symbol(x.name, positive=True) for x in ratio.free_symbols}).is_positive


def scope_assuming(*margins):
    domain = Domain({p: Interval(high=Fraction(1))})
    for margin in margins:
        domain = domain.assuming(RationalFunction.of(sympy.expand(margin)), {})
    return Scope(domain, {}, "abcp", ring_of(frozenset([a, b, c, p])))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("malaria_logistic", "psi_v - mu_1v"),
        ("dengue_aquatic", "mu_b*eta_A - (eta_A + mu_A)*(mu_m + c)"),
        ("hepatitis_vertical", "mu1 + gamma2 + mu0 - eta*Lambda"),
    ],
)
def test_published_models_get_the_one_assumption_that_r0_needs(name, expected):
    results = published(name)
    (margin,) = results.premises.assumed
    assert is_multiple(margin, expected)
    assert margin.xreplace(results.model.values) > 0
    assert results.dfe.stable_below_threshold.status == "proved"


def test_an_offspring_number_has_a_name():
    results = published("dengue_aquatic")
    number = results.premises.offspring["Q0"].xreplace(results.model.values)
    assert float(number) == pytest.approx(6 * 0.08 / ((0.08 + 1 / 4) * (1 / 11 + 0.01)))


@pytest.mark.parametrize("name", EXPECTED)
def test_no_shipped_model_needs_an_assumption(name):
    assert symepi.analyze(symepi.load(name)).premises.assumed == ()


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        (LOGISTIC, "r - m"),
        ("S' = L - b*S*W - m*S\nI' = b*S*W - g*I\nW' = x*I + n*W - d*W", "d - n"),
        ("S' = L - b*S*I - m*S\nE' = b*S*I + v*I - (k + m)*E\nI' = k*E - g*I", "(k + m)*g - v*k"),
        ("S' = L - (30*k - 1)*S*I - m*S\nI' = (30*k - 1)*S*I - g*I", "30*k - 1"),
    ],
)
def test_what_r0_needs_is_assumed(equations, expected):
    results = analysed(equations)
    (margin,) = results.premises.assumed
    assert is_multiple(margin, expected)
    assert results.dfe.stable_below_threshold.status == "proved"
    assert results.endemic.unique_above_threshold.status == "proved"


def test_a_logarithm_is_positive_where_its_argument_is_above_one(tmp_path):
    equations = "S' = r*S*exp(-a*S) - m*S - b*S*I\nI' = b*S*I - g*I"
    (path := tmp_path / "ricker.toml").write_text(
        f'equations = """\n{equations}\n"""\n[disease_free]\nS = "log(r/m)/a"'
    )
    (margin,) = symepi.analyze(symepi.load(path)).premises.assumed
    assert is_multiple(margin, "r - m")


def test_nothing_is_assumed_against_the_values():
    equations = "S' = L - b*S*W - m*S\nI' = b*S*W - g*I\nW' = x*I + n*W - d*W"
    results = analysed(equations, parameters={"L": 1, "b": 1, "m": 1, "g": 1, "x": 1, "n": 2, "d": 1})
    assert results.premises.assumed == ()
    assert "grows even without new infections" in str(results.failure("r0"))


def test_an_assumption_of_the_spec_rules_out_counterexamples():
    """Reinfection at sigma times the rate makes the bifurcation backward exactly if sigma > 1 + m/g."""
    equations = "S' = L - b*S*I - m*S\nI' = b*S*I + sigma*b*R*I - (g + m)*I\nR' = g*I - sigma*b*R*I - m*R"
    assert analysed(equations).bifurcation.backward_possible.status == "proved"
    assert analysed(equations, assume=["sigma*g < g + m"]).bifurcation.backward_possible.status == "refuted"
    example = analysed(equations, assume=["m > 3*g"]).bifurcation.backward_possible.example
    assert example["m"] > 3 * example["g"] and example["sigma"] > 1 + example["m"] / example["g"]


def test_an_assumption_does_not_change_what_counts_as_infection():
    results = analysed("I' = b*I*(1 - I) - g*I", assume=["b > g"])
    assert results.r0.formula == b / sympy.Symbol("g")


def test_a_critical_value_satisfies_the_assumptions():
    values = {"L": 1, "b": 4, "m": 1, "g": 1}
    assert analysed(SIR, parameters=values).critical["g"].values == (3,)
    assert analysed(SIR, parameters=values, assume=["g < 2*m"]).critical["g"].values == ()


@pytest.mark.parametrize(
    ("assume", "parameters", "why"),
    [
        (["g > m"], {"L": 1, "b": 1, "m": 2, "g": 1}, "these values violate it"),
        (["g > 2"], {"L": 1, "b": 1, "m": 2, "g": 1}, "these values violate it"),
        (["g >= m"], {"L": 1, "b": 1, "m": 1, "g": 1}, "its sides are equal"),
        (["g > m", "m > g"], None, "no values were found"),
        (["g > 2", "g < 1"], None, "no values were found"),
    ],
)
def test_an_assumption_that_cannot_hold_is_left_out_with_a_warning(assume, parameters, why):
    results = analysed(SIR, parameters=parameters, assume=assume)
    assert len(results.premises.assumed) == len(assume) - 1
    assert any(why in warning for warning in results.warnings)


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("assume", "g = m", "not an inequality"),
        ("assume", "g >", "side of this inequality is missing"),
        ("assume", "gam > m", "`gam` is not a name of this model"),
        ("assume", "S < L", "depends on a class"),
        ("assume", "g > g", "is false"),
        ("region", "g < 1", "has no class"),
    ],
)
def test_a_bad_inequality_is_an_error_with_its_place(key, text, message):
    with pytest.raises(symepi.InputError, match=message) as caught:
        symepi.from_equations(SIR, **{key: [text]})
    assert caught.value.diagnostics[0].place and caught.value.diagnostics[0].hint


def test_inequalities_survive_being_written_as_a_spec(tmp_path):
    g, m = sympy.symbols("g m")
    model = symepi.from_equations(SIR, assume=["0 < m < g ≤ 2*b", g < 3 * m], region=["S + I <= L/m"])
    assert model.assume == (g - m, 2 * b - g, 3 * m - g)
    (path := tmp_path / "model.toml").write_text(spec_text(model, "a test"))
    again = symepi.load(path)
    assert (again.assume, again.region) == (model.assume, model.region)


def test_the_premises_stand_beside_the_verdicts():
    results = analysed(LOGISTIC.replace("b*", "(1 - p)*b*"))
    data = symepi.to_json(results, only=["r0"])["premises"]
    assert (data["assumed"], data["ranges"]) == (["r - m"], ["1 - p"])
    assert "r > m" in headline(results) and "p < 1" in headline(results)
    for section in ("summary", "model"):
        assert "$r > m$" in Document(results).section(section, stands_alone=True)


def test_only_a_complement_makes_a_proportion():
    results = analysed(
        SIR.replace("b*", "(30*k - 1)*(1 - p)*"), parameters={"k": 0.1, "p": 0.5, "L": 1, "m": 1, "g": 1}
    )
    assert results.premises.ranges == (1 - p,)
    assert results.r0.value == pytest.approx(0.5)
    assert analysed(SIR + " + (sigma - 1)*b*I^2").premises.ranges == ()


def test_the_prover_takes_assumptions_as_facts():
    scope = scope_assuming(a - b, b - 2 * c)
    assert verify(prove(RationalFunction.of(a * a - 2 * b * c), scope))
    assert prove(RationalFunction.of(a - 3 * c), scope) is None


def test_proved_signs_hold_wherever_the_assumptions_do():
    margins = [a * p - b, b + c - a]
    scope, generator = scope_assuming(*margins), random.Random(0)
    points = []
    while len(points) < 60:
        point = {x: Fraction(generator.randint(1, 999), 1000) for x in (a, b, c, p)}
        if all(margin.xreplace(point) > 0 for margin in margins):
            points.append(Point(point.get, {}))
    proved = 0
    for _ in range(80):
        parts = [generator.choice([a, b, c, p, 1 - p]) * generator.choice([*margins, a, -b, -c]) for _ in range(2)]
        function = RationalFunction.of(sympy.expand(sum(parts)))
        direction = sign(function, scope)
        if direction:
            proved += function.coefficient_sign is None
            assert all(point(function) * direction > 0 for point in points)
    assert proved >= 15
    assert all(scope.sample(RationalFunction.of(margin), draw) > 0 for margin in margins for draw in range(20))


def test_a_sweep_warns_of_points_that_violate_an_assumption():
    model = symepi.from_equations(SIR, parameters={"L": 1, "b": 4, "m": 1, "g": 3}, assume=["g > 2*m"])
    found = symepi.sweep(model, {"g": [1, 3, 7]}, only="r0")
    assert [row.r0 for row in found.rows] == pytest.approx([2, 1, 0.5])
    assert found.warnings == ("The assumption `g - 2*m > 0` is violated at 1 of the points.",)
