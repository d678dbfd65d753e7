"""The certificate that a function V does not grow along a vector field, and its checker.

V is a sum of parts, one for each variable. Its derivative is claimed to be -sum(size * bracket), where every size is
positive and no bracket negative. With g(m) = m - 1 - ln m, which is positive except at m = 1, a bracket is one of:

volterra     g(m), for a product m of positive ratios
saturation   g(u) - g(h), where u = x/x* and h = f(x)/f(x*), and f rises while f/x falls, so that h lies between 1 and u
square       the square of a function
plain        a function that is positive where the variables are

The checker differentiates V itself, and treats each logarithm as one more symbol, so that the claim is an identity of
rational functions. It may use that the field vanishes at the state, with the multipliers that the certificate gives.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from sympy import Symbol

from symepi.algebra.proofs.certificate import Certificate
from symepi.algebra.proofs.checker import verify
from symepi.algebra.rational.function import ZERO, RationalFunction, product, total

Powers: TypeAlias = tuple[tuple[RationalFunction, int], ...]
"""Functions f of the variables, with exponents. It stands for the product of the powers of f(x)/f(x*)."""


class Part(NamedTuple):
    """The weight times x - x* - x* ln(x/x*), or x, or (x - x*)^2/2."""

    kind: Literal["volterra", "linear", "quadratic"]
    weight: RationalFunction


class Summand(NamedTuple):
    """One size * bracket of -V'."""

    size: RationalFunction
    kind: Literal["volterra", "saturation", "square", "plain"]
    argument: Powers
    """For a saturation it is (x, 1) and (f, 1); for a square or a plain bracket, that function alone."""


@dataclass(frozen=True)
class LyapunovCertificate:
    """That V' + sum(size * bracket) equals the sum of the multipliers times the field at the state."""

    field: Mapping[Symbol, RationalFunction]
    state: Mapping[Symbol, RationalFunction]
    parts: Mapping[Symbol, Part]
    summands: tuple[Summand, ...]
    multipliers: Mapping[Symbol, RationalFunction]

    def ratio(self, powers: Powers) -> RationalFunction:
        """The product of the powers of f(x)/f(x*)."""
        return product((f / f.substitute(self.state)) ** n for f, n in powers)

    def obligations(self) -> list[RationalFunction]:
        """All that must be positive."""
        found = [part.weight for part in self.parts.values()]
        found += (self.state[x] for x, part in self.parts.items() if part.kind == "volterra")
        for size, kind, argument in self.summands:
            found.append(size)
            if kind != "square":
                found += [f for f, _ in argument]
            if kind == "saturation":
                (u, _), (f, _) = argument
                (x,) = u.generators
                found += [f.derivative(x), -(f / u).derivative(x)]
        return list(dict.fromkeys(found))


def logarithm(function: RationalFunction) -> RationalFunction:
    """The symbol that stands for ln(f(x)/f(x*))."""
    return RationalFunction.of(Symbol(f"(ln {function.to_sympy()})"))


def verify_lyapunov(
    lyapunov: LyapunovCertificate,
    proofs: Sequence[Certificate],
    assumed: Sequence[RationalFunction],
    is_zero: Callable[[RationalFunction], bool],
) -> bool:
    """Each obligation needs a proof, unless it is `assumed`. `is_zero` sees through the abbreviations."""
    positive = {*assumed, *(proof.claim.goal for proof in proofs if verify(proof))}
    if not positive.issuperset(lyapunov.obligations()):
        return False
    rest = total(_slope(lyapunov, x, part) * lyapunov.field[x] for x, part in lyapunov.parts.items())
    rest += total(summand.size * _bracket(lyapunov, summand) for summand in lyapunov.summands)
    rest -= total(m * lyapunov.field[x].substitute(lyapunov.state) for x, m in lyapunov.multipliers.items())
    return is_zero(rest)


def _slope(lyapunov: LyapunovCertificate, symbol: Symbol, part: Part) -> RationalFunction:
    """The derivative of one part of V by its variable."""
    if part.kind == "linear":
        return part.weight
    x = RationalFunction.of(symbol)
    star = lyapunov.state.get(symbol, ZERO)
    if part.kind == "quadratic":
        return part.weight * (x - star)
    return part.weight * (1 - star / x)


def _bracket(lyapunov: LyapunovCertificate, summand: Summand) -> RationalFunction:
    """The bracket as a function, with a symbol for each logarithm."""

    def g(powers: Powers) -> RationalFunction:
        return lyapunov.ratio(powers) - 1 - total(logarithm(f) * n for f, n in powers)

    if summand.kind == "volterra":
        return g(summand.argument)
    if summand.kind == "saturation":
        (x, _), (f, _) = summand.argument
        return g(((x, 1),)) - g(((f, 1),))
    ((function, _),) = summand.argument
    return function * function if summand.kind == "square" else function
