"""LaSalle's principle: that the state is the only whole solution along which V' = 0.

A monomial is a product of ratios x/x*, and of the classes themselves where x* = 0. Where V' = 0 some monomials are 1,
or 0. The equation of a class that is at rest is a sum of terms that must cancel, and so fixes further ones. No step
uses more than signs and exponents, so the argument holds for the linearised system too, whose eigenvalues are stable.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import TypeAlias

from sympy import Expr, Symbol

Monomial: TypeAlias = Mapping[Expr, int]
"""Its keys are classes, or rising functions of one class."""
Equation: TypeAlias = Sequence[tuple[int | None, Monomial]]
"""The terms, each with its sign if that is known."""
_Vector: TypeAlias = dict[Expr, Fraction]


@dataclass(frozen=True)
class Invariance:
    first: tuple[Symbol, ...]
    """The classes that V' = 0 itself puts at the state."""
    steps: tuple[tuple[Symbol, tuple[Symbol, ...]], ...]
    """Each equation that is then used, and the classes that it puts there."""

    @property
    def by_equation(self) -> list[tuple[Symbol, list[Symbol]]]:
        """The steps, with those joined that use the same equation one after another."""
        runs = groupby(self.steps, key=lambda step: step[0])
        return [(used, [x for _, fixed in run for x in fixed]) for used, run in runs]


def invariance(
    equations: Mapping[Symbol, Equation], empty: Collection[Symbol], flat: Iterable[Monomial]
) -> Invariance | None:
    """`flat` are the monomials of the terms of V', and `empty` the classes that are 0 at the state."""
    known = _Knowledge(equations, empty)
    for monomial in flat:
        known.learn(monomial)
    first, steps = known.fixed(), []
    while len(before := known.fixed()) < len(equations):
        used = next((x for x in sorted(equations, key=lambda x: x not in before) if known.use(x, x in before)), None)
        if used is None:
            return None
        steps.append((used, tuple(x for x in known.fixed() if x not in before)))
    return Invariance(first, tuple(steps))


class _Knowledge:
    def __init__(self, equations: Mapping[Symbol, Equation], empty: Collection[Symbol]) -> None:
        self._equations, self._empty = equations, empty
        self._zero: set[Expr] = set()
        self._relations: dict[Expr, _Vector] = {}
        """Among the logarithms of the ratios, by pivot."""
        keys = {key for terms in equations.values() for _, monomial in terms for key in monomial}
        self._functions = {key: x for key in keys if not key.is_Symbol for x in key.free_symbols & equations.keys()}

    def fixed(self) -> tuple[Symbol, ...]:
        return tuple(x for x in self._equations if (x in self._zero if x in self._empty else not self._reduced({x: 1})))

    def learn(self, monomial: Monomial) -> bool:
        """That it is 1, or 0. Whether that is news."""
        if present := [x for x in monomial if x in self._empty]:
            is_news = len(present) == 1 and present[0] not in self._zero
            self._zero.update(present if is_news else ())
            return is_news
        if not (vector := self._reduced(monomial)):
            return False
        pivot = next(iter(vector))
        self._relations[pivot] = {key: n / vector[pivot] for key, n in vector.items()}
        for function, x in self._functions.items():
            if not (self._reduced({function: 1}) and self._reduced({x: 1})):
                self.learn({function: 1})
                self.learn({x: 1})
        return True

    def use(self, x: Symbol, is_fixed: bool) -> bool:
        """The equation of a fixed class fixes its moving terms, if they all pull one way.

        A class whose only moving terms are its own outflows is fixed too, since the solution is bounded in the past.
        """
        moving = [(sign, m) for sign, m in self._equations[x] if self._zero.isdisjoint(m) and self._is_moving(m)]
        signs, monomials = {sign for sign, _ in moving}, [monomial for _, monomial in moving]
        if len(signs) != 1 or None in signs:
            return False
        if not is_fixed:
            own = all(x in m for m in monomials) if x in self._empty else self._are_alike([{x: 1}, *monomials])
            return signs == {-1} and own and any(self._is_own(x, m) for m in monomials) and self.learn({x: 1})
        if all(any(y in self._empty for y in m) for m in monomials):
            return any(self.learn(m) for m in monomials)
        return self._are_alike(monomials) and self.learn(monomials[0])

    def _is_own(self, x: Symbol, monomial: Monomial) -> bool:
        return all(y == x or y not in self._empty for y in monomial)

    def _is_moving(self, monomial: Monomial) -> bool:
        return any(x in self._empty for x in monomial) or bool(self._reduced(monomial))

    def _are_alike(self, monomials: Sequence[Monomial]) -> bool:
        """Whether all are positive powers of one product of ratios."""
        if any(x in self._empty for monomial in monomials for x in monomial):
            return False
        vectors = [self._reduced(monomial) for monomial in monomials]
        directions = {frozenset((key, n / max(map(abs, v.values()))) for key, n in v.items()) for v in vectors}
        return len(directions) == 1

    def _reduced(self, monomial: Monomial) -> _Vector:
        vector = {key: Fraction(n) for key, n in monomial.items()}
        for pivot, relation in self._relations.items():
            if weight := vector.get(pivot):
                vector |= {key: vector.get(key, 0) - weight * n for key, n in relation.items()}
        return {key: n for key, n in vector.items() if n}
