import pytest

import symepi
from symepi.numerics.fitting.identifiability import identifiability
from symepi.numerics.fitting.setting import setting_of
from symepi.readers.spec.document import Node
from symepi.readers.spec.fitting import asked_problem


def groups(incidence, observed, unknowns, infected=1, removal="g*I"):
    """Of an SIR model in which every parameter is 1/2, but N = 100. None if the test does not apply."""
    equations = f"S' = -({incidence}) \n I' = {incidence} - ({removal}) \n R' = {removal}"
    parameters = dict.fromkeys("abcgp", 0.5) | {"N": 100}
    model = symepi.from_equations(equations, parameters=parameters, initial={"S": 90, "I": infected})
    names = unknowns.split()
    options = {"estimate": Node.of(names, ""), "observe": Node.of({"y": observed}, "")}
    found = identifiability(setting_of(model, asked_problem(model, "unread.csv", options)))
    return found and [" ".join(names[n] for n in group) for group in found.groups]


@pytest.mark.parametrize(
    ("incidence", "observed", "unknowns", "expected"),
    [
        ("b*S*I/N", "I", "b g S I", []),
        ("b*S*I/N", "I", "b g N", ["b N"]),
        ("b*S*I/N", "I", "b R", ["R"]),
        ("b*S*I/N", "p*I", "b g p", []),
        ("b*S*I", "p*I", "b g p S I", ["b p S I"]),  # the population can be scaled
        ("b*S*I/(S + I + R)", "new(p*g*I)", "b g p", []),
        ("b*exp(-a*c)*S*I", "I", "a b g", ["a b"]),
        ("b*exp(-a*t)*S*I", "I", "a b g", []),
        ("b*S*I*exp(-a*c*I)", "I", "a b c", ["a c"]),
        ("b*S*I^p", "I", "b p g I", []),
        ("b*S*I^(a*p)", "I", "a b p", ["a p"]),
        ("b*S*sqrt(a*I)", "I", "a b g", ["a b"]),
        ("b*(1 + a*cos(c*t))*S*I", "I", "a b c", []),
        ("b*(1 + a*sin(c*t + p))*S*I", "I", "a b c p", []),
        ("b*S*I/(a + c*I)", "I", "a b c g", ["a b c"]),
        ("b*S*log(1 + a*I)", "I", "a b", []),
    ],
)
def test_groups_that_cannot_be_told_apart(incidence, observed, unknowns, expected):
    assert groups(incidence, observed, unknowns) == expected


def test_a_product_and_a_sum_are_two_groups():
    assert groups("b*c*S*I", "I", "b c g a", removal="(g + a)*I") == ["b c", "g a"]


def test_the_known_initial_values_count():
    assert groups("b*S*I", "S", "b g", infected=0) == ["b", "g"]


def test_a_root_of_an_empty_class_is_undecided():
    assert groups("b*S*I^p + a", "I", "b p", infected=0) is None
