"""A derived function as a short formula in a paper's own shorthand."""

from collections.abc import Collection, Iterator
from contextlib import suppress

import sympy
from sympy import Expr, Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.printing.formulas import length, show
from symepi.algebra.printing.tidy import weight
from symepi.algebra.rational.function import RationalFunction, product
from symepi.algebra.scope import Scope
from symepi.algebra.undefined import Undefined

_SHORT = 6
_SHOWN_TERMS = 200
_FOLDED_TERMS = 40
_LONGEST = 5_000


class Rewriter:
    """Tries the function with less and less shorthand, then with the shorthand folded back, and keeps the shortest."""

    def __init__(self, scope: Scope, shorthand: Collection[Symbol], constants: Collection[Symbol]) -> None:
        """The `constants` are the part of the shorthand that is in the parameters alone. They must be in the scope."""
        self._scope, self._shorthand, self._constants = scope, shorthand, constants

    def __call__(self, function: RationalFunction, keep: Collection[Symbol], avoid: Collection[Symbol]) -> Expr | None:
        """In the model's names, the shorthand and the names to `keep`. None if it is too long."""
        scope, forms = self._scope, list[RationalFunction]()
        stay = {*keep, *self._shorthand} - set(avoid)
        with suppress(TooLarge, Undefined):
            for form in self._levels(function, stay, keep):
                forms.append(form)
                if form.size > _SHOWN_TERMS or self._weight(form) <= _SHORT:
                    break
            else:
                forms.append(self._folded(forms[-1], avoid))
        best = min((form for form in forms if form.size <= _SHOWN_TERMS), key=self._weight, default=None)
        shown = [] if best is None else [show(best, scope)]
        with suppress(TooLarge):
            shown.append(self._inlined(function, stay))
        return min((f for f in shown if not f.has(sympy.nan, sympy.zoo)), key=length, default=None)

    def _weight(self, function: RationalFunction) -> int:
        return weight(function, self._scope, written_out=False)

    def _levels(
        self, function: RationalFunction, stay: set[Symbol], keep: Collection[Symbol]
    ) -> Iterator[RationalFunction]:
        """With less and less of the shorthand, outermost first. A name for a root stays to the end."""
        scope = self._scope
        stay = set(stay)
        while True:
            for name, value in reversed(scope.definitions.items()):
                if name not in stay and name in function.symbols:
                    function = function.substitute({name: value})
            yield function
            outer = (x for x in reversed(scope.definitions) if x in function.symbols and x not in keep)
            names = [x for x in outer if not _is_root(scope.definitions[x])]
            if not names:
                return
            inner: set[Symbol] = set()
            for name in names:
                inner |= scope.definitions[name].symbols
            stay -= set(names) - inner

    def _folded(self, function: RationalFunction, avoid: Collection[Symbol]) -> RationalFunction:
        """Solve each definition for one of its symbols, and put that into each factor that gets shorter by it."""
        if not function or function.size > _SHOWN_TERMS:
            return function
        constant, factors = function.factors()
        roots = [x for x in function.symbols & self._scope.definitions.keys() if x in self._shorthand]
        parts = []
        for factor, exponent in factors:
            for name in (x for x in (*sorted(roots, key=str), *self._constants) if x not in avoid):
                options = self._solutions(name) if 1 < factor.size <= _FOLDED_TERMS else ()
                moved = (factor.replace(p, value) for p, value in options if p in factor.generators)
                factor = min([factor, *moved], key=_symbols)
            parts.append(factor**exponent)
        return product(parts) * constant

    def _solutions(self, name: Symbol) -> Iterator[tuple[Symbol, RationalFunction]]:
        """Each symbol in which the name's definition is linear, solved for. From k = a + b come k - b and k - a."""
        scope, value = self._scope, self._scope.definitions[name]
        if _is_root(value):
            law = scope.variable(name) ** 2 - scope.expand(RationalFunction.of(value.generators[0].base))
        else:
            law = scope.variable(name) - scope.expand(value)
        if law.size <= 2:
            return
        for p in law.generators:
            if p != name and p.is_Symbol:
                parts = law.numerator.coefficients(p)
                if len(parts) == 2:
                    yield p, -parts[1] / parts[0]

    def _inlined(self, function: RationalFunction, stay: Collection[Symbol]) -> Expr:
        """Each abbreviation written out in its place, which keeps the structure that the derivation gave it."""
        scope, used, needed = self._scope, set(function.symbols), {}
        for name, value in reversed(scope.definitions.items()):
            if name in used and name not in stay:
                needed[name] = value
                used |= needed[name].symbols
        inlined: dict[Symbol, Expr] = {}
        lengths: dict[Symbol, int] = {}
        for name, value in [*reversed(needed.items()), (Symbol(""), function)]:
            if value.size > _SHOWN_TERMS:
                raise TooLarge
            formula = show(value, scope)
            size = length(formula, lengths)
            if size > _LONGEST:
                raise TooLarge
            inlined[name] = formula.xreplace(inlined)
            lengths[name] = size
        return inlined[Symbol("")]


def _symbols(function: RationalFunction) -> int:
    """How many it takes to write it; a constant term counts as one."""
    count = 0
    for part in (function.numerator, function.denominator):
        count += sum(max(1, len(monomial)) for _, monomial in part.terms())
    return count


def _is_root(value: RationalFunction) -> bool:
    atom = value.generator
    return atom is not None and atom.is_Pow and atom.exp == sympy.S.Half
