"""Optimal control as JSON, as CSV and in the terminal."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from sympy import Expr

from symepi.analysis.control.admissible import bounds_at_values
from symepi.analysis.control.pontryagin import Control
from symepi.diagnostics import printable
from symepi.report.terminal.layout import aligned, indented, wrapped

if TYPE_CHECKING:
    from symepi.numerics.control.results import OptimalControl
    from symepi.numerics.control.strategies import Solution

HYPOTHESES = {
    "bounded": "the solutions are bounded for all admissible controls",
    "linear": "the equations are linear in the controls",
    "convex": "the cost is continuous, and convex in the controls",
}
_CSV_ROWS = 1001


def control_data(found: OptimalControl) -> dict[str, Any]:
    """What `control --json` prints."""
    conditions = found.conditions
    text, numbers = conditions.text, bounds_at_values(conditions)
    adjoints = {}
    for name, adjoint in found.adjoints.items():
        adjoints[name] = {"name": adjoint.symbol.name, "formula": text(adjoint.formula), "final": text(adjoint.final)}
    controls = {}
    for u, control in zip(conditions.problem.controls, found.controls.values(), strict=True):
        low, high = map(float, numbers[u]) if u in numbers else (text(control.low), text(control.high))
        controls[u.name] = {
            "formula": None if control.formula is None else text(control.formula),
            "min": low,
            "max": high,
            "switching": text(control.slope) if control.kind == "switching" else None,
            "slope": text(control.slope),
            "minimises": u.name in found.existence.minimised,
        }
    return {
        "abbreviations": {name: text(formula) for name, formula in found.abbreviations.items()},
        "hamiltonian": text(found.hamiltonian),
        "adjoints": adjoints,
        "controls": controls,
        "existence": {
            "status": found.existence.status,
            "reason": existence_in_words(found),
            "hypotheses": dict(found.existence.hypotheses),
        },
        "cost": found.cost,
        "cost_without": found.cost_without,
        "converged": found.solution.converged if found.solution else None,
        "infections": None if found.infection.rate is None else text(found.infection.rate),
        "strategies": [asdict(strategy) | {"controls": list(strategy.controls)} for strategy in found.strategies],
        "warnings": [*conditions.model.notices, *found.warnings],
    }


def control_csv(found: OptimalControl) -> str:
    """The controls, the classes and the adjoints, interpolated to equally spaced times."""
    import numpy as np
    from scipy.interpolate import CubicSpline

    solution, _ = found.solutions()
    times = np.linspace(0, solution.times[-1], _CSV_ROWS)
    columns = {name: np.interp(times, solution.times, column) for name, column in solution.controls.items()}
    for name, column in solution.values.items():
        columns[name] = CubicSpline(solution.times, column)(times)
    for name, column in solution.adjoints.items():
        columns[found.adjoints[name].symbol.name] = np.append(
            CubicSpline(solution.times, column)(times[:-1]), column[-1]
        )
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["t", *columns])
    for row in zip(times, *columns.values(), strict=True):
        writer.writerow([f"{number:.8g}" for number in row])
    return text.getvalue()


def existence_in_words(found: OptimalControl) -> str:
    existence = found.existence
    unproved = [HYPOTHESES[key] for key, holds in existence.hypotheses.items() if not holds]
    if unproved:
        return f"The existence theorem does not apply: it was not shown that {', nor that '.join(unproved)}."
    scope = " at the given values" if existence.is_at_values else ""
    reason = f"An optimal control exists{scope}: {'; '.join(HYPOTHESES.values())}."
    if existence.proportions:
        reason += f" This assumes {', '.join(f'`{p} < 1`' for p in existence.proportions)}."
    return reason


def control_text(found: OptimalControl) -> str:
    """What `control` prints."""
    lines = [found.conditions.model.title, "", *_conditions(found), "", f"Existence: {found.existence.status}"]
    lines += wrapped(existence_in_words(found), "  ")
    if found.solution:
        lines += ["", *_optimum(found, found.solution)]
    if found.strategies:
        lines += ["", *_strategies(found)]
    return "\n".join(map(printable, lines))


def _conditions(found: OptimalControl) -> Iterator[str]:
    text, until = found.conditions.text, found.conditions.problem.until
    yield "Hamiltonian"
    yield from wrapped(f"H = {text(found.hamiltonian)}", "  ")
    yield from indented(f"{name} = {text(formula)}" for name, formula in found.abbreviations.items())
    yield from ("", "Adjoint equations")
    for adjoint in found.adjoints.values():
        yield from wrapped(f"{adjoint.symbol}' = {text(adjoint.formula)}", "  ")
    finals = [f"{adjoint.symbol} = {text(adjoint.final)}" for adjoint in found.adjoints.values()]
    yield from wrapped(f"At t = {_short(until, found)}: {', '.join(finals)}", "  ")
    yield from ("", "Controls")
    for name, control in found.controls.items():
        yield from wrapped(_control(name, control, found), "  ")
    yield "  These conditions are necessary for an optimum, and need not be sufficient."


def _control(name: str, control: Control, found: OptimalControl) -> str:
    text = found.conditions.text
    low, high = _short(control.low, found), _short(control.high, found)
    if control.kind == "switching":
        return (
            f"{name} = {low} where the switching function {text(control.slope)} is positive, "
            f"and {high} where it is negative. Where it stays 0, the control is singular."
        )
    if control.formula is None:
        return f"{name} minimises H in [{low}, {high}]. Between these bounds, {text(control.slope)} = 0."
    line = f"{name} = min({high}, max({low}, {text(control.formula)}))"
    if name in found.existence.minimised:
        return line
    return f"{line} where {text(control.curvature)} > 0. Elsewhere it is at the bound with the lower H."


def _optimum(found: OptimalControl, solution: Solution) -> Iterator[str]:
    yield "Optimum (numerical, and local)" if solution.converged else "Best controls found (NOT converged)"
    idle = ", ".join(f"{name} = {_short(control.low, found)}" for name, control in found.controls.items())
    rows = [("cost", f"{solution.cost:.6g}", ""), ("without control", f"{found.cost_without:.6g}", idle)]
    yield from aligned(rows)


def _strategies(found: OptimalControl) -> Iterator[str]:
    yield "Strategies (numerical)"
    rows = [["controls", "cost", "spent", "averted", "ACER", "ICER", ""]]
    for strategy in found.strategies:
        numbers = [_number(x, 6) for x in (strategy.cost, strategy.spent)]
        numbers += [_number(strategy.averted, 5), _number(strategy.acer, 4)]
        numbers.append("dominated" if strategy.dominated else _number(strategy.icer, 4))
        rows.append([", ".join(strategy.controls), *numbers, "" if strategy.converged else "not converged"])
    yield from aligned(rows)
    legend = "`spent` is the part of the cost that the controls cause."
    if found.infection.rate is not None:
        rate = found.conditions.text(found.infection.rate)
        legend += f" The ratios are of that to the new infections averted, which occur at the rate {rate}."
    yield from wrapped(legend, "  ")


def _number(value: float | None, digits: int) -> str:
    return "-" if value is None else f"{value:.{digits}g}"


def _short(value: Expr, found: OptimalControl) -> str:
    """A number as a decimal, if that is exact."""
    if value.is_Rational and float(f"{float(value):g}") == float(value):
        return f"{float(value):g}"
    return found.conditions.text(value)
