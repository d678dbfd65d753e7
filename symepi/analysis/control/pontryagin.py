"""The necessary conditions of Pontryagin's principle.

To minimise the integral of L(t, x, u) from 0 to T plus G(x(T)), subject to x' = f(t, x, u) and bounds on u, put
H = L + sum of lambda_x f_x. Along an optimal pair there are adjoints with

    lambda_x' = -dH/dx,    lambda_x(T) = dG/dx,

and at almost every time u minimises H within its bounds. The final state is free, so the multiplier of L is 1.
Hypothesis: f, L and G are continuously differentiable in x.
Source: Lenhart and Workman (2007), Optimal Control Applied to Biological Models, chapters 8 and 12.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

import sympy
from sympy import Add, Expr, S, Symbol

from symepi.algebra.printing.notation import Notation
from symepi.analysis.control.flows import WeightedFlow, factored, weighted_flows, without_minus
from symepi.diagnostics import AnalysisError, Diagnostic, InputError
from symepi.model.control import ControlProblem, adjoint_symbols
from symepi.model.model import Model


@dataclass(frozen=True)
class Adjoint:
    """The adjoint of one class, with its derivative in time and its value at the final time."""

    symbol: Symbol
    formula: Expr
    final: Expr


@dataclass(frozen=True)
class Control:
    """What minimising H says of one control.

    - `interior`: dH/du vanishes at `formula` alone. Where `curvature` is positive, u is that, cut off at the bounds.
    - `switching`: H is linear in u, which is at `low` where `slope` is positive and at `high` where it is negative.
    - `implicit`: between the bounds `slope` is 0, which was not solved for u.
    """

    kind: Literal["interior", "switching", "implicit"]
    low: Expr
    high: Expr
    slope: Expr
    """dH/du."""
    formula: Expr | None = None
    curvature: Expr = S.Zero
    power: Expr = S.One
    """The c and the k in dH/du = c u^k + (terms without u)."""


class Conditions:
    """Pontryagin's conditions for the control problem of a model. Raises if it has none, or has a delay."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.problem = _problem_of(model)
        self.symbols = adjoint_symbols(model.classes, model.names)
        self._inlined: dict[Symbol, Expr] = dict.fromkeys(_zero_weights(model, self.problem), S.Zero)
        self._definitions: dict[Symbol, Expr] = {}
        self._varying = set(model.classes)
        for name, written in model.definitions.items():
            value = self._prepared(written)
            if value.has(*self.problem.controls):
                self._inlined[name] = value
                continue
            self._definitions[name] = value
            if not value.free_symbols.isdisjoint(self._varying):
                self._varying.add(name)
        self.running = self._prepared(self.problem.running)
        self.final = self._prepared(self.problem.final)
        self.rights = {x: self._prepared(right) for x, right in model.written.items()}
        self._derivatives: dict[tuple[Expr, Symbol, frozenset[Symbol]], Expr] = {}

    @cached_property
    def hamiltonian(self) -> Expr:
        """The running cost, plus each adjoint times the right side of its class."""
        return self.running + Add(*(self.symbols[x] * right for x, right in self.rights.items()))

    @cached_property
    def flows(self) -> list[WeightedFlow]:
        """H is the running cost plus the sum of these."""
        return weighted_flows({self.symbols[x]: right for x, right in self.rights.items()}, self._varying)

    @cached_property
    def adjoints(self) -> dict[str, Adjoint]:
        """By the name of the class."""
        adjoints = {}
        for x, symbol in self.symbols.items():
            adjoints[x.name] = Adjoint(symbol, self.adjoint_rate(x), self.derivative(self.final, x))
        return adjoints

    def adjoint_rate(self, x: Symbol, held: Collection[Symbol] = ()) -> Expr:
        """-dH/dx, flow by flow. The `held` definitions count as constants."""
        terms = [-self.derivative(self.running, x, frozenset(held))]
        for flow in self.flows:
            terms.append(without_minus(-flow.weight) * self.derivative(flow.rate, x, frozenset(held)))
        return Add(*terms)

    def totals_with(self, x: Symbol) -> tuple[Symbol, ...]:
        """The definitions that are a sum of classes, x among them."""
        totals = []
        for name, value in self._definitions.items():
            if value.is_Add and x in value.args and set(value.args) <= set(self.model.classes):
                totals.append(name)
        return tuple(totals)

    @cached_property
    def controls(self) -> dict[str, Control]:
        """By the name of the control."""
        return {u.name: self._control(u) for u in self.problem.controls}

    @cached_property
    def abbreviations(self) -> dict[str, Expr]:
        """The model's definitions that the formulas use, each after those that it uses."""
        needed = self.hamiltonian.free_symbols
        for formula in self.problem.formulas:
            needed |= formula.free_symbols
        for name, value in reversed(self._definitions.items()):
            if name in needed:
                needed |= value.free_symbols
        return {name.name: value for name, value in self._definitions.items() if name in needed}

    @cached_property
    def text(self) -> Notation:
        """Writes these formulas in the spec's syntax."""
        constants, classes = self.model.symbol_order
        return Notation([*self.symbols.values(), *constants], classes)

    def derivative(self, formula: Expr, x: Symbol, held: frozenset[Symbol] = frozenset()) -> Expr:
        """By x, with the chain rule through the definitions: the N of an incidence depends on each class."""
        if (formula, x, held) not in self._derivatives:
            parts = [_partial(formula, x)]
            for name in sorted(formula.free_symbols & self._varying - held - {x}, key=str):
                if name in self._definitions:
                    parts.append(_partial(formula, name) * self.derivative(self._definitions[name], x, held))
            self._derivatives[formula, x, held] = factored(parts)
        return self._derivatives[formula, x, held]

    def _control(self, u: Symbol) -> Control:
        low, high = self.problem.bounds[u]
        summands = [*Add.make_args(self.running), *(flow.weight * flow.rate for flow in self.flows)]
        slope = Add(*(_slope(summand, u) for summand in summands if summand.has(u)))
        rest, own = slope.as_independent(u, as_Add=True)
        if not own.is_polynomial(u) and len(Add.make_args(own)) > 1:
            return Control("implicit", low, high, slope)
        constant, own = sympy.expand(own, power_base=False, power_exp=False).as_independent(u, as_Add=True)
        rest += factored([constant])
        if own == 0:
            return Control("switching", low, high, rest)

        powers = [term.as_independent(u, as_Add=False) for term in Add.make_args(own)]
        base, exponent = powers[0][1].as_base_exp()
        is_one_power = base == u and len({power for _, power in powers}) == 1
        if not is_one_power or not exponent.is_positive:
            return Control("implicit", low, high, slope)
        curvature = factored(coefficient for coefficient, _ in powers)
        ratio = without_minus(factored(without_minus(-term) for term in Add.make_args(rest))) / curvature
        root = ratio if exponent == 1 else sympy.Max(0, ratio, evaluate=False) ** (1 / exponent)
        return Control("interior", low, high, slope, root, curvature, exponent)

    def _prepared(self, formula: Expr) -> Expr:
        """With no control hidden in a definition."""
        return formula.xreplace(self._inlined)


@lru_cache(maxsize=1024)
def _partial(formula: Expr, name: Symbol) -> Expr:
    """That by a definition is needed again for every class."""
    return formula.diff(name) if name in formula.free_symbols else S.Zero


def _slope(summand: Expr, u: Symbol) -> Expr:
    """The derivative of a product, whose factors without u stay as they are."""
    constant, rest = summand.as_independent(u, as_Add=False)
    return constant * factored([rest.diff(u)])


def _problem_of(model: Model) -> ControlProblem:
    problem = model.control
    if problem is None:
        hint = "add a table [control] with `bounds`, `minimise` and `until`; `symepi control seir_control` has one"
        raise InputError(Diagnostic("the model has no control problem", hint))
    if model.delays:
        hint = "Pontryagin's conditions are derived for ordinary equations; replace the delay by a class"
        raise AnalysisError(Diagnostic("optimal control does not take a delay", hint, problem.place("delay")))
    return problem


def _zero_weights(model: Model, problem: ControlProblem) -> list[Symbol]:
    """The weights of the cost that are 0. A control's formula would divide by them."""
    weights = problem.running.free_symbols - set(problem.controls)
    for right in model.equations.values():
        weights -= right.free_symbols
    return [p for p in weights if model.values.get(p) == 0]
