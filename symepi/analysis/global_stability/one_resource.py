"""Competitors for one resource, such as the strains of an SIS model in a closed population.

With the susceptibles written as the total less the others, each class obeys x' = c x (room - the sum of all classes),
with a c and a room of its own. Take the Volterra term of the resident y and a linear term for each other class, all
with the weights 1/c. Then V' = -(sum - y*)^2 - the sum of (y* - room) x over the others, so the largest room wins.

Where V' = 0 the others are 0, and then y = y*. The signs and the identity are left to the checker.
"""

from collections.abc import Iterator

from symepi.algebra.proofs.lyapunov_certificate import LyapunovCertificate, Part, Summand
from symepi.algebra.rational.function import ZERO, RationalFunction, total
from symepi.analysis.global_stability.candidate import Candidate
from symepi.analysis.global_stability.lasalle import Invariance
from symepi.analysis.global_stability.reduction import Reduction
from symepi.analysis.structure.system import State


def functions(reduction: Reduction, state: State) -> Iterator[Candidate]:
    """The one function of this kind, if the equations have that form and the state a single resident."""
    residents = [x for x in state if state[x]]
    if len(residents) != 1:
        return
    (resident,) = residents
    everyone = total(map(RationalFunction.of, state))
    excess = everyone - state[resident]
    parts, multipliers = {}, {}
    summands = [Summand(RationalFunction.constant(1), "square", ((excess, 1),))]
    for x, right in reduction.field.items():
        variable = RationalFunction.of(x)
        growth = right / variable
        crowding = -growth.derivative(x)
        if not crowding or not (growth + crowding * everyone).symbols.isdisjoint(state):
            return
        if x == resident:
            parts[x] = Part("volterra", 1 / crowding)
            multipliers[x] = (variable / state[x] - 1) / crowding
        else:
            room = growth.substitute(dict.fromkeys(state, ZERO)) / crowding
            parts[x] = Part("linear", 1 / crowding)
            summands.append(Summand(state[resident] - room, "plain", ((variable, 1),)))
    certificate = LyapunovCertificate(reduction.field, state, parts, tuple(summands), multipliers)
    yield Candidate("volterra", reduction, certificate, Invariance(tuple(state), ()))
