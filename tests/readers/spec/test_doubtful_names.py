import pytest

import symepi
from symepi.readers.shipped import shipped_specs
from symepi.readers.spec.doubtful_names import doubt_about

SIS = "S' = Lambda - beta*S*I/N - mu*S\nI' = beta*S*I/N - (gamma + mu)*I"
GLUED = "U' = -c1UJ1 + r1J1\nJ1' = c1UJ1 - r1J1"


@pytest.mark.parametrize(
    ("name", "classes", "remedy"),
    [
        ("N", "S I R", '"N=S+I+R"'),
        ("N_h", "S_h I_h S_v I_v", '"N_h=S_h+I_h"'),
        ("Nv", "Sh Ih Sv Iv", '"Nv=Sv+Iv"'),
        ("N1", "S1 I1 S2 I2", '"N1=S1+I1"'),
        ("Ntot", "S I", '"Ntot=S+I"'),
        ("c1UJ1", "U J1", "`c1*U*J1`"),
        ("mI", "S I", "`m*I`"),
        ("SI", "S I", "`S*I`"),
        ("betaSI", "S I", "`beta*S*I`"),
        ("SIbeta", "S I", "`S*I*beta`"),
        ("betasi", "s i", "`beta*s*i`"),
        ("beta_1SI", "S I", "`beta_1*S*I`"),
        ("beta_hS_hI_v", "S_h I_v", "`beta_h*S_h*I_v`"),
        ("mu_HS_H", "S_H", "`mu_H*S_H`"),
        ("S", "s i", "`s` in place of `S`"),
        ("i_h", "I_h", "`I_h` in place of `i_h`"),
        ("Sh", "S_h", "`S_h` in place of `Sh`"),
        ("I_v", "S_h I_h", "typo for `I_h`"),
    ],
)
def test_doubtful_names(name, classes, remedy):
    assert remedy in doubt_about(name, classes.split()).remedy


def test_ordinary_names():
    classes = ["S", "E", "I", "R", "L", "P", "V", "S_h", "a", "i", "m", "e"]
    names = "beta_I mu_S beta_SI mu_S_h k_EI Lambda Pi Sigma Nu pi phi alpha gamma eps S0 S_0 S_h0 R0 N0 N_0 V_max"
    for name in [*names.split(), "CFR", "rate", "K", "beta_hv", "n"]:
        assert doubt_about(name, classes) is None, name


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("a.toml", f'equations = """\n{SIS}\n"""'),
        ("a.txt", SIS),
        ("a.tex", r"\[S' = -\beta SI/N \\ I' = \beta SI/N - I\]"),
        ("a.md", r"$$S' = -\beta SI/N \\ I' = \beta SI/N - I$$"),
    ],
)
def test_an_undefined_total_in_each_format(tmp_path, file, text):
    (tmp_path / file).write_text(text, "utf-8")
    (notice,) = symepi.load(tmp_path / file).notices
    assert notice.startswith("Line ") and '--define "N=S+I"' in notice
    assert not symepi.load(tmp_path / file, values={"N": 100}).notices
    assert not symepi.load(tmp_path / file, definitions={"N": "S + I"}).notices


def test_a_listed_parameter_gets_no_warning():
    listed = {name: {} for name in ("Lambda", "beta", "gamma", "mu", "N")}
    assert not symepi.from_equations(SIS, parameters=listed).notices
    assert not any(symepi.load(name).notices for name in shipped_specs())


def test_a_name_in_an_exponent():
    model = symepi.from_equations("dS/dt=Λ-βSI e^(-mI)-μS\ndI/dt=βSI e^(-mI)-(g+μ)I")
    assert any("`mI`" in notice and "`m*I`" in notice for notice in model.notices)


def failure(equations, **options):
    with pytest.raises(symepi.AnalysisError) as caught:
        _ = symepi.analyze(symepi.from_equations(equations, **options)).r0
    return caught.value.diagnostics[0]


@pytest.mark.parametrize("infected", [None, ["J1"]])
def test_glued_names_lead_the_error(infected):
    error = failure(GLUED, infected=infected)
    assert error.message.startswith("`c1UJ1` contains the classes `U` and `J1`")
    assert error.message.count("`r1J1` contains") == 1
    assert "`c1*U*J1`" in error.hint and "imported" not in str(error)


def test_case_leads_the_error():
    error = failure("ds/dt = Lambda - beta*S*I - mu*S\ndi/dt = beta*S*I - (gamma + mu)*I")
    assert error.message.startswith("`S` and the class `s` differ only in case")


def test_a_total_or_a_rate_constant_is_not_blamed():
    error = failure("S' = A - b*S*I/N - S\nI' = c + b*S*I/N - r*I\nR' = r*I - R")
    assert error.message.startswith("the model has no disease-free state")


@pytest.mark.parametrize(("name", "value"), [("mu", "nu"), ("N", "S+I"), ("mu", "2*gamma"), ("force", "3")])
def test_a_formula_as_a_value_points_to_define(tmp_path, name, value):
    (tmp_path / "a.toml").write_text(f'equations = """\n{SIS}\nforce = beta*I\n"""', "utf-8")
    with pytest.raises(symepi.InputError, match="--define") as caught:
        symepi.load(tmp_path / "a.toml", values={name: value})
    assert f'"{name}": "{value}"' in str(caught.value)
