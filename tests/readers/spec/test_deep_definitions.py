import sys

import pytest

import symepi

GOLDEN = (5**0.5 - 1) / 2
"""The limit of the continued fraction 1/(1 + 1/(1 + ...))."""


@pytest.fixture(autouse=True)
def usual_recursion_limit():
    limit = sys.getrecursionlimit()
    yield
    sys.setrecursionlimit(limit)


def chain(link, length):
    definitions = {"d0": "b"} | {f"d{n + 1}": link.format(f"d{n}") for n in range(length)}
    equations = {"S": f"1 - d{length}*S*I - S", "I": f"d{length}*S*I - g*I"}
    values = {"b": 1, "g": 0.25}
    return symepi.from_equations(equations, definitions=definitions, parameters=values, initial={"S": 1, "I": 1})


def test_a_deep_chain_is_analysed_and_reported(tmp_path):
    results = symepi.analyze(chain("1/(1 + {})", 200))
    assert results.r0.value == pytest.approx(GOLDEN / 0.25)
    assert symepi.write_report(results, tmp_path).exists()


def test_a_deep_chain_in_a_class_is_simulated():
    deep = symepi.simulate(chain("1/(1 + I*{})", 110), 1)
    limit = "(sqrt(1 + 4*I) - 1)/(2*I)"
    equations = {"S": f"1 - {limit}*S*I - S", "I": f"{limit}*S*I - I/4"}
    plain = symepi.simulate(symepi.from_equations(equations, initial={"S": 1, "I": 1}), 1)
    assert deep.values["I"] == pytest.approx(plain.values["I"], rel=1e-6)


def test_a_chain_past_the_limit_is_refused_at_its_place():
    with pytest.raises(symepi.InputError, match="`d251` is nested more than 500 deep") as caught:
        chain("1/(1 + {})", 400)
    assert "d250" in caught.value.diagnostics[0].place.text


def test_a_long_chain_that_is_flat_is_not_refused():
    assert symepi.analyze(chain("{} + g", 600)).r0.value == pytest.approx(151 / 0.25)


@pytest.mark.parametrize("link", ["d{1}=1/(1+d{0})", "d{1}(u)=1/(1+d{0}(u))"])
def test_a_deep_chain_in_xpp_is_refused_at_its_place(tmp_path, link):
    call = "(x)" if "(u)" in link else ""
    lines = [f"x'=d600{call}", "d0(u)=u" if call else "d0=2*x", *(link.format(n, n + 1) for n in range(600))]
    (tmp_path / "a.ode").write_text("\n".join(lines), "utf-8")
    with pytest.raises(symepi.InputError, match="nested") as caught:
        symepi.load(tmp_path / "a.ode")
    assert caught.value.diagnostics[0].place
