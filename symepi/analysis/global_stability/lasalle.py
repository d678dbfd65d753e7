"""LaSalle's principle: that the state is the only whole solution along which V' = 0.

A monomial is a product of ratios x/x*, and of the classes themselves where x* = 0. Where V' = 0 some monomials are 1,
or 0. The equation of a class that is at rest is a sum of terms that must cancel, and so fixes further ones. No step
uses more than signs and exponents, so the argument holds for the linearised system too, whose eigenvalues are stable.

Hypotheses, which the caller answers for:

- The solution is bounded for all time, past and future, as one in a limit set is.
- V' = 0 forces each of the given monomials to be 1, or to be 0 if it holds a class that is 0 at the state.
- A key of a monomial that is not a class is a strictly monotone function of one class.

Example: in SIR with births, V' = 0 gives S = S*. Then S' = 0, and the only term of S' that can still move is the
incidence. So S I = S* I*, and I = I*.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from sympy import Expr, Symbol

Monomial: TypeAlias = Mapping[Expr, int]
"""Its keys are classes, or rising functions of one class."""
Equation: TypeAlias = Sequence[tuple[int | None, Monomial]]
"""The terms, each with its sign if that is known."""
_Vector: TypeAlias = dict[Expr, Fraction]


@dataclass(frozen=True)
class Invariance:
    """The order in which the argument puts the classes at the state."""

    first: tuple[Symbol, ...]
    """The classes that V' = 0 itself puts at the state."""
    steps: tuple[tuple[Symbol, tuple[Symbol, ...]], ...]
    """Each equation that is then used, and the classes that it puts there."""

    @property
    def by_equation(self) -> list[tuple[Symbol, list[Symbol]]]:
        """The steps, with those joined that use the same equation one after another."""
        joined: list[tuple[Symbol, list[Symbol]]] = []
        for used, fixed in self.steps:
            if not joined or joined[-1][0] != used:
                joined.append((used, []))
            joined[-1][1].extend(fixed)
        return joined


def invariance(
    equations: Mapping[Symbol, Equation], empty: Collection[Symbol], flat: Iterable[Monomial]
) -> Invariance | None:
    """The argument that puts every class at the state, or None if it comes to a halt before that.

    `flat` are the monomials of the terms of V', and `empty` the classes that are 0 at the state.
    """
    known = _Knowledge(equations, empty)
    for monomial in flat:
        known.learn(monomial)
    first = known.fixed()

    steps = []
    before = first
    while len(before) < len(equations):
        used = known.use_an_equation()
        if used is None:
            return None
        after = known.fixed()
        steps.append((used, tuple(x for x in after if x not in before)))
        before = after
    return Invariance(first, tuple(steps))


