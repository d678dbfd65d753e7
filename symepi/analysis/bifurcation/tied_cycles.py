"""The bifurcation where several cycles of infection cross 1 together, as two strains with the same rates do.

The eigenvalue 0 is then not simple, and the theorem of Castillo-Chavez and Song does not apply. The centre manifold has
a coordinate z_k for each cycle, with z_k' = a_k(z)/2 + b_k z_k dp. The quadratic form a_k is that cycle's coefficient
a, taken along w = z_1 w_1 + z_2 w_2 + ... Its mixed terms say how the cycles help or hinder each other, so cycles that
are forward on their own can be backward together.
"""

from collections.abc import Sequence
from fractions import Fraction

from sympy import Symbol

from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import ZERO, RationalFunction
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import CONSTANT, Row, eliminate
from symepi.analysis.bifurcation.centre_manifold import centre
from symepi.analysis.endemic.equations import EquilibriumEquations
from symepi.analysis.statements.proof import Sign
from symepi.analysis.statements.r0_hypotheses import ALWAYS
from symepi.analysis.structure.system import State


def cycles_only_compete(steady: EquilibriumEquations, point: State, receivers: Sequence[Symbol], scope: Scope) -> bool:
    """Whether every a_k is proved negative for every mixture of the cycles. Then no tie of them is backward.

    Each cycle is given by one of its classes that receive new infections.
    """
    for receiver in receivers:
        own = scope.fork()
        mixed = centre(steady, point, receiver, None, own, tied=receivers)
        a = mixed.a.substitute(mixed.uninfected)
        if not sign(a.denominator, own) or not ALWAYS.prove(Sign("a", -1), a, own):
            return False
    return True


def backward_together(
    family: EquilibriumEquations, receivers: Sequence[Symbol], parameter: Symbol, scope: Scope
) -> tuple[Fraction, Fraction] | None:
    """The coefficients a > 0 and b along a branch with all these cycles that leaves into R0 < 1; None if none is found.

    The scope has the value of the parameter at which they all are 1. Hypotheses: the parameter moves all cycles the
    same way; each a_k is z_k times a linear form; and a_k/z_k = |b_k| has exactly one solution, which is positive. The
    implicit function theorem continues that solution to a branch.
    """
    shares = {receiver: scope.fresh(f"z_{receiver}") for receiver in receivers}
    left: dict[Symbol, State] = {}
    direction: Row = {}
    slopes = {}
    for receiver, z in shares.items():
        alone = centre(family, family.start, receiver, parameter, scope, scope.with_values)
        vectors = alone.null_vectors(scope)
        left[receiver] = {x: vectors[name] for x, name in alone.left.items()}
        slopes[z] = (alone.b or ZERO).substitute(vectors).evaluate({})
        for x, name in alone.right.items():
            if name in vectors:
                direction[x] = direction.get(x, ZERO) + scope.variable(z) * vectors[name]
    if min(slopes.values()) <= 0 <= max(slopes.values()):
        return None

    equations = []
    for receiver, z in shares.items():
        mixed = centre(family, family.start, receiver, None, scope, scope.with_values, tied=receivers)
        entries = {name: left[receiver][x] for x, name in mixed.left.items()}
        entries |= {mixed.right[x]: value for x, value in direction.items()}
        growth = mixed.a.substitute(mixed.uninfected).substitute(entries) / scope.variable(z)
        if not growth.is_polynomial:
            return None
        equation: Row = {other: growth.partial(other) for other in slopes if other in growth.symbols}
        equation[CONSTANT] = RationalFunction.constant(-abs(slopes[z]))
        equations.append(equation)

    solved = eliminate(equations, list(slopes), scope).solved
    if len(solved) < len(slopes):
        return None
    sizes = {z: solved[z].get(CONSTANT, ZERO).evaluate({}) for z in slopes}
    if min(sizes.values()) <= 0:
        return None
    b = sum((slopes[z] * sizes[z] for z in slopes), Fraction(0))
    return abs(b), b
