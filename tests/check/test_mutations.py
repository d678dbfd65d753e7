"""True formulas hold, edited ones never do, planted slips are named, and random numbers get no diagnosis."""

from collections import Counter
from fractions import Fraction

import pytest
from pytest import approx

from tests.check.mutations import formula_verdicts, planted, random_numbers
from tests.oracle import EXPECTED, evaluate


@pytest.mark.parametrize("name", EXPECTED)
def test_formulas(name, tmp_path):
    true, false = formula_verdicts(name, 1, 4, tmp_path)
    assert [claim["verdict"] for claim in true] == ["holds"] * 4
    for claim in false:
        assert claim["verdict"] == "fails"
        values = {p: float(Fraction(x)) for p, x in claim["counterexample"].items()}
        r0 = evaluate(EXPECTED[name]["r0_formula"], values)
        assert evaluate(claim["correct"], values) == approx(r0)
        assert (r0 - 1) * (evaluate(claim["parts"][0]["printed"], values) - 1) < 0


@pytest.mark.parametrize("kind", ["parameter", "formula"])
def test_planted_slips_are_named(kind, tmp_path):
    """A table in one parameter cannot tell some slips apart, so the planted one may be listed beside another."""
    found = Counter(filter(None, (planted(name, kind, 7, 8, tmp_path) for name in EXPECTED)))
    assert found["named"] >= 12 and found["named"] + found["listed"] >= found.total() - 1 and not found["missed"]


@pytest.mark.parametrize("name", EXPECTED)
def test_random_numbers_get_no_diagnosis(name, tmp_path):
    assert random_numbers(name, 7, tmp_path) == [None, None]
