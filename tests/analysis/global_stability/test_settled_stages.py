"""Volterra functions with an aquatic stage held at its limit, against the model's own field in floating point."""

import symepi
from tests.analysis.global_stability.derivative_oracle import assert_descends
from tests.oracle import analysed, values_of
from tests.published import PUBLISHED, published


def test_mosquitoes_with_an_aquatic_stage():
    results = published("dengue_aquatic")
    assert results.endemic.globally_stable_above_threshold.status == "proved"
    rights = {x.name: results.model.text(right) for x, right in results.model.equations.items()}
    (point,) = PUBLISHED["dengue_aquatic"]["endemic"]
    assert assert_descends(rights, symepi.to_json(results), values_of(results.model), point["values"]) > 10


def test_the_stage_does_not_settle_if_infected_mosquitoes_lay_no_eggs():
    results = analysed(
        "S' = L - b*S*Y - m*S; I' = b*S*Y - (m + g)*I;"
        "A' = r*(1 - A/K)*X - (e + n)*A; X' = e*A - c*X*I - u*X; Y' = c*X*I - u*Y"
    )
    assert results.derivation.verdicts.proved("globally_stable_above_threshold") is None
