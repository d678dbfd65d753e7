"""The hypotheses on the map G from forces to forces that its two uniqueness theorems share.

G is *strictly sublinear* if G(t f)/t falls strictly with t, for positive forces f. By Euler's identity that is
G - f . grad G > 0. The tests go through a force term by term, so they do not grow with the number of classes.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

import sympy
from sympy import Expr, Symbol

from symepi.algebra.budget import WHOLE_FORCE_TERMS, TooLarge
from symepi.algebra.graphs import blocks
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import ZERO, RationalFunction, total
from symepi.algebra.undefined import Undefined
from symepi.analysis.endemic.force_map import ForceMap
from symepi.model.terms import Shape, Term


class Sublinearity:
    """The tests of those hypotheses, for one map G."""

    def __init__(self, forces: ForceMap) -> None:
        self.map, self.signs = forces, forces.signs
        self._shapes: dict[Shape, RationalFunction] = {}
        for terms in forces.forces.values():
            for term in terms:
                if term.shape not in self._shapes:
                    self._shapes[term.shape] = forces.at_equilibrium(term.shape)
        self._concavity: dict[RationalFunction, int | None] = {}
        self._slopes: dict[RationalFunction, dict[Symbol, int | None]] = {}
        self._sources: dict[RationalFunction, set[Symbol]] = {}

    @cached_property
    def blocks(self) -> list[tuple[Symbol, ...]]:
        """The sets of forces that depend on each other, each after those that it depends on."""
        arguments = {shape: set(self._arguments(value)) for shape, value in self._shapes.items()}
        needs = {}
        for name, terms in self.map.forces.items():
            needs[name] = set().union(*(arguments[term.shape] for term in terms))
        return blocks(needs)

    @cached_property
    def is_smooth(self) -> bool:
        """Whether every factor of every force is."""
        bases = {base for shape in self._shapes for base, _ in shape}
        return all(map(_is_smooth, bases))

    @cached_property
    def is_bounded(self) -> bool:
        """Whether G is."""
        return all(map(self._is_bounded, self._shapes))

    @cached_property
    def has_none_below_threshold(self) -> bool:
        """Whether each block, once those before it are 0, meets the hypotheses of one of the theorems."""
        if not self.is_smooth:
            return False
        try:
            return self._holds_block_by_block()
        except (TooLarge, Undefined):
            return False

    def _holds_block_by_block(self) -> bool:
        absent: dict[Symbol, RationalFunction] = {}
        for block in self.blocks:
            values = {shape: value.substitute(absent) for shape, value in self._shapes.items()}
            if not self._holds_in(block, values):
                return False
            absent |= dict.fromkeys(block, ZERO)
        return True

    @cached_property
    def has_one_above_threshold(self) -> bool:
        """Whether all forces form one such block, and G is bounded."""
        return len(self.blocks) == 1 and self.has_none_below_threshold and self.is_bounded

    def _holds_in(self, block: Sequence[Symbol], values: dict[Shape, RationalFunction]) -> bool:
        """Strictly sublinear; and for several forces also monotone, with an irreducible derivative at 0."""
        sources = {}
        for name in block:
            for parts in self._summands(self.map.forces[name], values):
                if self._is_strictly_sublinear(parts) and (len(block) == 1 or all(map(self._is_monotone, parts))):
                    sources[name] = set().union(*map(self._first_order, parts)) if len(block) > 1 else set()
                    break
            else:
                return False
        return len(blocks(sources)) == 1

    def _summands(
        self, terms: Sequence[Term], values: dict[Shape, RationalFunction]
    ) -> Iterable[list[RationalFunction]]:
        """Ways to write a force, which must be positive in all states, as a positive combination of functions."""
        system = self.map.system
        is_positive = all(term.direction > 0 and system.is_positive(term) for term in terms)
        if is_positive:
            yield [values[term.shape] for term in terms if values[term.shape]]
        if 1 < len(terms) <= WHOLE_FORCE_TERMS and (is_positive or sign(system.rate(terms), self.signs) == 1):
            yield [total(term.coefficient * values[term.shape] for term in terms)]

    def _is_strictly_sublinear(self, parts: Sequence[RationalFunction]) -> bool:
        """A force without parts is 0, and has no positive fixed point either."""
        for part in parts:
            if part not in self._concavity:
                self._concavity[part] = self._euler_sign(part)
        found = {self._concavity[part] for part in parts}
        return not parts or (1 in found and found <= {0, 1})

    def _euler_sign(self, g: RationalFunction) -> int | None:
        """That of g - f . grad g. For one force it is positive too if g is strictly concave, as 1 - exp(-f) is."""
        arguments = self._arguments(g)
        if sign(g, self.signs) != 1 or g.substitute(dict.fromkeys(arguments, ZERO)):
            return None

        def euler(part: RationalFunction) -> RationalFunction:
            return total(RationalFunction.of(f) * part.derivative(f) for f in arguments)

        top, bottom = g.numerator, g.denominator  # times bottom^2, which spares cancelling a long quotient
        found = sign((top - euler(top)) * bottom + top * euler(bottom), self.signs)
        is_rational = all(generator.is_Symbol for generator in g.generators)
        if found is None and len(arguments) == 1 and not is_rational:
            curvature = g.derivative(arguments[0]).derivative(arguments[0])
            return 1 if sign(curvature, self.signs) == -1 else None
        return found

    def _is_monotone(self, g: RationalFunction) -> bool:
        return all(slope in (0, 1) for slope in self._slope_signs(g).values())

    def _slope_signs(self, g: RationalFunction) -> dict[Symbol, int | None]:
        if g not in self._slopes:
            self._slopes[g] = {f: sign(g.derivative(f), self.signs) for f in self._arguments(g)}
        return self._slopes[g]

    def _first_order(self, g: RationalFunction) -> set[Symbol]:
        """The forces by which g has a positive derivative at 0."""
        if g not in self._sources:
            origin = dict.fromkeys(self._arguments(g), ZERO)
            self._sources[g] = {f for f in origin if sign(g.derivative(f).substitute(origin), self.signs) == 1}
        return self._sources[g]

    def _is_bounded(self, shape: Shape) -> bool:
        """For all non-negative forces. The rational factors are taken together, and the others one by one."""
        rational = frozenset((base, n) for base, n in shape if self._is_rational(base))
        if not self._is_bounded_quotient(self.map.at_equilibrium(rational)):
            return False
        return all(self._is_bounded_factor(frozenset([factor])) for factor in shape - rational)

    def _is_bounded_factor(self, factor: Shape) -> bool:
        """A positive factor is bounded if it falls with the forces, or rises with classes that are bounded.

        So is the exponential of something negative.
        """
        ((base, power),) = factor
        if isinstance(base, sympy.exp) and sign(RationalFunction.of(power * base.args[0]), self.signs) == -1:
            return True
        value, in_classes = self.map.at_equilibrium(factor), self.map.system.shape(factor)
        if sign(value, self.signs) != 1:
            return False
        if all(slope == -1 for slope in self._slope_signs(value).values()):
            return True
        for x in self.map.system.involved(factor):
            if sign(in_classes.derivative(x), self.signs) != 1 or not self._is_bounded_quotient(self.map.value(x)):
                return False
        return True

    def _is_bounded_quotient(self, g: RationalFunction) -> bool:
        """It is if the terms below the line have one sign, and each power of the forces above it is there too."""
        above, below = self._by_powers(g.numerator, g), self._by_powers(g.denominator, g)
        signs = {sign(coefficient, self.signs) for coefficient in below.values()}
        return signs in ({1}, {-1}) and above.keys() <= below.keys()

    def _by_powers(self, polynomial: RationalFunction, g: RationalFunction) -> dict[tuple[int, ...], RationalFunction]:
        """The coefficients other than 0, under the exponents of the arguments of g."""
        found: dict[tuple[int, ...], RationalFunction] = {(): polynomial}
        for f in self._arguments(g):
            finer = {}
            for powers, part in found.items():
                for power, coefficient in enumerate(reversed(part.coefficients(f))):
                    if coefficient:
                        finer[*powers, power] = coefficient
            found = finer
        return found

    def _is_rational(self, base: Expr) -> bool:
        return bool(base.is_rational_function(*self.map.system.involved(frozenset([(base, 1)]))))

    def _arguments(self, g: RationalFunction) -> list[Symbol]:
        symbols = g.symbols
        return [f for f in self.map.forces if f in symbols]


def _is_smooth(base: Expr) -> bool:
    """No minimum, absolute value or step, whose derivative says too little."""
    return all(
        node.is_Atom or isinstance(node, sympy.Add | sympy.Mul | sympy.Pow | sympy.exp | sympy.log)
        for node in sympy.preorder_traversal(base)
    )
