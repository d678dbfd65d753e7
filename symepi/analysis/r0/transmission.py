"""The split of the infected equations into new infections and transitions (van den Driessche and Watmough 2002)."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import sympy
from sympy import Symbol

from symepi.algebra.ordered import OrderedSet
from symepi.algebra.undefined import Undefined
from symepi.analysis.r0.infected import has_implicit_host, infer_infected, losses, related
from symepi.analysis.structure.system import Field, System
from symepi.diagnostics import AnalysisError, listing
from symepi.model.terms import Term, collect, multiply


@dataclass(frozen=True)
class Transmission:
    """For each infected class, x' is the sum of its `new` and its `other` terms."""

    infected: tuple[Symbol, ...]
    new: Field
    other: Field
    hosts: tuple[Symbol, ...]
    """The uninfected classes that new infections need."""
    warnings: tuple[str, ...]


def split_transmission(system: System) -> Transmission:
    """Shedding, progression, relapse, infected births and reinfection of the infected are transitions."""
    model = system.model
    listed = {*(model.infected or infer_infected(system)), *model.new_infections}
    infected = OrderedSet(x for x in system.classes if x in listed)
    _require_invariance(system, infected)
    used = {x for i in infected for term in system.terms[i] for x in system.needed(term.shape)}
    warnings = []
    if (idle := [x for x in infected if x not in used]) and len(idle) < len(infected):
        infected = OrderedSet(x for x in infected if x in used)
        warnings.append(f"V leaves out {listing(idle)}: a class that nobody leaves and that infects nobody.")

    new = _inferred(system, infected)
    other = {x: _apart_from(system.terms[x], new[x]) for x in infected}
    if model.new_infections:
        if dropped := [x for x in infected if new[x] and x not in model.new_infections]:
            warnings.append(f"[new_infections] lacks {listing(dropped)}, so infections there count as transitions.")
        new = {x: system.collected(model.resolve(model.new_infections.get(x, sympy.S.Zero))) for x in infected}
        _require_vanishing(system, new, infected)
        other = {
            x: collect([*system.terms[x], *(t._replace(direction=-t.direction) for t in new[x])], system.scope)
            for x in infected
        }
    if not any(new.values()):
        raise AnalysisError.because(
            f"the model has no infection: no term, such as beta*S*I, brings new infections into {listing(infected)}",
            "check the equations and `infected`; or give the new infections in [new_infections]",
        )
    needed = {x for terms in new.values() for t in terms if t.direction > 0 for x in system.needed(t.shape)}
    hosts = tuple(x for x in system.classes if x in needed and x not in listed)
    return Transmission(infected, new, other, hosts, tuple(warnings))


def _inferred(system: System, infected: tuple[Symbol, ...]) -> dict[Symbol, list[Term]]:
    explicit = {x: [t for t in system.terms[x] if _is_contact(system, t, infected)] for x in infected}
    new = {}
    for x in infected:
        found = list(explicit[x])
        for term in (t for t in _apart_from(system.terms[x], found) if t.direction > 0):
            # Next to real contacts, x*(1 - x/K) is logistic growth and no infection.
            is_growth = system.involved(term.shape) == {x} and any(explicit.values())
            if has_implicit_host(system, x, term) and (not is_growth or any(related(system, term, t) for t in found)):
                found.append(term)
        rest = _apart_from(system.terms[x], found)
        transitions = [t for t in rest if not any(_reduces(system, t, term) for term in found)]
        new[x] = _apart_from(system.terms[x], transitions)
    return new


def _apart_from(terms: Iterable[Term], others: Iterable[Term]) -> list[Term]:
    excluded = set(others)
    return [term for term in terms if term not in excluded]


def _is_contact(system: System, term: Term, infected: Collection[Symbol]) -> bool:
    """An inflow that needs an uninfected class, unless it is the infected that it moves."""
    needed = system.needed(term.shape)
    if term.direction < 0 or all(x in infected for x in needed):
        return False
    moved = [x for x, loss in losses(system, term, needed) if related(system, loss, term)]
    return not moved or any(x not in infected for x in moved)


def _reduces(system: System, outflow: Term, infection: Term) -> bool:
    """Whether the outflow is the negative part of a factor of the infection, as in (a - b)*S*I or b*S*I*(1 - m*I)."""
    extra = multiply(outflow.shape, infection.shape, -1)
    if outflow.direction > 0 or any(exponent < 0 and base.is_Symbol for base, exponent in extra):
        return False
    if extra:
        return any(exponent > 0 for _, exponent in extra) and related(system, outflow, infection)
    if len(hosts := system.needed(outflow.shape)) < 2:
        return False
    returned = (
        t for x in hosts for t in system.terms[x] if t.direction > 0 and t.shape == outflow.shape and t != infection
    )
    return any(related(system, outflow, term) for term in (infection, *returned))


def _require_invariance(system: System, infected: tuple[Symbol, ...]) -> None:
    for x in infected:
        if left := _residue(system, system.terms[x], infected):
            feeding = sorted({str(y) for term in left for y in system.involved(term.shape)})
            rate = system.model.text(system.rate(left).to_sympy())
            hint = "R0 is defined only without imported or spontaneous infection; remove that term"
            raise AnalysisError.because(
                f"the model has no disease-free state: with nobody infected, `{x}' = {rate}` is not zero",
                f"{hint}, or add {listing(feeding)} to `infected`" if feeding else hint,
            )


def _require_vanishing(system: System, new: Field, infected: tuple[Symbol, ...]) -> None:
    for x, terms in new.items():
        if _residue(system, terms, infected):
            message = f"the new infections of `{x}` do not vanish when nobody is infected"
            raise AnalysisError.because(message, "each term in [new_infections] needs an infected class as a factor")


def _residue(system: System, terms: Collection[Term], infected: tuple[Symbol, ...]) -> list[Term]:
    try:
        left = system.without(terms, infected)
    except Undefined:
        raise AnalysisError.because(
            "a rate is 0/0 or infinite when nobody is infected",
            "the next-generation method needs smooth rates; add a constant or an uninfected class to the denominator",
        ) from None
    return [] if system.scope.is_zero(system.rate(left)) else left
