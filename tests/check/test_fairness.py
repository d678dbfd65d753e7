"""A claim fails only at values that are a case of the model, and holds only where it is proved."""

from pathlib import Path

import pytest

import symepi
from symepi.check.findings import Review
from symepi.report.latex.document import render_review
from symepi.report.terminal.claims import review_text

FOLDER = Path(__file__).parents[1] / "data" / "premises"


def reviewed(name, tmp_path=None, *sentences) -> Review:
    model = symepi.load(FOLDER / f"{name}.toml")
    if not sentences:
        return symepi.check_claims(model)
    (path := tmp_path / "claims.toml").write_text("".join(f'[[claims]]\nsays = "{says}"\n' for says in sentences))
    return symepi.check_claims(model, path)


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("always_index_of_max", {"fails", "undecided"}),
        ("always_outside_dfe", {"holds"}),
        ("newton_miss_fails", {"holds", "undecided"}),
        ("sigma_minus_one", {"holds"}),
    ],
)
def test_verdicts(name, right):
    assert {claim.verdict for claim in reviewed(name).claims} <= right


def test_a_sign_that_all_terms_of_a_maximum_share_holds(tmp_path):
    review = reviewed("always_index_of_max", tmp_path, "always sensitivity.g < 0", "always sensitivity.g > 0")
    assert [claim.verdict for claim in review.claims] == ["holds", "fails"]
    assert any("R0 is a maximum" in warning for warning in review.warnings)


def test_a_counterexample_satisfies_the_premises(tmp_path):
    (claim,) = reviewed("always_outside_dfe", tmp_path, "always sensitivity.r < 1").claims
    values = claim.counterexample
    assert claim.verdict == "fails" and values["mu"] < values["r"] <= 2 * values["mu"]


def test_an_inequality_is_not_failed_by_an_incomplete_list(tmp_path):
    (claim,) = reviewed("newton_miss_fails", tmp_path, "endemic.I < 1").claims
    assert claim.verdict != "fails"


def test_every_form_of_a_review_shows_the_premises():
    review = reviewed("always_outside_dfe")
    assert symepi.to_json(review)["premises"]["assumed"] == ["r - mu"]
    assert "r > mu" in review_text(review)
    assert r"$r > \mu$" in render_review(review)


def test_a_review_says_that_the_delay_is_taken_to_be_zero():
    review = symepi.check_claims(symepi.load("waning_delay"))
    assert "zero delay" in " ".join(symepi.to_json(review)["warnings"])
    assert "zero delay" in " ".join(review_text(review).split())


def test_the_leading_term_of_a_maximum_is_not_r0(tmp_path):
    claims = ["sensitivity.b1 = 1", "sensitivity.g = -g/(g + mu)", "R0 = b1*Lambda/(mu*(g + mu))"]
    verdicts = [claim.verdict for claim in reviewed("always_index_of_max", tmp_path, *claims).claims]
    assert verdicts == ["holds", "holds", "fails"]
