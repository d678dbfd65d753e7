"""Assumptions A1 to A5 of van den Driessche and Watmough (2002), under which R0 is a threshold."""

from symepi.algebra.printing.formulas import show
from symepi.algebra.proofs.signs import is_non_negative
from symepi.analysis.disease_free.local_stability import Threshold
from symepi.analysis.disease_free.state import DiseaseFreeState
from symepi.analysis.r0.transmission import Transmission
from symepi.analysis.statements.statement import Statement
from symepi.analysis.structure.system import System


def check_assumptions(
    system: System, transmission: Transmission, free: DiseaseFreeState, threshold: Threshold
) -> dict[str, Statement]:
    """A3 holds by the choice of the split, and a model that fails A4 never gets as far as having one."""
    statements = {
        "A1": _rates_are_non_negative(system, transmission),
        "A2": _nothing_leaves_an_empty_class(system, transmission),
        "A3": Statement("proved", "New infections enter the infected classes only."),
        "A4": Statement("proved", "Every inflow of an infected class vanishes when nobody is infected."),
        "A5": _stable_without_new_infections(free, threshold),
    }
    return {name: statement.at_zero_delay(system.model) for name, statement in statements.items()}


def _rates_are_non_negative(system: System, transmission: Transmission) -> Statement:
    scope = system.scope
    for x in system.classes:
        new = transmission.new.get(x, ())
        terms = (*new, *transmission.other.get(x, system.terms[x]))
        rates = [system.rate([term]) * term.direction for term in terms if not system.is_positive(term)]
        rates += [system.rate(new)] if any(term.direction < 0 for term in new) else []
        for rate in rates:
            if not is_non_negative(rate, scope):
                return Statement(
                    "undecided", f"The rate `{system.model.text(show(rate, scope))}` was not shown to be non-negative."
                )
    return Statement("proved", "Every inflow and every outflow is non-negative.")


def _nothing_leaves_an_empty_class(system: System, transmission: Transmission) -> Statement:
    for x in system.classes:
        outflows = [term for term in transmission.other.get(x, system.terms[x]) if term.direction < 0]
        try:
            left = -system.rate(system.without(outflows, [x]))
        except ZeroDivisionError:
            return Statement("undecided", f"An outflow of `{x}` is not defined when that class is empty.")
        if not system.scope.is_zero(left):
            reason = f"The outflow `{system.model.text(show(left, system.scope))}` goes on when `{x}` is empty."
            if system.scope.sample(left, 0):
                values = {p.symbol.name: system.scope.domain.sample(p.symbol, 0) for p in system.model.parameters}
                return Statement("refuted", reason, values)
            return Statement("undecided", reason)
    return Statement("proved", "Every outflow vanishes with the class that it leaves.")


def _stable_without_new_infections(free: DiseaseFreeState, threshold: Threshold) -> Statement:
    if threshold.provisos is None or any(proof.provisos for proof in threshold.proofs):
        return Statement("undecided", "The eigenvalues without new infections were not shown to be always negative.")
    reason = "Without new infections, all eigenvalues at the disease-free state have negative real parts"
    if free.dimension:
        return Statement("proved", f"{reason}, apart from the zeros along the continuum of such states.")
    return Statement("proved", f"{reason}.")
