"""Each file in manuscripts/ has one thing that is easy to misread, and says in its first line what is right."""

from pathlib import Path

import pytest
import sympy

import symepi

FOLDER = Path(__file__).parent / "manuscripts"
SIMPLE = "b/(g + m)"
GREEK = "beta/(gamma + mu)"
CASES = {
    "ampersand_in_derivative.tex": SIMPLE,
    "definition_from_another_model.tex": "c*Pi/(m*(g + m))",
    "equilibrium_condition_as_definition.tex": "c*Pi/(m*(g + m))",
    "hint_total_includes_pathogen.tex": "(b + a*x*A/(m*u))/(g + m)",
    "inline_equation_dropped.md": "b*k/((k + m)*(g + m))",
    "input_not_followed.tex": "beta/(gamma + m)",
    "input_parts/eqs.tex": "beta/(gamma + m)",
    "noalign.tex": SIMPLE,
    "notebook.ipynb": SIMPLE,
    "odd_name_brackets.tex": SIMPLE,
    "odd_name_infty.tex": "b*A/(m*K_inf*(g + m))",
    "odd_name_subscript.tex": SIMPLE,
    "prose_glued_to_class.md": GREEK,
    "raw_tex_fence.md": SIMPLE,
    "reciprocal_value.tex": SIMPLE,
    "redefined_underscore.tex": SIMPLE,
    "special_case_as_value.tex": "b*(1 - e)/(g + m)",
    "stop_inside_brace.tex": SIMPLE,
    "sum_over_index.tex": "b_1/(k + m) + b_2*k/((k + m)*(g + m))",
    "total_from_earlier_model.tex": "b*k/((k + m)*(g + m))",
    "total_names_unlisted_class.tex": "b/g",
    "unicode_plain_text.md": GREEK,
    "unit_as_parameter.tex": SIMPLE,
    "value_table.tex": SIMPLE,
}
OPTIONS = {
    "definition_from_another_model.tex": {"system": 1},
    "total_from_earlier_model.tex": {"system": 2},
    "hint_total_includes_pathogen.tex": {"definitions": {"N": "S+I+R"}},
}


@pytest.mark.parametrize(("file", "expected"), CASES.items())
def test_r0(file, expected):
    model = symepi.load(FOLDER / file, **OPTIONS.get(file, {}))
    names = {parameter.symbol.name: parameter.symbol for parameter in model.parameters}
    assert sympy.cancel(symepi.analyze(model).r0.formula - sympy.sympify(expected, names)) == 0


@pytest.mark.parametrize(
    ("file", "values"),
    [
        ("reciprocal_value.tex", {"b": 0.6, "g": 0.2, "m": 0.02}),
        ("special_case_as_value.tex", {"b": 0.6, "g": 0.2, "m": 0.02}),
        ("unit_as_parameter.tex", {"b": 0.5, "g": 0.15, "m": 0.05}),
        ("value_table.tex", {"b": 0.6, "g": 0.2, "m": 0.02}),
    ],
)
def test_values(file, values):
    assert {name.name: float(value) for name, value in symepi.load(FOLDER / file).values.items()} == values


def test_a_later_model_has_its_own_total():
    assert str(symepi.load(FOLDER / "total_from_earlier_model.tex", system=2).definitions) == "{N: I + L + R + S}"


def test_the_hint_for_a_total_leaves_out_germs():
    assert '--define "N=S+I+R"' in " ".join(symepi.load(FOLDER / "hint_total_includes_pathogen.tex").notices)


def test_a_wrong_sign_is_named_as_the_cause():
    with pytest.raises(symepi.AnalysisError, match=r"^error: `S\*Y\*c` has the sign \+ in both `S'` and `E'`"):
        _ = symepi.analyze(symepi.load(FOLDER / "sign_typo_says_no_infection.tex")).r0
