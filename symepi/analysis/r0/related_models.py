"""Numbers that come from the R0 of a slightly different model, derived from the start."""

from dataclasses import replace

import sympy
from sympy import Symbol

from symepi.algebra.rational.function import RationalFunction
from symepi.analysis.disease_free.state import disease_free_state
from symepi.analysis.r0.next_generation import next_generation_matrix
from symepi.analysis.r0.reproduction_number import ReproductionNumber, reproduction_number
from symepi.analysis.r0.transmission import split_transmission
from symepi.analysis.structure.system import System
from symepi.diagnostics import AnalysisError
from symepi.model.model import Model

_STEP = sympy.Rational(1, 10**4)


def threshold_for_shares(system: System, growth: RationalFunction) -> ReproductionNumber:
    """The R0 of the equations for x exp(-r t), where the population grows at the rate r.

    Near the disease-free state these are the shares of the classes, so it decides whether the infected share grows.
    """
    model = system.model
    written = dict(model.written)
    for x in model.classes:
        if x not in system.counters:
            written[x] -= growth.to_sympy() * x
    return _r0_of(replace(model, written=written, flows=()))


def index_by_differences(model: Model, p: Symbol) -> float | None:
    """(p/R0) dR0/dp by a central difference. None if R0 has no value on one side, or is 0."""
    sides = []
    for factor in (1 - _STEP, 1 + _STEP):
        changes = replace(model.changes, values={**model.changes.values, p: model.values[p] * factor})
        try:
            value = _r0_of(replace(model, changes=changes)).value
        except AnalysisError:
            return None
        if not value:
            return None
        sides.append(value)
    below, above = sides
    return (above - below) / (above + below) / float(_STEP)


def _r0_of(model: Model) -> ReproductionNumber:
    system = System.of(model)
    transmission = split_transmission(system)
    free = disease_free_state(system, transmission)
    return reproduction_number(system, transmission, free, next_generation_matrix(system, transmission, free))
