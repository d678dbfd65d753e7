"""Names that became parameters, and were probably meant as something else.

A name without an equation, a definition or a value is a parameter, so a total that was never defined, a product
without its *, and a misspelt class all give a well-formed but wrong model. Every format is judged here.
"""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from sympy import Add, Expr, Mul, Pow, Symbol

from symepi.algebra.printing.notation import GREEK
from symepi.diagnostics import listing
from symepi.model.model import Misreading
from symepi.readers.formulas.typography import run_of

_MOST_LISTED = 12
_LONGEST_PRODUCT = 40
_LETTER_NAMES = {*GREEK, "Mu", "Nu", "eps", "lam"}
_TOTAL = re.compile(r"(?:N|(?i:total|tot|population|pop))(?P<group>_\w+|[A-Za-z]|\d+|tot|total|pop)?")
_SCRIPTED = re.compile(r"(?P<letter>[A-Z])(?P<script>_\w+|[a-z]?\d*)")
_CONSTANT = re.compile(r".*(?<![1-9])0|.*_(?:max|min|star|bar|hat|in|inf|init)")
"""As in S0 or N_max: one value of something that varies."""


class Doubt(NamedTuple):
    """Why a name may be no parameter."""

    kind: str
    """`total`, `product` or `class`."""
    reason: str
    remedy: str


def doubt_about(name: str, classes: Collection[str], constants: Collection[str] = ()) -> Doubt | None:
    """`constants` are the other names of the model, which may be factors of this one."""
    if name in _LETTER_NAMES:
        return None
    return (
        _other_spelling(name, classes)
        or _product(name, classes, constants)
        or _total(name, classes)
        or _missing_class(name, classes)
    )


def misreading(doubts: Mapping[str, Doubt], rates: Collection[Expr], classes: Collection[Symbol]) -> Misreading | None:
    """The doubts that would explain a model without an R0: those about names that hide a class.

    A constant total does not take the infection away. Nor does a rate constant, such as r in r*I beside a class R.
    """
    causes = []
    for name, doubt in doubts.items():
        if doubt.kind == "product" or (doubt.kind == "class" and _stands_as_class(Symbol(name), rates, classes)):
            causes.append(doubt)
    if not causes:
        return None
    causes = causes[:_MOST_LISTED]
    return Misreading("; ".join(doubt.reason for doubt in causes), "; ".join(doubt.remedy for doubt in causes))


def is_constant_total(name: Symbol, rates: Iterable[Expr], classes: Collection[Symbol]) -> bool:
    """Whether it stands as in N - I - V or 1 - I/N, for those who have no equation. The classes do not add up to it.

    A denominator such as N - Q does not count: it only takes some classes out of the total.
    """
    for rate in rates:
        denominators = {power.base for power in rate.atoms(Pow) if power.exp.is_negative}
        for rest in rate.atoms(Add) - denominators:
            members = [x for x in rest.free_symbols if x in classes]
            if members and rest.free_symbols == {name, *members} and _is_remainder(rest, name, Add(*members)):
                return True
    return False


def _is_remainder(rest: Expr, name: Symbol, whole: Expr) -> bool:
    """Whether it is the total less these classes, or that as a share of the total."""
    forms = (name - whole, 1 - whole / name, 1 - Add(*(x / name for x in Add.make_args(whole))))
    return rest in forms or -rest in forms


def _other_spelling(name: str, classes: Collection[str]) -> Doubt | None:
    """S for s, or Sh for S_h."""
    letters = name.replace("_", "").lower()
    for x in classes:
        if x.replace("_", "").lower() == letters:
            difference = "case" if x.lower() == name.lower() else "spelling"
            reason = f"`{name}` and the class `{x}` differ only in {difference}, so `{name}` is a parameter"
            return Doubt("class", reason, f"for the class, write `{x}` in place of `{name}`")
    return None


def _product(name: str, classes: Collection[str], constants: Collection[str]) -> Doubt | None:
    """A coefficient, one or more classes, and perhaps another coefficient, with no * between them."""
    subscript = name.partition("_")[2]
    if len(name) > _LONGEST_PRODUCT or _classes_in(subscript, classes):  # beta_I is the beta of I
        return None
    for start in range(len(name)):
        for end in range(len(name), start, -1):
            head, middle, tail = name[:start], name[start:end], name[end:]
            members = _classes_in(middle, classes)
            if not members or not _is_head(head, middle, constants):
                continue
            if tail and not (_is_coefficient(tail, constants) and (head or members[1:] or len(tail) > 2)):
                continue
            product = "*".join(filter(None, [head, *members, tail]))
            held = "the class" if len(set(members)) == 1 else "the classes"
            reason = f"`{name}` contains {held} {listing(dict.fromkeys(members))}, but is taken as one parameter"
            return Doubt("product", reason, f"for a product, write `{product}`")
    return None


def _classes_in(word: str, classes: Collection[str]) -> list[str]:
    """The classes that make up the word, if some do."""
    return run_of(word, classes.__contains__) or []


def _is_head(head: str, following: str, constants: Collection[str]) -> bool:
    """Whether the start of a word reads as a coefficient, and not as part of a longer word or of a subscript."""
    if not head:
        return True
    if head.endswith("_"):
        return False
    if not following[0].isupper():
        return "_" not in head and _is_coefficient(head, constants)
    if head[-1].isupper():  # CFR and k_EI are single names, but K*S and mu_H*S_H are not
        return len(head) == 1 or "_" in following
    return True


def _is_coefficient(word: str, constants: Collection[str]) -> bool:
    stem = re.sub(r"_?\d+$|_\w$", "", word)
    return word in constants or stem in _LETTER_NAMES or (len(stem) == 1 and stem.islower())


def _total(name: str, classes: Collection[str]) -> Doubt | None:
    """N is offered as the sum of all classes, and N_h as that of the classes with the subscript h."""
    match = _TOTAL.fullmatch(name)
    if not match or _CONSTANT.fullmatch(name):
        return None
    group = (match["group"] or "").lstrip("_").lower()
    members = [x for x in classes if x[1:].lower().endswith(group)] or list(classes)
    terms = members if len(members) <= _MOST_LISTED else [*members[:_MOST_LISTED], "..."]
    remedy = f'if it is the total, add --define "{name}={"+".join(terms)}"'
    return Doubt("total", f"`{name}` is not defined, so it is a constant", remedy)


def _missing_class(name: str, classes: Collection[str]) -> Doubt | None:
    """I_v beside a class I_h."""
    letter = _letter(name)
    if not letter or _CONSTANT.fullmatch(name):
        return None
    alike = [x for x in classes if _letter(x) == letter]
    if not alike:
        return None
    choices = listing(alike[:4]).replace(" and ", " or ")
    remedy = f"if it is a class, give it an equation, or mend the typo for {choices}"
    return Doubt("class", f"`{name}` has no equation, so it is a parameter", remedy)


def _letter(name: str) -> str | None:
    match = _SCRIPTED.fullmatch(name)
    return match["letter"] if match else None


def _stands_as_class(name: Symbol, rates: Iterable[Expr], classes: Collection[Symbol]) -> bool:
    """Whether it is in a term that has no class, or is multiplied by another constant, as i is in beta*S*i."""
    for rate in rates:
        for term in Add.make_args(rate):
            if name not in term.free_symbols:
                continue
            constants = [x for x in Mul.make_args(term) if x.is_Symbol and x not in classes]
            if term.free_symbols.isdisjoint(classes) or (name in constants and len(constants) > 1):
                return True
    return False