class _Knowledge:
    """What is known of a whole solution along which V' = 0.

    That a product of ratios is 1 is a linear relation among their logarithms, so Gaussian elimination finds all that
    follows from several.
    """

    def __init__(self, equations: Mapping[Symbol, Equation], empty: Collection[Symbol]) -> None:
        self._equations = equations
        self._empty = empty
        self._zero: set[Expr] = set()
        """The empty classes that are known to be 0 along the solution."""
        self._relations: dict[Expr, _Vector] = {}
        """Among the logarithms of the ratios, by pivot."""
        self._functions = _functions_of_classes(equations)

    def fixed(self) -> tuple[Symbol, ...]:
        """The classes that are known to stay at the state."""
        return tuple(x for x in self._equations if self._is_fixed(x))

    def learn(self, monomial: Monomial) -> bool:
        """Record that the monomial is 1, or 0 if it has an empty class. Returns whether that is news."""
        if self._has_empty_class(monomial):
            return self._learn_zero(monomial)
        return self._learn_one(monomial)

    def use_an_equation(self) -> Symbol | None:
        """Learn from the first equation that has news, and return its class. Those of fixed classes are tried first."""
        fixed = self.fixed()
        for x in fixed:
            if self._use_rest(x):
                return x
        for x in self._equations:
            if x not in fixed and self._use_decay(x):
                return x
        return None

    def _learn_zero(self, monomial: Monomial) -> bool:
        """A product that is 0 shows which factor is 0 only if just one of them can be."""
        vanishing = [x for x in monomial if x in self._empty]
        if len(vanishing) != 1 or vanishing[0] in self._zero:
            return False
        self._zero.add(vanishing[0])
        return True

    def _learn_one(self, monomial: Monomial) -> bool:
        vector = self._reduced(monomial)
        if not vector:
            return False
        pivot = next(iter(vector))
        self._relations[pivot] = {key: n / vector[pivot] for key, n in vector.items()}
        for function, x in self._functions.items():  # a monotone function is at its value just when its class is
            if self._is_one({function: 1}) or self._is_one({x: 1}):
                self.learn({function: 1})
                self.learn({x: 1})
        return True

    def _use_rest(self, x: Symbol) -> bool:
        """The class x is fixed, so x' = 0. That fixes its moving terms, if they all pull one way."""
        direction, monomials = self._moving_terms(x)
        if direction is None:
            return False
        if all(self._has_empty_class(monomial) for monomial in monomials):
            for monomial in monomials:  # noqa: SIM110 (learning changes what is known)
                if self.learn(monomial):
                    return True
            return False
        if not self._are_alike(monomials):
            return False
        return self.learn(monomials[0])

    def _use_decay(self, x: Symbol) -> bool:
        """A class whose only moving terms are its own outflows is fixed, since the solution is bounded in the past."""
        direction, monomials = self._moving_terms(x)
        if direction != -1:
            return False
        if x in self._empty:
            are_outflows = all(x in monomial for monomial in monomials)
        else:
            are_outflows = self._are_alike([{x: 1}, *monomials])
        if not are_outflows or not any(self._needs_no_other_empty_class(x, monomial) for monomial in monomials):
            return False
        return self.learn({x: 1})

    def _moving_terms(self, x: Symbol) -> tuple[int | None, list[Monomial]]:
        """Of the terms of x' that are not known to be constant, the common sign if any, and the monomials."""
        signs = set()
        monomials = []
        for sign, monomial in self._equations[x]:
            if not self._is_constant(monomial):
                signs.add(sign)
                monomials.append(monomial)
        direction = signs.pop() if len(signs) == 1 else None
        return direction, monomials

    def _is_fixed(self, x: Symbol) -> bool:
        return self._is_constant({x: 1})

    def _is_constant(self, monomial: Monomial) -> bool:
        if self._has_empty_class(monomial):
            return not self._zero.isdisjoint(monomial)
        return self._is_one(monomial)

    def _is_one(self, monomial: Monomial) -> bool:
        return not self._reduced(monomial)

    def _has_empty_class(self, monomial: Monomial) -> bool:
        return any(x in self._empty for x in monomial)

    def _needs_no_other_empty_class(self, x: Symbol, monomial: Monomial) -> bool:
        """Such an outflow of x cannot stop while x is positive."""
        return all(y == x or y not in self._empty for y in monomial)

    def _are_alike(self, monomials: Sequence[Monomial]) -> bool:
        """Whether all are positive powers of one product of ratios."""
        if any(self._has_empty_class(monomial) for monomial in monomials):
            return False
        directions = {_direction(self._reduced(monomial)) for monomial in monomials}
        return len(directions) == 1

    def _reduced(self, monomial: Monomial) -> _Vector:
        """The exponents that are left once the known relations are divided out."""
        vector = {key: Fraction(n) for key, n in monomial.items()}
        for pivot, relation in self._relations.items():
            weight = vector.get(pivot)
            if weight:
                for key, n in relation.items():
                    vector[key] = vector.get(key, 0) - weight * n
        return {key: n for key, n in vector.items() if n}


def _functions_of_classes(equations: Mapping[Symbol, Equation]) -> dict[Expr, Symbol]:
    """The keys of the monomials that are not classes, each with the class that it is a function of."""
    keys: set[Expr] = set()
    for terms in equations.values():
        for _, monomial in terms:
            keys.update(monomial.keys())
    functions = {}
    for key in keys:
        if not key.is_Symbol:
            for x in key.free_symbols & equations.keys():
                functions[key] = x
    return functions


def _direction(vector: _Vector) -> frozenset[tuple[Expr, Fraction]]:
    """The vector up to a positive factor."""
    length = max((abs(n) for n in vector.values()), default=1)
    return frozenset((key, n / length) for key, n in vector.items())
