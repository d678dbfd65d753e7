"""The parameter that is moved to make R0 cross 1, when the spec names none."""

from collections import Counter

from sympy import Symbol

from symepi.analysis.r0.critical_values import critical_value
from symepi.analysis.r0.reproduction_number import ReproductionNumber
from symepi.analysis.r0.transmission import Transmission
from symepi.analysis.structure.system import System

_TRIED = 3
_FEW_PARAMETERS = 60


def bifurcation_parameter(system: System, transmission: Transmission, r0: ReproductionNumber) -> Symbol | None:
    """A transmission rate: unbounded, in no transition, in most new infections, and able to give R0 = 1."""
    model, scope = system.model, r0.scope
    if model.bifurcation_parameter:
        return model.bifurcation_parameter
    new = [term for terms in transmission.new.values() for term in terms if term.direction > 0]
    uses = Counter(p for term in new for p in scope.leaves(term.size))
    elsewhere = {p for _, _, entry in r0.matrices.V.entries() for p in scope.leaves(entry)}
    elsewhere |= {*(p for value in r0.disease_free.values() for p in scope.leaves(value)), *model.delays}

    def unsuitability(p: Symbol) -> tuple[bool, bool, int]:
        return p in elsewhere, scope.domain.interval(p).high is not None, -uses[p]

    ranked = sorted((p.symbol for p in model.parameters if p.symbol in r0.parameters), key=unsuitability)
    tried = [p for p in ranked[:_TRIED] if p not in elsewhere] if len(ranked) <= _FEW_PARAMETERS else []
    for p in tried:
        if critical_value(p, r0).values != ():
            return p
    return ranked[0] if ranked else None
