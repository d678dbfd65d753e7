"""A total from which the classes are taken away is a constant, and no definition that was forgotten."""

import pytest

import symepi


def hints(equations):
    return [notice for notice in symepi.from_equations(equations).notices if "--define" in notice]


@pytest.mark.parametrize("susceptible", ["(N - I - V)/N", "(1 - (I + V)/N)", "(1 - I/N - V/N)"])
def test_the_classes_are_not_offered_as_a_total_that_holds_others_too(susceptible):
    assert not hints(f"I' = b*I*{susceptible} - g*I\nV' = p*{susceptible} - w*V")


def test_a_denominator_without_some_classes_keeps_the_hint():
    assert hints("S' = -b*S*I/(N - Q)\nI' = b*S*I/(N - Q) - g*I\nQ' = g*I - r*Q")
