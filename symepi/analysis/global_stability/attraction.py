"""The two global statements: proved by a Lyapunov function, or refuted by another equilibrium or an unstable one."""

from dataclasses import dataclass, replace
from fractions import Fraction

from sympy import Symbol

from symepi.algebra.domain import Values
from symepi.algebra.point import rounded
from symepi.analysis.endemic.points import equilibria
from symepi.analysis.endemic.states import EndemicStates
from symepi.analysis.global_stability.lyapunov_function import Lyapunov
from symepi.analysis.global_stability.lyapunov_search import above_threshold, below_threshold
from symepi.analysis.global_stability.setting import GlobalSetting
from symepi.analysis.statements.example_search import ExampleSearch
from symepi.analysis.statements.statement import Statement
from symepi.diagnostics import listing

_UNSAID = Statement("undecided", "")
_CLEAR = Fraction(1, 10**9)
_NUDGES = (Fraction(0), *(direction * Fraction(1, 10**n) for n in (2, 4, 6) for direction in (-1, 1)))


@dataclass(frozen=True)
class Attraction:
    """What a Lyapunov function shows, before any counterexample is looked for."""

    function: Lyapunov | None
    statement: Statement
    holds: bool = False
    """For all parameter values on its side of the threshold, at zero delay."""
    is_everywhere: bool = False
    """Whether all solutions, or for the endemic state all with infection, enter the function's domain."""
    by_persistence: bool = False
    """Whether it is persistence that shows the endemic state to exist."""
    exists: bool = True


def _nothing(reason: str) -> Attraction:
    return Attraction(None, Statement("undecided", reason))


def disease_free_attraction(setting: GlobalSetting) -> Attraction:
    if not setting.is_isolated:
        return _nothing("The state is one of a continuum, and an epidemic ends at another of them.")
    search = below_threshold(setting)
    if not (function := search.function):
        return _nothing(search.obstacle)
    return _concluded(Attraction(function, _UNSAID, is_everywhere=function.candidate.covers([])), False)


def endemic_attraction(setting: GlobalSetting, endemic: EndemicStates, unique: Statement) -> Attraction:
    if not endemic.faces:
        return _nothing("The model has no endemic state, so the question does not arise.")
    if [set(face) for face in endemic.faces] != [set(setting.classes)] or not setting.is_isolated:
        return _nothing("Functions are searched for only where every endemic state occupies all classes.")
    search = above_threshold(setting)
    if not (function := search.function):
        return _nothing(search.obstacle)
    by_persistence = unique.status != "proved" and setting.persists
    attraction = Attraction(
        function,
        _UNSAID,
        is_everywhere=all(function.candidate.covers([x]) for x in setting.infected),
        by_persistence=by_persistence,
        exists=by_persistence or unique.status == "proved",
    )
    return _concluded(attraction, True)


def refuted_below(backward: Statement, search: ExampleSearch) -> Statement | None:
    """Near a backward bifurcation, an endemic state stands beside the disease-free one."""

    def confirm(values: Values) -> bool | None:
        if not search.scope.domain.contains(values) or (search.r0_at(values) or 1) > 1 - _CLEAR:
            return None
        return bool(equilibria(search.steady, search.scope.fork(values), may_search=False).states) or None

    if not backward.example or not (p := search.parameter):
        return None
    example = {Symbol(name): value for name, value in backward.example.items()}
    near = tuple({**example, p: rounded(example[p] * (1 + nudge), 9) if nudge else example[p]} for nudge in _NUDGES)
    found = replace(search, known=near).find(confirm, None)
    reason = "At these values R0 < 1 and there is an endemic state, which does not tend to the disease-free one."
    return found and Statement("refuted", reason, search.named(found[0]))


def refuted_above(unique: Statement, stable: Statement) -> Statement | None:
    return next((replace(found, proofs=()) for found in (stable, unique) if found.status == "refuted"), None)


def _concluded(attraction: Attraction, is_endemic: bool) -> Attraction:
    function = attraction.function
    assert function
    setting = function.candidate.reduction.setting
    model = setting.system.model
    limits = ["the same conserved totals"] if any(p.derivative == 0 for p in setting.totals) else []
    limits += [] if attraction.is_everywhere else [f"{listing(function.positive)} positive"]
    limits = ["infection", *limits] if is_endemic and attraction.is_everywhere else limits
    solutions = f"every solution with {' and '.join(limits)}" if limits else "every solution"
    reason = f"A Lyapunov function and LaSalle's principle show that {solutions} tends to it."
    needs = [f"`{model.text(condition)} > 0`" for condition in function.conditions]
    needs += [] if attraction.exists else ["the endemic state exists"]
    if needs:
        statement = Statement("undecided", f"It holds wherever {' and '.join(needs)}, by a Lyapunov function.")
        statement = statement.at_zero_delay(model)
    elif model.delays:
        statement = Statement("undecided", "It is proved at zero delay. No claim is made for a positive delay.")
    else:
        statement = Statement("proved", reason, proofs=function.proofs)
    return replace(attraction, statement=statement, holds=not needs)
