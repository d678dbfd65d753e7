"""The reproduction number at the initial state: F V^-1 with the people who are there at t = 0."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np
from sympy import Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.numeric.floats import Array, spectral_radii
from symepi.algebra.rational.function import ZERO, RationalFunction
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import Row
from symepi.algebra.undefined import Undefined
from symepi.analysis.r0.transmission import Transmission
from symepi.analysis.structure.system import State, System
from symepi.model.model import Model
from symepi.model.terms import Term


def initial_state(model: Model, scope: Scope) -> dict[Symbol, Fraction] | None:
    """The size of each class at t = 0; one that is not listed is empty. None if they have no values."""
    given = scope.all_values(RationalFunction.of(size) for size in model.initial.values())
    if not given:
        return None
    return dict.fromkeys(model.classes, Fraction(0)) | dict(zip(model.initial, given, strict=True))


def initial_number(system: System, transmission: Transmission, active: Sequence[Symbol], scope: Scope) -> float | None:
    """For SIR it is beta S(0) / (gamma N(0)). None without initial values, or if F V^-1 counts no infections there."""
    sizes = initial_state(system.model, scope)
    if sizes is None or (transmission.hosts and not any(sizes[x] for x in transmission.hosts)):
        return None
    start = {x: RationalFunction.constant(size) for x, size in sizes.items()}
    uninfected = start | dict.fromkeys(transmission.infected, ZERO)
    receivers = [x for x in active if transmission.new[x]]
    try:
        infections = [_per_case(system, transmission.new[x], active, start, uninfected) for x in receivers]
        transitions = [system.gradient(transmission.other[x], active, uninfected) for x in active]
    except (Undefined, TooLarge):
        return None
    F, V = _numbers(infections, active, scope), -_numbers(transitions, active, scope)
    arrivals = np.eye(len(active))[:, [active.index(x) for x in receivers]]
    try:
        times = np.linalg.solve(V, arrivals)
    except np.linalg.LinAlgError:
        return None
    if not receivers or not ((F >= 0).all() and (times >= -1e-12 * abs(times).max()).all()):
        return None
    return float(spectral_radii((F @ times)[None])[0])


def _per_case(system: System, terms: Sequence[Term], active: Sequence[Symbol], start: State, uninfected: State) -> Row:
    """The new infections for each case: beta*S/N for beta*S*I/N, with the infected counted in N."""
    row: Row = {}
    for term in terms:
        causes = [(base, exponent) for base, exponent in term.shape if base in active]
        if len(causes) == 1 and causes[0][1] == 1 and system.needed(term.shape) & set(active) == {causes[0][0]}:
            slopes = {causes[0][0]: system.rate([term._replace(shape=term.shape - {causes[0]})], start)}
        else:
            slopes = system.gradient([term], active, uninfected)
        for x, slope in slopes.items():
            row[x] = row.get(x, ZERO) + slope
    return row


def _numbers(rows: Sequence[Mapping[Symbol, RationalFunction]], columns: Sequence[Symbol], scope: Scope) -> Array:
    """NaN for an entry without a value."""
    position = {x: n for n, x in enumerate(columns)}
    dense = np.zeros((len(rows), len(columns)))
    for n, row in enumerate(rows):
        for x, entry in row.items():
            value = scope.value(entry)
            dense[n, position[x]] = np.nan if value is None else value
    return dense
