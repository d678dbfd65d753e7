import pytest
from pytest import approx

import symepi
from tests.oracle import same_equations, values_of
from tests.readers.programs.sbml_models import add, assert_like_roadrunner, rates, write_sbml

LEVELS = [(2, 4), (3, 1), (3, 2)]
X = ("x", "c", {"InitialConcentration": 2})
DECAY = ({"x": 1}, {}, "k*x", {})


@pytest.fixture
def read(tmp_path):
    def load(*level, values=None, species=(X,), reactions=(DECAY,), parameters=None, **parts):
        parts |= {"species": species, "reactions": reactions, "parameters": {"k": 3} | (parameters or {})}
        return symepi.load(write_sbml(tmp_path / "a.xml", *level, **parts), values=values)

    return load


def everything(model):
    add(model, "FunctionDefinition", Id="meet", Math="lambda(I, b, b*I/(1 + root(3, I)))")
    add(model, "AssignmentRule", Variable="N", Math="S + I")
    add(model, "RateRule", Variable="cases", Math="r0")
    add(model, "InitialAssignment", Symbol="N0", Math="N")
    add(model, "InitialAssignment", Symbol="W", Math="I/4")


@pytest.fixture(params=LEVELS)
def rich(request, read):
    return read(
        request.param,
        sizes={"c": 2, "pond": 5},
        species=[
            ("S", "c", {"InitialAmount": 20}),
            ("I", "c", {"InitialConcentration": 4, "HasOnlySubstanceUnits": True}),
            ("W", "pond", {"InitialConcentration": 0}),
            ("food", "c", {"InitialConcentration": 7, "BoundaryCondition": True}),
        ],
        parameters={"N": 0, "N0": 0, "cases": 1},
        reactions=[
            ({"S": 1, "I": 1}, {"I": 2}, "c*S*meet(I, k)/N", {}),
            ({"food": 1}, {"S": 1}, "k*food*N0", {"k": 0.5}),
            ({"I": 1}, {"W": 2.5}, "g*I^2 - log10(10 + W)", {"g": 0.25}),
        ],
        extra=everything,
    )


def test_each_rule_of_the_specification_by_hand(rich):
    assert {x.name: value.subs(rich.values) for x, value in rich.initial.items()} == {
        "S": 10,
        "I": 8,
        "W": 2,
        "cases": 1,
    }
    infection, birth, shedding = 2 * 6 * (3 * 8 / 3) / 14, 0.5 * 7 * 18, 0.25 * 64 - 2
    expected = {"S": (birth - infection) / 2, "I": infection - shedding, "W": 2.5 * shedding / 5, "cases": infection}
    assert rates(rich, {"S": 6, "I": 8, "W": 90, "cases": 0}) == approx(expected)


def test_each_rule_against_roadrunner(rich, tmp_path):
    assert_like_roadrunner(tmp_path / "a.xml", rich)


def test_stoichiometry_by_formula_and_conversion_factors(read):
    def by_math(model):
        add(model.getReaction(0).getReactant(0), "StoichiometryMath", Math="2*k")

    def by_id(model):
        model.getReaction(0).getReactant(0).setId("n")
        add(model, "AssignmentRule", Variable="n", Math="2*k")
        model.setConversionFactor("f")

    assert same_equations(read((2, 4), extra=by_math), {"x": "-2*k*k*x"})
    assert same_equations(read(parameters={"f": 2}, extra=by_id), {"x": "-2*k*k*x*f"})


def test_a_growing_compartment_dilutes(read):
    model = read(sizes={"c": 2}, extra=lambda m: add(m, "RateRule", Variable="c", Math="k"))
    assert same_equations(model, {"x": "-k*x/c - x*k/c", "c": "k"})


