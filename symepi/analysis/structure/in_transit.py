"""The people who are on their way through a fixed delay.

If S gains gamma I(t - tau), those who recovered in the last tau days are bound for S. The quantity that is conserved is
then not S + I, but S + I + the integral of gamma I over the delay, which at an equilibrium is gamma tau I.
"""

from collections.abc import Iterable

from sympy import Add, Symbol

from symepi.algebra.rational.function import ZERO, RationalFunction, total
from symepi.algebra.solving.linear import Row
from symepi.analysis.structure.system import System
from symepi.diagnostics import AnalysisError, listing
from symepi.model.terms import Shape, Term, shape_expression


def in_transit(system: System) -> dict[Symbol, RationalFunction]:
    """For each class with terms that lag as a whole, their integral over the delay at an equilibrium."""
    present = {symbol: RationalFunction.of(lag.args[0]) for lag, symbol in system.lags.items()}
    amounts: dict[Symbol, RationalFunction] = {}
    for x in system.classes if system.lags else ():
        for term in system.delayed_terms[x]:
            delays = _delays_in(term.shape, system)
            if len(delays) == 1 and ZERO not in delays:
                amounts[x] = amounts.get(x, ZERO) + delays.pop() * system.rate([term], present)
    return amounts


def require_whole_lags(system: System, laws: Iterable[Row]) -> None:
    """A term that mixes two times, like S(t) I(t - tau), has no such integral. It must cancel in each total."""
    for law in laws:
        mixed: list[Term] = []
        for x, weight in law.items():
            terms = [term for term in system.delayed_terms[x] if len(_delays_in(term.shape, system)) > 1]
            mixed += [term._replace(size=term.size * weight) for term in terms]
        if not system.scope.is_zero(total(system.rate([term]) for term in mixed)):
            raise AnalysisError.because(
                f"the total of {listing(law)} is conserved at zero delay only, so its value depends on the history",
                "delay each flow as a whole, as in beta*S(t - tau)*I(t - tau); `simulate` takes the model as it is",
            )


def require_counted_transit(system: System, laws: Iterable[Row]) -> None:
    """A sum of classes that leaves out those in transit is not constant, and must not be taken so in a denominator."""
    bases = {base for terms in system.terms.values() for term in terms for base, power in term.shape if power < 0}
    for law in laws:
        if Add(*law) in bases:
            raise AnalysisError.because(
                f"a rate divides by the total of {listing(law)}, which leaves out the people who are in the delay",
                "give those people a class, and count it in the total",
            )


def _delays_in(shape: Shape, system: System) -> set[RationalFunction]:
    """Those of the classes in the shape. A present value has the delay 0."""
    symbols = shape_expression(shape).free_symbols
    delays = {RationalFunction.of(lag.args[1]) for lag, symbol in system.lags.items() if symbol in symbols}
    return delays if symbols.isdisjoint(system.classes) else delays | {ZERO}
