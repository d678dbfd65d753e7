"""The terms that move individuals from one class to another, as far as a reader needs them for its warnings."""

from collections.abc import Mapping

import sympy
from sympy import Add, Expr, Symbol

from symepi.model.model import Misreading

_MOST_CLASSES = 40
_LONGEST = 40
_THE_DEAD = ("D", "d", "dead", "Dead", "deaths")


def counted_in(total: Symbol, rates: Mapping[Symbol, Expr]) -> list[Symbol]:
    """The classes that a total is likely to count: those that transfers link to a class whose rate has the total.

    Germs in the water are linked to nobody, since shedding takes nothing from a class. The dead are left out too.
    """
    terms = _terms(rates)
    users = [x for x in terms if total in rates[x].free_symbols] or list(terms)
    linked = users[:1]
    for x in linked:
        linked += [y for y in terms if y not in linked and any(-term in terms[y] for term in terms[x])]
    if len(linked) < 2:
        return list(rates)
    used = set().union(*(rate.free_symbols for rate in rates.values()))
    return [x for x in rates if x in linked and (x in used or x.name not in _THE_DEAD)]


def doubtful_sign(rates: Mapping[Symbol, Expr]) -> Misreading | None:
    """A term of contact that two classes gain and none loses, beside one that moves individuals between the two.

    That is what S' = -(a X - c Y) S gives, beside E' = (a X + c Y) S.
    """
    terms = _terms(rates)
    everywhere = set().union(*terms.values())
    for source, own in terms.items():
        contacts = [term for term in own if source in term.free_symbols and len(term.free_symbols & rates.keys()) > 1]
        gained = [term for term in contacts if not term.could_extract_minus_sign() and -term not in everywhere]
        lost = [-term for term in contacts if term.could_extract_minus_sign()]
        for target, others in terms.items():
            shared = sorted(others.intersection(gained), key=str)
            if target != source and shared and not others.isdisjoint(lost):
                reason = f"`{shared[0]}` has the sign + in both `{source}'` and `{target}'`, so it moves nobody"
                return Misreading(reason, f"check its sign in `{source}'`")
    return None


def _terms(rates: Mapping[Symbol, Expr]) -> dict[Symbol, set[Expr]]:
    """Empty for a model that is too large to multiply out for a warning."""
    if len(rates) > _MOST_CLASSES or any(rate.count_ops() > _LONGEST for rate in rates.values()):
        return {}
    return {x: set(Add.make_args(_multiplied_out(rate))) for x, rate in rates.items()}


def _multiplied_out(formula: Expr) -> Expr:
    """Powers and denominators stay as they are."""
    if formula.is_Add or formula.is_Mul:
        return sympy.expand_mul(formula.func(*map(_multiplied_out, formula.args)), deep=False)
    return formula
