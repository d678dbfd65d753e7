"""A fit in the terminal, as JSON, and as a scenario to save."""

from dataclasses import asdict
from typing import Any

from sympy import Expr, Rational

from symepi.diagnostics import printable
from symepi.model.fitting import LIKELIHOODS, Observation
from symepi.model.model import DEFAULT_SCENARIO, Model
from symepi.numerics.fitting.estimation import Fit
from symepi.numerics.fitting.intervals import Estimate
from symepi.report.terminal.layout import aligned
from symepi.report.terminal.phrases import number

_SCENARIO_MARK = "# Estimates by symepi fit."


def fit_json(fit: Fit) -> dict[str, Any]:
    r0 = asdict(fit.r0) if fit.r0 else dict.fromkeys(asdict(Estimate(0)))
    return {
        "estimates": {name: asdict(estimate) for name, estimate in fit.estimates.items()},
        "r0": r0,
        "rss": fit.rss,
        "unidentifiable": [list(group) for group in fit.unidentifiable],
        "likelihood": fit.problem.likelihood,
        "dispersion": fit.dispersion,
        "observations": _count(fit),
        "warnings": [*fit.model.notices, *fit.warnings],
    }


def fit_text(fit: Fit) -> str:
    model, problem = fit.model, fit.problem
    hidden = {name for group in fit.unidentifiable for name in group}
    rows = [("", "estimate", "95% interval", "standard error")]
    for x, (name, estimate) in zip(problem.unknowns, fit.estimates.items(), strict=True):
        label = f"{name}(0)" if x in model.classes else name
        rows.append((label, *_cells(estimate, "not identifiable" if name in hidden else "barely fixed")))
    rows.append(("R0", *_cells(fit.r0, "barely fixed")) if fit.r0 else ("R0", "not determined", "", ""))

    observed = ", ".join(_observed(observation, model) for observation in problem.observations)
    lines = [
        f"{model.title}, fitted by {LIKELIHOODS[problem.likelihood]} (numerical)",
        f"{_count(fit)} values of {observed}, against {fit.time_label}",
        "",
        *aligned(rows),
        "",
        f"Sum of squares: {number(fit.rss)}",
    ]
    if fit.dispersion is not None:
        lines.append(f"A count with mean m has the variance m + m^2/{fit.dispersion:.4g}")
    lines.append(f"Starts that reached this fit: {fit.agreeing_starts} of {fit.starts}")
    return "\n".join(map(printable, lines))


def scenario_text(fit: Fit) -> str:
    """The estimates, with the values of the chosen scenario and of `--set`, under which they were made."""
    model = fit.model
    chosen = model.scenarios[model.scenario]

    lines = [f"{_SCENARIO_MARK} Give this file to --scenario, or copy it into the spec."]
    lines += (f"# Warning: {printable(warning)}" for warning in fit.warnings)
    lines.append("[scenarios.fitted]")
    for p, value in {**chosen.values, **model.changes.values}.items():
        lines.append(f"{p} = {_toml_value(value, model)}")
    own_initial = {} if model.scenario == DEFAULT_SCENARIO else chosen.initial
    for x, value in {**own_initial, **model.changes.initial}.items():
        lines.append(f"initial.{x} = {_toml_value(value, model)}")
    return "\n".join(lines) + "\n"


def is_saved_scenario(content: bytes) -> bool:
    """Whether a file in the way holds earlier estimates, and not a spec that they were copied into."""
    return content.startswith(_SCENARIO_MARK.encode()) and content.count(b"\n[") == 1


def _toml_value(value: Expr, model: Model) -> str:
    """A decimal where that is exact, and else a formula."""
    if value.is_Rational and Rational(str(float(value))) == value:
        return str(float(value))
    return f'"{model.text(value)}"'


def _count(fit: Fit) -> int:
    return sum(len(column.data) for column in fit.columns.values())


def _cells(estimate: Estimate, otherwise: str) -> tuple[str, str, str]:
    if estimate.low is None:
        return number(estimate.value), otherwise, ""
    return number(estimate.value), f"{estimate.low:.4g} to {estimate.high:.4g}", f"{estimate.standard_error:.3g}"


def _observed(observation: Observation, model: Model) -> str:
    formula = model.text(observation.formula)
    return f"{observation.column} = new({formula})" if observation.is_new else f"{observation.column} = {formula}"
