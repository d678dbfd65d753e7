"""What papers take for granted, and so is tried before a result is called wrong. These readings need the analysis."""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, islice, permutations

import sympy
from sympy import Expr, Symbol

from symepi.algebra.budget import CONVENTION_CHOICES, NEGLECTED_RATES, PERMUTED_CLASSES, explained
from symepi.algebra.printing.formulas import show
from symepi.algebra.rational.function import total
from symepi.analysis.results import Results
from symepi.analysis.structure.system import System
from symepi.diagnostics import AnalysisError, listing
from symepi.model.terms import Term, shape_expression
from symepi.readers.claims.wording import Wording
from symepi.readers.manuscript.found import Reading
from symepi.readers.manuscript.paper import case_note

_SIZE = re.compile(r"N(?:_\w+|\d)?")
"""The name of a parameter that is the size of a population."""


def population_readings(results: Results, wording: Wording) -> Iterator[Reading]:
    """The population is 1, or the parameter N, or N is its disease-free size, such as Lambda/mu."""
    with suppress(AnalysisError), explained():
        for given, note in _populations(results, _names_in(wording)):
            yield Reading(replace(wording, given=given), note)


def absence_readings(results: Results, wording: Wording) -> Iterator[Reading]:
    """A parameter of R0 that the formula lacks is 0, as in a model without vaccination; or all of them are."""
    with suppress(AnalysisError), explained():
        formula = results.r0.formula
        names = set() if formula is None else {symbol.name for symbol in formula.free_symbols}
        parameters = [p.symbol.name for p in results.model.parameters]
        unused = names - _names_in(wording)
        lacking = [p for p in parameters if p in unused][:NEGLECTED_RATES]
        choices = [[p] for p in lacking]
        if len(lacking) > 1:
            choices.append(lacking)
        for absent in choices:
            values = dict.fromkeys(absent, "0")
            yield Reading(replace(wording, set=values), case_note(values))


def split_readings(results: Results, wording: Wording) -> Iterator[Reading]:
    """Infected births, mitosis or shedding count as new infections: one such term, or all of them."""
    with suppress(AnalysisError), explained():
        model, system = results.model, results.derivation.system
        split = results.derivation.transmission
        sources = []
        for x in split.infected:
            sources += [(x, term) for term in split.other[x] if _is_source(system, x, term)]
        choices = [[source] for source in sources[:CONVENTION_CHOICES]]
        if len(sources) > 1:
            choices.append(sources)
        for chosen in choices:
            terms = {x: list(split.new[x]) for x in split.infected}
            for x, term in chosen:
                terms[x].append(term)
            new = {x.name: model.text(_sum(system, terms[x])) for x in terms if terms[x]}
            counted = listing([model.text(_sum(system, [term])) for _, term in chosen])
            yield Reading(replace(wording, new_infections=new), f"This is with {counted} counted as new infection.")


def _is_source(system: System, x: Symbol, term: Term) -> bool:
    """Whether it is an inflow of x that no other class loses at a rate with the same parameters."""
    if term.direction < 0:
        return False
    rates = _rate(system, term).free_symbols
    for y in system.classes:
        for loss in system.terms[y]:
            is_alike = y != x and loss.direction < 0 and loss.shape == term.shape
            if is_alike and not rates.isdisjoint(_rate(system, loss).free_symbols):
                return False
    return True


def _rate(system: System, term: Term) -> Expr:
    """With its sign, in the model's parameters."""
    return show(system.scope.expand(term.coefficient), system.scope)


def _sum(system: System, terms: Iterable[Term]) -> Expr:
    return sympy.Add(*(_rate(system, term) * shape_expression(term.shape) for term in terms))


def is_simpler(results: Results, wording: Wording, other: Wording) -> bool:
    """Whether the other formula has all of this one's parameters, and more."""
    parameters = {p.symbol.name for p in results.model.parameters}
    return _names_in(wording) & parameters < _names_in(other) & parameters


def order_readings(results: Results, wording: Wording) -> Iterator[Reading]:
    """A matrix may have more classes than spread the infection, or fewer than the model has, or another order."""
    left, _, matrix = wording.says.partition(" = ")
    size = matrix.count("[") - 1
    with suppress(AnalysisError), explained():
        infected = results.derivation.r0.matrices.active
        pool = results.model.classes
        if "jacobian" not in left:
            pool = tuple(x for x in pool if x in infected or not results.derivation.free.state.get(x))
        uninfected = [x for x in pool if x not in infected]
        if size < len(infected) or size == len(results.model.classes):
            return
        orders = []
        for others in islice(combinations(uninfected, size - len(infected)), CONVENTION_CHOICES):
            orders.append(tuple(x for x in pool if x in infected or x in others))
        if orders and size <= PERMUTED_CLASSES and "jacobian" not in left:
            orders += list(permutations(orders[0]))[1:]
        for order in orders:
            yield Reading(replace(wording, says=f"{left}({', '.join(map(str, order))}) = {matrix}"))


def has_infected_class(results: Results, wording: Wording) -> bool:
    """Whether one occurs in the claim or in its shorthand."""
    with suppress(AnalysisError), explained():
        return not _names_in(wording).isdisjoint(x.name for x in results.derivation.r0.matrices.active)
    return False


def _populations(results: Results, used: Collection[str]) -> Iterator[tuple[dict[str, str], str]]:
    model, free = results.model, results.derivation.free
    sizes = [p.symbol for p in model.parameters if _SIZE.fullmatch(p.symbol.name)]
    ones = {size.name: "1" for size in sizes if size.name not in used}
    if free.totals:
        firsts = [next(iter(weights)).name for weights in free.totals.values()]
        yield dict.fromkeys(firsts, "1") | ones, "This is for a population of size 1."
        if len(sizes) == len(firsts) == 1:
            yield {firsts[0]: sizes[0].name}, f"This is for a population of size `{sizes[0]}`."
        return
    if ones:
        yield ones, case_note(ones)

    limits = {size: _disease_free_size(results, size.name[1:] if len(sizes) > 1 else "") for size in sizes}
    given = {size.name: model.text(limit) for size, limit in limits.items() if limit and not limit.has(*sizes)}
    if given:
        yield given, case_note(given)
    if not sizes:
        everyone = _disease_free_size(results, "")
        births, deaths = sympy.fraction(everyone)
        if births.is_Symbol and births.name not in used:
            yield {births.name: model.text(deaths)}, f"This is for a population of size `{model.text(everyone)} = 1`."


def _disease_free_size(results: Results, subscript: str) -> Expr:
    """The sum of the classes with this subscript."""
    free = results.derivation.free
    members: list[Symbol] = [x for x in free.state if x.name.endswith(subscript)]
    return show(free.scope.expand(total(free.state[x] for x in members)), free.scope)


def _names_in(wording: Wording) -> set[str]:
    return set(re.findall(r"[A-Za-z]\w*", " ".join([wording.says, *wording.shorthand.values()])))
