"""Parameters whose value 0 changes the structure of a model, as when no births make the total conserved."""

from dataclasses import replace
from itertools import chain

import sympy
from sympy import Expr, Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.rational.backend import numeric_characteristic
from symepi.algebra.stability.spectrum import rightmost_side
from symepi.algebra.undefined import Undefined
from symepi.analysis.disease_free.state import DiseaseFreeState, disease_free_state
from symepi.analysis.r0.transmission import split_transmission
from symepi.analysis.structure.system import System
from symepi.diagnostics import AnalysisError, listing


def specialised(system: System) -> System:
    """The system itself if its general formulas hold at the given values; else the one with those zeros put in.

    They hold when the general disease-free state exists at the given values and is no more degenerate there.
    """
    scope = system.scope
    zeros = [p for p, value in scope.values.items() if value == 0]
    if not zeros:
        return system
    for term in chain.from_iterable(system.terms.values()):
        if scope.has_values(term.size) and scope.value(term.size) is None:
            named = listing(p for p in zeros if p in scope.leaves(term.size))
            raise AnalysisError.because(f"a rate divides by zero when {named} is 0", "give it a positive value")
    try:
        transmission = split_transmission(system)
    except AnalysisError:  # an import of infection, say, that the zeros may switch off
        return _with_zeros(system, zeros, {})
    start = {}
    try:
        free = disease_free_state(system, transmission)
        if _is_regular(system, free):
            return system
        start = {x: sympy.Rational(free.scope.value(value) or 0) for x, value in free.state.items()}
    except (AnalysisError, Undefined):
        pass
    used = _resting_symbols(system, transmission.infected)
    return _with_zeros(system, [p for p in zeros if p in used], start)


def _is_regular(system: System, free: DiseaseFreeState) -> bool:
    """Whether the uninfected block has, at the given values, no more zero eigenvalues than it has in general."""
    jacobian = system.jacobian(free.resting, list(free.resting), free.point)
    numbers = jacobian.numbers(free.scope.value)
    if not numbers:  # an entry that is undefined is irregular; one that only lacks a value is not
        return not free.resting or not all(free.scope.has_values(entry) for _, _, entry in jacobian.entries())
    try:
        return any(numeric_characteristic(numbers)[-1 - free.dimension :])
    except TooLarge:
        return rightmost_side(jacobian, free.scope.value, free.dimension) != 0


def _resting_symbols(system: System, infected: tuple[Symbol, ...]) -> set[Symbol]:
    """The symbols that the equations of the uninfected classes hold when nobody is infected."""
    symbols: set[Symbol] = set()
    for x in system.classes:
        if x not in infected:
            for term in system.without(system.terms[x], infected):
                symbols.update(system.scope.leaves(system.rate([term])))
    return symbols


def _with_zeros(system: System, zeros: list[Symbol], start: dict[Symbol, Expr]) -> System:
    """Without initial values, a total that is now conserved keeps the size that it has in the general `start`."""
    model = system.model
    changes = model.changes if model.initial else replace(model.changes, initial=start)
    definitions = {**dict.fromkeys(zeros, sympy.S.Zero), **model.definitions}
    return replace(System.of(replace(model, definitions=definitions, changes=changes)), zeros=tuple(zeros))
