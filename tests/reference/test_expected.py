"""The script behind expected.json gives the stored numbers, and notices others."""

import pytest

from tests.oracle import EXPECTED
from tests.reference.expected import differences, entry_of
from tests.reference.specs import FACTS


@pytest.mark.parametrize("name", ["seirs", "saturated_treatment", "latent_delay"])
def test_the_script_gives_the_stored_answers(name):
    assert differences(entry_of(name, EXPECTED[name]["r0_formula"]), EXPECTED[name], name) == []


def test_the_script_covers_every_model():
    assert list(FACTS) == list(EXPECTED)


@pytest.mark.parametrize("other", [{"a": [1.0000001]}, {"a": []}, {"a": [None]}, {"b": [1.0]}])
def test_a_difference_is_noticed(other):
    assert len(differences({"a": [1.0]}, other, "entry")) == 1


def test_a_wrong_formula_is_refused():
    with pytest.raises(ValueError, match="not its spectral radius"):
        entry_of("sir", "gamma/beta")
