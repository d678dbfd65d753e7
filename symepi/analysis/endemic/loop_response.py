"""How one loop answers a relative change exp(st) of its incidence J, as rational functions of s.

With z(s) = (s - A)^-1 c, an infectious class changes, relative to its endemic value, by g(s) = z(s)/z(0). That is the
Laplace transform of a probability density. All else that acts on J is the *depletion* H(s). For one host S and the
force f it is -f z_S(s) + (J/N) z_N(s), with the last part for standard incidence only. Since 0 < S/N < 1, this is a
positive combination of -z_S and z_N - z_S, whatever the state is. So the state drops out.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from symepi.algebra.budget import LOOP_CLASSES, TooLarge
from symepi.algebra.graphs import reachable
from symepi.algebra.proofs.certificate import Certificate
from symepi.algebra.proofs.prover import prove
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import ONE, ZERO, RationalFunction
from symepi.algebra.solving.linear import Matrix, Row, shifted
from symepi.analysis.endemic.feedback import Feedback, FeedbackLoop, solved
from symepi.analysis.endemic.free_rates import FreeRates
from symepi.analysis.endemic.several_hosts import SeveralHosts, several_hosts
from symepi.analysis.statements.proof import ProvedSign, Sign
from symepi.analysis.structure.incidence_form import DoesNotFit, weighted


@dataclass(frozen=True)
class Depletion:
    """One of the functions of which H is a combination, with weights that are not negative and not all 0."""

    kind: Literal["hosts", "fraction", "damping", "deaths"]
    """The fall in the hosts, or in their fraction of the population, or the rise in a class that damps the force.

    With several hosts, "deaths" is their fall less as much of the population's as makes it vanish at s = 0.
    """
    function: RationalFunction
    course: Matrix | None = field(default=None, compare=False)
    """With one host, a course that has this function."""


class FrequencyDomain:
    """The symbols that the responses of all loops share, and the proofs of inequalities in them."""

    def __init__(self, feedback: Feedback) -> None:
        self._without_rates = feedback.scope
        scope = feedback.scope.fork()
        self.s = scope.fresh("s", "zeta", "xi")
        self.frequency = scope.fresh("x", "w", "nu", "varpi")
        self.force = scope.fresh("f", "ell", "chi")
        self.gain = scope.fresh("t", "theta", "kappa")
        self.rates = FreeRates(scope)

    def at_zero(self, function: RationalFunction) -> RationalFunction:
        """Raises DoesNotFit unless it is proved to have no pole there, for any values of the rates."""
        if not sign(function.denominator.substitute({self.s: ZERO}), self._without_rates):
            raise DoesNotFit
        return function.substitute({self.s: ZERO})

    def certificate(self, goal: RationalFunction) -> Certificate | None:
        """That the goal is positive for all positive values of the free rates, whatever they stand for."""
        return prove(goal, self._without_rates)

    def proved(self, name: str, goal: RationalFunction) -> ProvedSign:
        """Raises DoesNotFit without a certificate."""
        certificate = self.certificate(goal)
        if certificate is None:
            raise DoesNotFit
        return ProvedSign(Sign(name), certificate)


class Response:
    """The functions g and H of one loop, in free rates, for each course that an infection can take."""

    def __init__(self, feedback: Feedback, loop: FeedbackLoop, domain: FrequencyDomain) -> None:
        self._feedback, self._loop, self._domain = feedback, loop, domain
        linear = feedback.linear
        self._watched = reachable(linear.rows, loop.watched)
        self._spreading = reachable(linear.rows, feedback.spreaders(loop))
        self._feeding_hosts = reachable(linear.rows, loop.hosts)

        matter = linear.restricted([x for x in linear.labels if x in self._watched or x in self._spreading])
        whole = self._feeding_hosts if len(loop.hosts) > 1 else ()
        self._compartments = domain.rates.compartments(matter, loop.shares, next(iter(loop.hosts)), whole)

    @cached_property
    def infectivities(self) -> list[RationalFunction]:
        """Functions of which each g(s) is a weighted mean."""
        found = []
        spreaders = self._feedback.spreaders(self._loop)
        for linear, shares in self._compartments.courses(self._spreading):
            changes = self._changes(linear, shares)
            found += [changes[x] / self._domain.at_zero(changes[x]) for x in spreaders if changes.get(x)]
        return list(dict.fromkeys(found))

    @cached_property
    def depletions(self) -> list[Depletion]:
        """Raises DoesNotFit for several hosts that `several_hosts` does not cover."""
        found = self._of_one_host() if len(self._loop.hosts) == 1 else self._of_several_hosts()
        return list(dict.fromkeys(found))

    def _of_one_host(self) -> list[Depletion]:
        loop = self._loop
        (host,) = loop.hosts
        found = []
        for linear, shares in self._compartments.courses(self._watched, [host]):
            changes = self._changes(linear, {**shares, host: -ONE})
            found.append(Depletion("hosts", -changes[host], linear))
            if loop.population:
                dilution = weighted(loop.population, changes) / loop.population[host]
                found.append(Depletion("fraction", dilution - changes[host], linear))
            found += [Depletion("damping", changes[x], linear) for x in loop.damping if changes.get(x)]
        return found

    def _of_several_hosts(self) -> list[Depletion]:
        """On each course, H is the fall in the hosts less a multiple of the loss of population.

        So if H(0) > 0, it is a positive combination of that fall and of the differences that vanish at s = 0.
        """
        domain, fall = self._domain, self._hosts.fall
        found = [Depletion("hosts", fall)]
        for _, loss in self._losses:
            if loss:
                lasting = domain.at_zero(loss)
                if not domain.certificate(lasting):
                    raise DoesNotFit
                found.append(Depletion("deaths", fall - domain.at_zero(fall) * (loss / lasting)))
        return found

    @cached_property
    def slopes(self) -> list[RationalFunction]:
        """If there are depletions by "deaths", and these are positive, then R0 > 1 makes H(0) > 0."""
        if all(depletion.kind != "deaths" for depletion in self.depletions):
            return []
        slopes = [self._hosts.slope(size, self._domain.at_zero(loss)) for size, loss in self._losses]
        return list(dict.fromkeys(slopes))

    @cached_property
    def _inflow(self) -> Row:
        inflow = self._feedback.inflow
        return {x: self._domain.rates.rate(inflow[x]) for x in inflow if x in self._watched}

    @cached_property
    def _hosts(self) -> SeveralHosts:
        feedback, loop, domain = self._feedback, self._loop, self._domain
        if feedback.laws or loop.damping or not self._feeding_hosts.isdisjoint(feedback.filled(loop)):
            raise DoesNotFit
        if loop.population and not loop.is_standard:
            raise DoesNotFit
        ((linear, _),) = self._compartments.courses(self._feeding_hosts, self._feeding_hosts)
        susceptibilities = domain.rates.susceptibilities(loop.hosts)
        return several_hosts(linear, self._inflow, susceptibilities, domain.force, domain.s, domain.rates.scope)

    @cached_property
    def _losses(self) -> list[tuple[RationalFunction, RationalFunction]]:
        """For each course, the population without disease, and -z_N(s), which must be the same for all hosts."""
        population = self._loop.population
        if not population:
            return []
        found = []
        for linear, shares in self._compartments.courses(self._watched, [*self._feeding_hosts, *self._inflow]):
            size = weighted(population, self._changes(linear, self._inflow))
            losses = {-weighted(population, self._changes(linear, {**shares, x: -ONE})) for x in self._loop.hosts}
            if len(losses) > 1:
                raise DoesNotFit
            found.append((self._domain.at_zero(size), losses.pop()))
        return found

    def _changes(self, linear: Matrix, entering: Row) -> Row:
        """z(s), on one course."""
        if len(linear.labels) > LOOP_CLASSES:
            raise TooLarge
        return solved(shifted(linear, RationalFunction.of(self._domain.s)), entering, self._domain.rates.scope)
