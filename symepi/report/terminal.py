"""The results as text for a terminal."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from sympy import Expr

from symepi.algebra.budget import explained
from symepi.algebra.printing.formulas import definitions_for
from symepi.analysis.endemic.branches import Branch
from symepi.analysis.results import SECTIONS, Results
from symepi.analysis.statements.statement import Statement
from symepi.diagnostics import printable
from symepi.report.proofs import exact
from symepi.report.selection import Selection
from symepi.report.verdicts import verdicts

_STABILITY = {True: "stable", False: "unstable", None: "stability undecided"}
_SIGNS = {1: "always +", -1: "always -", 0: "", None: ""}
_POSSIBLE = {"proved": "possible", "refuted": "impossible", "undecided": "undecided"}
_EIGENVALUES = 8
_GLANCE = 240
_ORDER = (
    "r0",
    "verdicts",
    "dfe",
    "endemic",
    "bifurcation",
    "delay",
    "critical",
    "sensitivity",
    "checks",
    "assumptions",
)


@explained()
def summary(results: Results, selection: Selection) -> str:
    view = _View(results, selection.critical)
    shown = {*selection.done, *["verdicts"] * (len(selection.asked) == len(SECTIONS))}
    parts = ("\n".join(getattr(view, name)()) for name in _ORDER if name in shown)
    return view.page(list(filter(None, parts)), selection.done)


def headline(results: Results) -> str:
    """The main results. What is too long to take in at a glance is left to the report."""
    view, dfe = _View(results, ()), results.dfe
    formulas = [] if results.r0.formula is None else [results.r0.formula]
    formulas += definitions_for(formulas, results.r0.scope).values()
    length = sum(len(results.model.text(formula)) for formula in formulas)
    value = "" if results.r0.value is None else f"{_number(results.r0.value)}, by "
    long = [f"{results.r0.symbol} = {value}a long formula"] if length > 2 * _GLANCE else None
    here = [f"Disease-free state, {_STABILITY[dfe.stable]}: {_point(dfe.values.items())}"] if dfe.values else []
    here += () if results.failure("endemic") else view.points()
    here += () if results.failure("delay") else view.delay()
    parts = [
        long or view.r0(routes=False),
        view.verdicts(),
        ["At the given values", *(f"  {_cut(line)}" for line in here)] if here else [],
    ]
    return view.page([text for part in parts if (text := "\n".join(part))], ["r0"])


class _View:
    def __init__(self, results: Results, critical: Sequence[str]) -> None:
        self.results, self._critical = results, critical
        self._notation = results.model.text
        self._formulas: list[Expr] = []
        self.undelayed = " at zero delay" if results.model.delays else ""

    def page(self, parts: list[str], sections: Sequence[str]) -> str:
        results, title = self.results, printable(self.results.model.title)
        if not results.failure("infected"):
            title += f"\nInfected classes: {_cut(', '.join(results.infected))}"
        shown = [results.r0.symbol] if "r0" in sections else []
        used = definitions_for(self._formulas, results.scope_of(sections), keep=shown)
        if used:
            parts.append(
                "\n".join(["Abbreviations", *aligned((x.name, f"= {self._notation(f)}") for x, f in used.items())])
            )
        return "\n\n".join([title, *parts])

    def r0(self, routes: bool = True) -> Iterator[str]:
        r0 = self.results.r0
        name = r0.symbol.name
        yield f"{name} = {self._formula(r0.formula) or 'the spectral radius of F V^-1, which has no closed form'}"
        if r0.value is not None:
            yield f"{' ' * len(name)} = {_number(r0.value)}{' (numerical)' if r0.formula is None else ''}"
        if routes and r0.square is not None:
            yield f"{name}^2 = {self._formula(r0.square)}"
        if routes and len(r0.routes) > 1:
            yield from aligned(
                (
                    f"{r.infectious} infects {', '.join(r.susceptible) or 'others'}",
                    _number(r.value),
                    self._formula(r.formula),
                )
                for r in r0.routes
            )

    def verdicts(self) -> Iterator[str]:
        yield "For all parameter values"
        yield from aligned((verdict.status, verdict.claim) for verdict in verdicts(self.results))

    def dfe(self) -> Iterator[str]:
        dfe = self.results.dfe
        yield f"Disease-free state: {_STABILITY[dfe.stable]} at these values" if dfe.values else "Disease-free state"
        occupied = {x: formula for x, formula in dfe.formulas.items() if formula != 0}
        yield from aligned((x, _number((dfe.values or {}).get(x)), self._formula(f)) for x, f in occupied.items())
        if empty := [x for x in dfe.formulas if x not in occupied]:
            yield f"  {' = '.join(empty)} = 0"
        yield f"  Stable{self.undelayed} whenever R0 < 1: {_status(dfe.stable_below_threshold)}"
        yield f"  Globally stable whenever R0 < 1: {_status(dfe.globally_stable_below_threshold)}"

    def endemic(self) -> Iterator[str]:
        endemic, states = self.results.endemic, self.results.derivation.endemic
        if not states.faces:
            yield "Endemic state: none, for any positive parameter values"
            yield from (f"  {line}" for line in self.points() if endemic.points)
            return
        for branch in endemic.branches:
            yield f"Endemic state with {', '.join(branch.classes)}" if len(states.faces) > 1 else "Endemic state"
            yield from self._branch(branch)
        yield from () if len(states.faces) == len(endemic.branches) == 1 else ["Endemic states"]
        yield f"  Exists and is unique whenever R0 > 1: {_status(endemic.unique_above_threshold)}"
        yield f"  Stable{self.undelayed} whenever R0 > 1: {_status(endemic.stable_above_threshold)}"
        yield f"  Globally stable whenever R0 > 1: {_status(endemic.globally_stable_above_threshold)}"
        yield from (f"  {line}" for line in self.points(eigenvalues=True))

    def points(self, eigenvalues: bool = False) -> Iterator[str]:
        endemic = self.results.endemic
        if endemic.points == ():
            yield f"No endemic state {'' if endemic.is_complete else 'found numerically '}at these values"
        for point in endemic.points or ():
            kind = "Endemic state (numerical)" if point.numerical else "Endemic state"
            yield f"{kind}, {_STABILITY[point.stable]}: {_point(point.values.items())}"
            if eigenvalues and point.eigenvalues:
                shown = [_complex(z) for z in point.eigenvalues if z.imag >= 0]
                yield f"  eigenvalues {', '.join(shown[:_EIGENVALUES])}{', ...' if shown[_EIGENVALUES:] else ''}"

    def bifurcation(self) -> Iterator[str]:
        found = self.results.bifurcation
        p, statement = found.parameter, found.backward_possible
        yield f"Bifurcation at R0 = 1{f', in {p}' if p else ''}{f': {found.direction}' if found.direction else ''}"
        if found.a.value is not None:
            value, a, b = (_number(quantity.value) for quantity in (found.threshold, found.a, found.b))
            yield f"  {p} = {value} there; the centre-manifold coefficients (a, b) are ({a}, {b})"
        yield f"  Backward bifurcation: {_POSSIBLE[statement.status]}. {statement.reason}{_values(statement.example)}"
        if found.condition is not None:
            place = " at R0 = 1" if found.threshold.formula is None else ""
            yield f"  It is backward where {self._formula(found.condition)} > 0{place}"
        if found.fold and found.critical_r0 is not None:
            at = f"at {p} = {_number(found.fold.parameter.value)}{' (numerical)' if found.fold.numerical else ''}"
            yield f"  Critical R0 = {_number(found.critical_r0)}, {at}"
        if found.fold and found.fold.r0.formula is not None:
            yield f"  Critical R0 = {self._formula(found.fold.r0.formula)}"
        if (hopf := found.hopf) and hopf.points:
            yield f"  Hopf bifurcations{f', not at these values but at{_values(hopf.at)}' if hopf.at else ''}"
            yield from aligned(
                (
                    f"  {p} = {_number(h.value)}",
                    f"R0 = {_number(h.r0)}",
                    f"frequency {_number(h.frequency)}",
                    f"stable {h.stable_side}",
                )
                for h in hopf.points
            )

    def delay(self) -> Iterator[str]:
        if (delay := self.results.delay) is None or delay.switches is None:
            return
        yield f"As the delay {delay.parameter} grows{' (numerical)' if delay.searched_to else ''}"
        if delay.critical is None:
            reach = f" up to {_number(delay.searched_to)}" if delay.searched_to else ""
            yield f"  No root crosses the imaginary axis at the endemic state{reach}"
        else:
            critical, frequency = _number(delay.critical), _number(delay.frequency)
            yield f"  First crossing at the endemic state: {critical}, with the frequency {frequency}"
        yield from (f"  It becomes {_STABILITY[s.stable_after]} at {_number(s.delay)}" for s in delay.switches[:8])

    def critical(self) -> Iterator[str]:
        yield "R0 = 1 when one parameter alone is moved to"
        rows = []
        for name in self._critical:
            found = self.results.critical[name]
            values = " or ".join(map(_number, found.values or ()))
            if found.values == ():
                rows.append((name, "no allowed value" if found.is_complete else "none found", ""))
            else:
                rows.append(
                    (name, values, self._formula(found.compact) or ("(numerical)" if values else "no closed form"))
                )
        yield from aligned(rows)

    def sensitivity(self) -> Iterator[str]:
        indices = self.results.sensitivity
        yield "Sensitivity of R0, (p/R0) dR0/dp"
        ranked = indices.ranked
        yield from aligned(
            (name, _number(index.value, "+"), _SIGNS[index.sign], self._formula(index.compact))
            for name, index in ((name, indices[name]) for name in ranked)
        )
        if idle := [name for name in indices if name not in ranked]:
            yield f"  R0 does not depend on {', '.join(idle)}"

    def checks(self) -> Iterator[str]:
        checks = self.results.checks
        yield "Model checks"
        yield f"  Solutions stay non-negative: {_status(checks.non_negative)}"
        yield f"  Non-negative solutions are bounded: {_status(checks.bounded)}"
        yield from (f"  Conserved: {self._formula(total)}" for total in checks.conserved)

    def assumptions(self) -> Iterator[str]:
        statements = self.results.assumptions
        yield "Assumptions of the next-generation method"
        yield f"  {', '.join(name for name, s in statements.items() if s.status == 'proved')}: proved"
        yield from (f"  {name}: {_status(s)}" for name, s in statements.items() if s.status != "proved")

    def _branch(self, branch: Branch) -> Iterator[str]:
        x, coefficients, force = branch.polynomial.variable, branch.polynomial.coefficients, branch.polynomial.force
        if not branch.formulas:
            meaning = "" if force is None else f" = {self._formula(force)}"
            yield f"  {x}{meaning} is a positive root of the polynomial with the coefficients"
            powers = range(len(coefficients) - 1, -1, -1)
            yield from aligned((f"  {x}^{n}:", self._formula(c)) for n, c in zip(powers, coefficients, strict=True))
        state = branch.formulas or {y: f for y, f in (branch.in_terms_of_root or {}).items() if y != x}
        yield from aligned((y, f"= {self._formula(formula)}") for y, formula in state.items() if formula != 0)

    def _formula(self, formula: Expr | None) -> str:
        if formula is None:
            return ""
        self._formulas.append(formula)
        return self._notation(formula)


def _number(value: float | None, sign: str = "") -> str:
    return "" if value is None else f"{value:{sign}.6g}"


def _point(values: Iterable[tuple[str, float]]) -> str:
    return ", ".join(f"{x} = {_number(value)}" for x, value in values)


def _cut(listed: str) -> str:
    return listed if len(listed) <= _GLANCE else listed[: _GLANCE // 2].rpartition(", ")[0] + ", ..."


def _status(statement: Statement) -> str:
    if statement.status == "proved":
        return "proved"
    return f"{statement.status}. {statement.reason}{_values(statement.counterexample)}"


def _values(values: Mapping[str, Fraction] | None) -> str:
    return "" if not values else "\n    " + ", ".join(f"{p} = {exact(value)}" for p, value in values.items())


def _complex(z: complex) -> str:
    return f"{_number(z.real)} +- {_number(z.imag)}i" if z.imag else _number(z.real)


def aligned(rows: Iterable[Sequence[str]]) -> Iterator[str]:
    table = list(rows)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        yield "  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True) if width).rstrip()
