import pytest

import symepi
from symepi.cli.main import main
from symepi.readers.latex.quantities import number_of, quantity_in
from symepi.readers.source import Text

MODEL = "$$S' = \\mu_h - \\beta S I - \\mu_h S \\\\ I' = \\beta S I - (\\gamma + \\mu_h) I$$\n\n"
TWO_CASES = r"""
| Symbol     | Meaning      | Low      | High     | Range   | Source |
|------------|--------------|----------|----------|---------|--------|
| $\beta$    | contact rate | 0,3 /day | 0,6 /day | 0,1-0,9 | 3      |
| $1/\gamma$ | time ill     | 5 days   | 8 days   | 4-10    | 12     |
"""


def floats(values):
    return {name.name: float(value) for name, value in values.items()}


@pytest.mark.parametrize(
    ("printed", "value", "time"),
    [
        ("0,25", 0.25, None),
        (r"$2.5\times 10^{-3}$ day$^{-1}$ \cite{a}", 0.0025, "day"),
        ("9.0 \N{MULTIPLICATION SIGN} 10⁻⁵", 9e-5, None),
        (r"$\frac{1}{50 \cdot 40}$ per year", 0.0005, "year"),
        (r"$\frac{1}{4} = 0.25/\text{hari} = 91/\text{tahun}$", 91, "year"),
        (r"65\%", 0.65, None),
        ("0.3 (0.1-0.5) [12]", 0.3, None),
        (r"$0.4 \pm 0.1$", 0.4, None),
        (r"\SI{5.1}{days}", 5.1, "day"),
        ("1e-3", 0.001, None),
        ("1,250,000", 1250000, None),
    ],
)
def test_a_printed_value(printed, value, time):
    quantity = quantity_in(Text.whole(printed, ""))
    assert (float(number_of(quantity.value)), quantity.time) == (pytest.approx(value), time)


@pytest.mark.parametrize(
    "printed",
    ["[9]", "[3, 4]", "1,000", r"$2\mu$", "0.5 N", "3 million", "14 per 1000", "-0.3", "1/0", "Li 2020", "1 - p"],
)
def test_what_is_no_value(printed):
    assert quantity_in(Text.whole(printed, "")) is None


@pytest.mark.parametrize("printed", ["0.1 - 0.9", "0.1--0.9 per day", "[0.1, 0.9]", "(0,1 to 0,9)", r"10-90\%"])
def test_a_range_is_no_difference(printed):
    quantity = quantity_in(Text.whole(printed, ""))
    assert quantity.value is None
    assert [float(number_of(end)) for end in quantity.range] == [0.1, 0.9]


@pytest.mark.parametrize(
    "table",
    [
        r"\begin{tabular}{|l|p{2cm}|}\hline Name & Value \\ \hline $\beta$ & 0.5 \\ $\gamma^{-1}$ & 4 \end{tabular}",
        r"\begin{tabularx}{\textwidth}{@{}lX@{}}\toprule $\beta$ & 0.5 \\ $\gamma$ & 1/4 \\ \bottomrule\end{tabularx}",
        r"\begin{tabular}{llll} Name & Value & Name & Value \\ $\beta$ & 0.5 & $\gamma$ & 0.25 \end{tabular}",
        r"\begin{tabular}{ll} Contact ($\beta$) & 0.5 \\ Recovery rate, $\gamma$ & 0.25 \end{tabular}",
        r"\begin{tabular}{lll} Name & Value & Index \\ $\beta$ & 0.5 & 1 \\ $\gamma$ & 0.25 & -0.9 \end{tabular}",
        r"\begin{tabular}{ll} $\beta$ & $\gamma$ \\ 0.5 & 0.25 \end{tabular}",
        "No\tName\tValue\n1\tβ\t0,5\n2\t\N{GREEK SMALL LETTER GAMMA}\t0,25\n",
        "<table><tr><td>beta</td><td>0.5</td></tr><tr><td>gamma</td><td>0.25</td></tr></table>",
        "| Name | Value |\n|--|--|\n| $\\beta$, $\\gamma$ | 0.5, 0.25 |\n",
    ],
)
def test_layouts(read, table):
    model = read(MODEL + table, ".md")
    assert floats(model.values) == {"beta": 0.5, "gamma": 0.25}
    assert list(model.scenarios) == ["default"]


def test_indices_of_sensitivity_are_no_values(read):
    table = (
        r"\caption{Sensitivity of R0}\begin{tabular}{ll} Name & Value \\ $\beta$ & 1 \\ $\gamma$ & 0.9 \end{tabular}"
    )
    assert not read(MODEL + table).values


def test_columns_are_scenarios(read):
    check_two_cases(read(MODEL + TWO_CASES, ".md"))


def test_import_keeps_ranges_and_scenarios(read, tmp_path):
    read(MODEL + TWO_CASES, ".md")
    assert main(["import", str(tmp_path / "paper.md"), "-o", str(tmp_path / "paper.toml")]) == 0
    check_two_cases(symepi.load(tmp_path / "paper.toml"))


def check_two_cases(model):
    assert floats(model.values) == {"beta": 0.3, "gamma": 0.2}
    assert list(model.scenarios) == ["default", "low", "high"]
    assert floats(model.scenarios["high"].values) == {"beta": 0.6, "gamma": 0.125}
    parameters = {parameter.symbol.name: parameter for parameter in model.parameters}
    assert parameters["beta"].about == "contact rate"
    assert [float(end) for end in parameters["gamma"].range] == [0.1, 0.25]


def test_mixed_units_are_named_and_not_converted(read):
    model = read(MODEL + TWO_CASES + "\nPeople live $1/\\mu_h = 50$ years.", ".md")
    assert floats(model.values)["mu_h"] == 0.02
    assert "mixed: years for `mu_h`; days for `beta` and `gamma`" in " ".join(model.notices)


def test_a_duration_is_not_taken_for_a_rate(read):
    model = read(MODEL + TWO_CASES.replace(r"1/\gamma", r"\gamma"), ".md")
    assert floats(model.values) == {"beta": 0.3}
    assert "unit of a duration" in " ".join(model.notices)


def test_a_list_of_values_counts_anywhere_and_a_lone_value_only_nearby(read):
    far = MODEL + r"\section{Runs} "
    model = read(far + r"We take $\beta = 0.5$, $\gamma = \mu_h = 0.1$ and $S(0) = 9$.")
    assert (floats(model.values), floats(model.initial)) == ({"beta": 0.5, "gamma": 0.1, "mu_h": 0.1}, {"S": 9})
    assert not read(far + r"Figure 2 has $\beta = 0.5$.").values
