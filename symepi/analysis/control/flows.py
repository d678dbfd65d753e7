"""The sum of adjoint times right side, regrouped by flows.

A flow at the rate r from S to I adds (lambda_I - lambda_S) r to the Hamiltonian. Papers differentiate it in that form.
The regrouping only distributes products and takes out common factors, so it is an identity whatever it recognises.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import product as combinations

from sympy import Add, Expr, Mul, S, Symbol


@dataclass(frozen=True)
class WeightedFlow:
    """One summand of the Hamiltonian: a `rate`, times the `weight` of the adjoints that it moves people between."""

    weight: Expr
    rate: Expr


def weighted_flows(rights: Mapping[Symbol, Expr], varying: Collection[Symbol]) -> list[WeightedFlow]:
    """`rights` has the right side that goes with each adjoint. The `varying` are the classes and their functions.

    Equal terms of different equations are one flow. Flows between the same classes are joined if they differ only in
    their constants, and so are the terms that are left, such as beta*S*I with its shares p and 1 - p.
    """
    return min((_flows(rights, varying, keeps_contacts) for keeps_contacts in (True, False)), key=len)


def _flows(rights: Mapping[Symbol, Expr], varying: Collection[Symbol], keeps_contacts: bool) -> list[WeightedFlow]:
    weights: dict[Expr, Expr] = {}
    for adjoint, right in rights.items():
        for term in _terms(right, varying, keeps_contacts):
            number, rate = term.as_coeff_Mul()
            weights[rate] = weights.get(rate, S.Zero) + number * adjoint

    joined: dict[tuple[Expr, Expr | None], list[Expr]] = {}
    for rate, weight in weights.items():
        constant, shape = rate.as_independent(*varying, as_Add=False)
        ends = weight if _is_balanced(weight) else None
        joined.setdefault((shape, ends), []).append(weight * constant)
    return [WeightedFlow(factored(parts), shape) for (shape, _), parts in joined.items()]


def without_minus(product: Expr) -> Expr:
    """The product with a leading minus sign taken into a difference: -(a - b)*c is (b - a)*c."""
    number, rest = product.as_coeff_Mul()
    factors = list(Mul.make_args(rest))
    for n, factor in enumerate(factors):
        is_difference = factor.is_Add and len(factor.args) == 2 and _is_balanced(factor) and not factor.has(S.One)
        if number < 0 and is_difference:
            return Mul(-number, -factor, *factors[:n], *factors[n + 1 :])
    return product


def factored(summands: Iterable[Expr]) -> Expr:
    """Their sum, with common factors and denominators taken out: b*I/N - b*S*I/N^2 is b*I*(N - S)/N^2."""
    terms = Add.make_args(Add(*summands))
    if len(terms) == 1:
        return terms[0]
    exponents = [_integer_powers(term) for term in terms]
    common = S.One
    for base in exponents[0]:
        if all(base in powers for powers in exponents):
            common *= base ** min(powers[base] for powers in exponents)
    return common * Add(*(term / common for term in terms))


def _integer_powers(term: Expr) -> dict[Expr, Expr]:
    powers = {}
    for factor in Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        if exponent.is_Integer and not base.is_Number:
            powers[base] = exponent
    return powers


def _is_balanced(weight: Expr) -> bool:
    """Whether as much arrives as leaves."""
    return bool(sum(term.as_coeff_Mul()[0] for term in Add.make_args(weight)) == 0)


def _terms(formula: Expr, varying: Collection[Symbol], keeps_contacts: bool) -> list[Expr]:
    """The formula multiplied out, except for proportions such as 1 - u, and perhaps contacts such as S*(I + eta*A)."""
    terms = []
    for summand in Add.make_args(formula):
        factors = Mul.make_args(summand)
        is_contact = keeps_contacts and sum(_varies(factor, varying) for factor in factors) > 1
        choices = []
        for factor in factors:
            parts = Add.make_args(factor)
            is_proportion = any(part.is_Number for part in parts)
            if len(parts) == 1 or is_proportion or (is_contact and all(_varies(part, varying) for part in parts)):
                choices.append([factor])
            else:
                choices.append(_terms(factor, varying, keeps_contacts))
        terms += [Mul(*choice) for choice in combinations(*choices)]
    return terms


def _varies(formula: Expr, varying: Collection[Symbol]) -> bool:
    return not formula.free_symbols.isdisjoint(varying)
