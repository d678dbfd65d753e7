"""The depletion of several host classes by one force f, such as the susceptible and the vaccinated.

Nobody returns to them from infection, so their endemic values S(f) solve linear equations. With the susceptibilities
sigma, they share the incidence in the proportions pi_j = sigma_j S_j / E, where E = sigma.S. While the whole incidence
is held fixed, a surplus in one class draws infections away from the others. That acts like flows f sigma_j pi_k from j
to k, which leave the column sums of the linear part as they are, and so keep it stable. With that matrix M, the hosts
fall by f sigma.(s - M)^-1 pi.
"""

from dataclasses import dataclass

from sympy import Symbol

from symepi.algebra.rational.function import ZERO, RationalFunction
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import Matrix, Row, shifted
from symepi.analysis.endemic.feedback import solved
from symepi.analysis.structure.incidence_form import DoesNotFit, weighted


@dataclass(frozen=True)
class SeveralHosts:
    """How the host classes respond to a change of the force f that they share."""

    force: Symbol
    exposed: RationalFunction
    """E(f)."""
    fall: RationalFunction
    """sigma.(s - M)^-1 pi."""

    def slope(self, size: RationalFunction, loss: RationalFunction) -> RationalFunction:
        """With standard incidence, a function whose being positive makes H(0) > 0 if R0 > 1.

        The population is N = size - loss * J. At an endemic state, rho(f) = N/E is R0 times rho(0), and H(0) has the
        sign of rho'(f). Let a(f) be the numerator of E. Where f/a(f) rises, and (rho(f) - rho(0)) a(f)/f is positive
        and rises too, so does their product rho(f) - rho(0). This is the slope of the second factor.
        """
        f = RationalFunction.of(self.force)
        numerator = self.exposed.numerator
        if (f / numerator).partial(self.force).coefficient_sign != 1 or numerator.coefficient_sign != 1:
            raise DoesNotFit
        rho = size / self.exposed - loss * f
        excess = rho - rho.substitute({self.force: ZERO})
        return (excess * numerator / f).partial(self.force)


def several_hosts(
    linear: Matrix, inflow: Row, susceptibilities: Row, force: Symbol, s: Symbol, scope: Scope
) -> SeveralHosts:
    """The matrix is that of the hosts and the classes that feed them."""
    infected_away = _with_infection(linear, susceptibilities, {}, force)
    state = solved(shifted(infected_away, ZERO), inflow, scope)
    exposed = weighted(susceptibilities, state)
    proportions = {x: sigma * state[x] / exposed for x, sigma in susceptibilities.items()}
    mixed = _with_infection(linear, susceptibilities, proportions, force)
    changes = solved(shifted(mixed, RationalFunction.of(s)), proportions, scope)
    return SeveralHosts(force, exposed, weighted(susceptibilities, changes))


def _with_infection(linear: Matrix, susceptibilities: Row, targets: Row, force: Symbol) -> Matrix:
    """The matrix with a flow out of each host, at the force times its susceptibility, that the targets share."""
    rows = {x: dict(row) for x, row in linear.rows.items()}
    for host, susceptibility in susceptibilities.items():
        rate = RationalFunction.of(force) * susceptibility
        rows[host][host] = rows[host].get(host, ZERO) - rate
        for x, share in targets.items():
            rows[x][host] = rows[x].get(host, ZERO) + rate * share
    return Matrix(rows)
