"""The premises as every view shows them: as relations for a reader, and as plain data."""

from dataclasses import dataclass
from typing import Any, Literal

import sympy
from sympy import Expr, Symbol

from symepi.algebra.rational.expressions import minus, negated, plus
from symepi.analysis.structure.premises import Premises
from symepi.model.model import Model


@dataclass(frozen=True)
class ShownPremise:
    """One premise. With a `name`, it reads name = left > right."""

    left: Expr
    sign: Literal[">", "<", "<=", "="]
    right: Expr
    remark: str
    name: Symbol | None = None


def relations(premises: Premises) -> list[ShownPremise]:
    """Each premise with its gains on one side and its losses on the other: r > mu, and not r - mu > 0."""
    one = sympy.S.One
    names = {minus(number, one): Symbol(name) for name, number in premises.offspring.items()}
    found = []
    for margin in premises.assumed:
        larger, smaller = sides(margin)
        if margin in names:
            found.append(ShownPremise(larger, ">", smaller, "offspring number", names[margin]))
        else:
            found.append(ShownPremise(larger, ">", smaller, "assumed"))
    for margin in premises.ranges:
        larger, smaller = sides(margin)
        found.append(ShownPremise(smaller, "<", larger, "proportions"))
    for margin in premises.region:
        larger, smaller = sides(margin)
        found.append(ShownPremise(smaller, "<=", larger, "feasible region"))
    for name, total in premises.totals.items():
        found.append(ShownPremise(Symbol(name), "=", total, "conserved total"))
    return found


def sides(margin: Expr) -> tuple[Expr, Expr]:
    """The terms that are added, and those that are taken away."""
    gains, losses = [], []
    for term in sympy.Add.make_args(margin):
        if term.as_coeff_Mul()[0] < 0:
            losses.append(negated(term))
        else:
            gains.append(term)
    return plus(gains), plus(losses)


def relation_text(relation: ShownPremise, model: Model) -> str:
    """In the spec's syntax."""
    text = f"{model.text(relation.left)} {relation.sign} {model.text(relation.right)}"
    return f"{relation.name} = {text}" if relation.name else text


def premises_data(premises: Premises, model: Model) -> dict[str, Any]:
    """docs/json.md describes the keys."""
    text = model.text
    return {
        "assumed": [text(margin) for margin in premises.assumed],
        "region": [text(margin) for margin in premises.region],
        "totals": {name: text(total) for name, total in premises.totals.items()},
        "ranges": [text(margin) for margin in premises.ranges],
        "offspring": {name: text(number) for name, number in premises.offspring.items()},
    }
