"""Abbreviations of different steps never share a name."""

import pytest
from sympy import Symbol

import symepi
from symepi.algebra.rational.function import RationalFunction
from symepi.analysis import stems

SIDE_BY_SIDE = [
    stems.FACTORS_OF_R0,
    stems.ENDEMIC_PARTS,
    stems.JACOBIAN_ENTRIES + stems.CHARACTERISTIC_COEFFICIENTS,
    stems.FOLD_PARTS,
    stems.PRESENT_COEFFICIENTS + stems.DELAYED_COEFFICIENTS,
]


def test_steps_that_do_not_see_each_other_have_their_own_stems():
    letters = [stem for step in SIDE_BY_SIDE for stem in step]
    assert len(letters) == len(set(letters))


def test_a_clash_is_not_silent():
    scope = symepi.analyze(symepi.load("sir")).derivation.system.scope
    forks = [scope.fork(), scope.fork()]
    for number, fork in enumerate(forks, 1):
        fork.abbreviate(RationalFunction.of(Symbol("beta") + number), ["B"])
    with pytest.raises(ValueError, match="B1"):
        scope.joined(forks)