def test_events_branches_and_time_are_frozen_and_named(read):
    def extra(model):
        add(model, "AssignmentRule", Variable="k", Math="piecewise(a*exp(-time), time < 5 && on == 1, 7)")
        for name, trigger in (("first", "time >= 0"), ("lockdown", "time > 9")):
            event = add(model, "Event", Id=name, UseValuesFromTriggerTime=True)
            add(event, "Trigger", Math=trigger, InitialValue=False, Persistent=True)
            add(event, "EventAssignment", Variable="a", Math="a + 1")

    model = read(parameters={"a": 2, "on": 1}, extra=extra)
    assert same_equations(model, {"x": "-a*exp(-t)*x"}) and values_of(model) == {"a": 3}
    branch, first, later, time = symepi.analyze(model).warnings[:4]
    assert ("`k`" in branch, "`first`" in first, "`lockdown`" in later, "`k`" in time) == (True,) * 4
    assert values_of(read(parameters={"a": 2, "on": 1}, extra=extra, values={"on": 0})) == {"k": 7}


def test_names_that_a_spec_cannot_have(read):
    model = read(parameters={"t": 1, "_k": 2}, reactions=[({"x": 1}, {}, "t*_k*k*x", {})])
    assert model.time is None and sorted(values_of(model).values()) == [1, 2, 3]


def test_a_long_sum(read):
    assert same_equations(read(reactions=[({"x": 1}, {}, "+".join(["x"] * 1500), {})]), {"x": "-1500*x"})


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        (lambda m: add(m, "AlgebraicRule", Math="x - k"), "algebraic rule"),
        (lambda m: m.getReaction(0).unsetKineticLaw(), "has no rate"),
        (lambda m: add(m, "AssignmentRule", Variable="k", Math="arctan(x)"), "`arctan` is not supported"),
        (lambda m: add(m, "AssignmentRule", Variable="k", Math="kk"), "`kk` is not declared"),
        (lambda m: add(m, "AssignmentRule", Variable="k", Math="k + 1"), "defined by itself"),
        (lambda m: m.getParameter(0).setValue(float("inf")), "out of range"),
    ],
)
def test_refusals_have_a_place(read, extra, words):
    with pytest.raises(symepi.InputError, match=words) as caught:
        read(extra=extra)
    assert caught.value.diagnostics[0].place.line > 2


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("<sbml", '<!DOCTYPE sbml [<!ENTITY e SYSTEM "secret.txt">]><sbml', "DOCTYPE"),
        ("</sbml>", "", "not well-formed"),
        ("<times/>", "<tims/>", "not valid SBML"),
        ('value="3"', 'value="3,5"', "not valid SBML"),
        ("<ci> k </ci>", "<apply><minus/>" * 500 + "<ci> k </ci>" + "</apply>" * 500, "nested"),
    ],
)
@pytest.mark.parametrize("level", LEVELS[::2])
def test_damaged_xml(read, tmp_path, level, old, new, words):
    read(level)
    path = tmp_path / "a.xml"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(symepi.InputError, match=words):
        symepi.load(path)


def test_notes_in_another_encoding(read, tmp_path):
    read(extra=lambda m: (m.setName("Caf\xe9"), m.setNotes("x", True), m.setAnnotation("<annotation/>")))
    path = tmp_path / "a.xml"
    path.write_bytes(path.read_text("utf-8").replace("UTF-8", "UTF-16").encode("utf-16"))
    assert symepi.load(path).name == "Caf\xe9"


@pytest.mark.parametrize("local", ["n", "x", "c", "r0", "k"])
def test_a_local_parameter_hides_any_id(read, local):
    def name_the_reference(model):
        model.getReaction(0).getReactant(0).setId("n")

    model = read(reactions=[({"x": 2}, {}, local, {local: 0.25})], extra=name_the_reference)
    (rate,) = model.equations.values()
    assert float(rate.xreplace(model.values)) == -0.5


def test_a_total_without_a_value_gets_a_warning(read):
    reactions = [({"x": 1}, {}, "k*x/N", {})]
    (notice,) = read(reactions=reactions, extra=lambda model: add(model, "Parameter", Id="N", Constant=True)).notices
    assert '--define "N=x"' in notice
    assert not read(reactions=reactions, parameters={"N": 10}).notices
