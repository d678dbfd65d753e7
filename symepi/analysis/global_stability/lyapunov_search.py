"""From candidates for a Lyapunov function to one whose signs are proved."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from symepi.algebra.budget import CONDITION_DRAWS, CONDITION_TERMS, WEIGHTED_CLASSES, TooLarge
from symepi.algebra.printing.formulas import show
from symepi.algebra.printing.tidy import refactored, shortest, tidy
from symepi.algebra.proofs.lyapunov_certificate import verify_lyapunov
from symepi.algebra.proofs.prover import try_to_prove
from symepi.algebra.proofs.signs import essential, sign
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.scope import Scope
from symepi.algebra.undefined import Undefined
from symepi.analysis.global_stability.candidate import Candidate
from symepi.analysis.global_stability.lyapunov_function import Lyapunov, presented
from symepi.analysis.global_stability.reduction import Reduction, state_of
from symepi.analysis.global_stability.setting import GlobalSetting
from symepi.analysis.r0.reproduction_number import Cycle
from symepi.analysis.statements.proof import ProvedSign, Sign
from symepi.analysis.structure.system import State


@dataclass(frozen=True)
class LyapunovSearch:
    """The search around one state. Each method offers its candidates, and `best` proves their signs."""

    setting: GlobalSetting
    scope: Scope
    state: State
    is_endemic: bool

    @classmethod
    def around_disease_free_state(cls, setting: GlobalSetting) -> "LyapunovSearch":
        """The search for a function that is least at the disease-free state."""
        return cls(setting, setting.scope.fork(), {x: setting.free.point[x] for x in setting.classes}, False)

    @classmethod
    def around_endemic_state(cls, setting: GlobalSetting) -> "LyapunovSearch":
        """For an endemic state at which all classes are positive, wherever there is one."""
        scope = setting.scope.fork()
        return cls(setting, scope, {x: scope.variable(scope.fresh(f"{x}_star")) for x in setting.classes}, True)

    def best(self, candidates: Iterable[Candidate]) -> Lyapunov | None:
        """The first function that needs no condition of its own, or else the first that has one."""
        conditional = None
        with suppress(TooLarge, Undefined):
            for candidate in candidates:
                with suppress(TooLarge, Undefined):
                    found = self._proved(candidate)
                    if found and len(found.conditions) == len(self.setting.provisos):
                        return found
                    conditional = conditional or found
        return conditional

    def around_state(
        self, functions: Callable[[Reduction, State], Iterator[Candidate]], reduction: Reduction
    ) -> Iterator[Candidate]:
        """A total that only tends to its value gives a limit system, which decides only with more hypotheses."""
        setting = self.setting
        if len(setting.classes) > WEIGHTED_CLASSES or not reduction.followers_converge:
            return
        has_limit = any(population.derivative != 0 for population in reduction.held)
        if has_limit and not (setting.persists if self.is_endemic else setting.settles):
            return
        with suppress(TooLarge, Undefined):
            for candidate in functions(reduction, state_of(reduction, self.state)):
                if not has_limit or self.is_endemic or candidate.covers([]):
                    yield candidate

    def _proved(self, candidate: Candidate) -> Lyapunov | None:
        """The function with a proof of each sign that it needs. A short one in the parameters may be assumed."""
        candidate = self._with_r0(candidate)
        lyapunov = candidate.lyapunov
        limits = self._limits(candidate)
        proofs = []
        assumed = []
        for goal in lyapunov.obligations():
            if goal in candidate.granted:
                continue
            proof = self._proof(goal, limits)
            if proof:
                proofs.append(proof)
            elif self._is_condition(goal):
                assumed.append(goal)
            else:
                return None

        certificates = [proof.certificate for proof in proofs]
        unproved = [*assumed, *candidate.granted]
        if lyapunov.parts and not verify_lyapunov(lyapunov, certificates, unproved, self.scope.is_zero):
            return None
        conditions = tuple(dict.fromkeys([*self.setting.provisos, *map(self._condition, assumed)]))
        if not self._can_hold(conditions):
            return None
        worked = tuple(proof for proof in proofs if proof.certificate.changes)
        return presented(candidate, conditions, worked, self.state, self.scope)

    def _with_r0(self, candidate: Candidate) -> Candidate:
        """The candidate with the coefficients of its derivative written in R0."""
        summands = []
        for summand in candidate.lyapunov.summands:
            if summand.size in candidate.granted:
                summands.append(summand)
            else:
                summands.append(summand._replace(size=self._in_r0(summand.size)))
        return replace(candidate, lyapunov=replace(candidate.lyapunov, summands=tuple(summands)))

    def _limits(self, candidate: Candidate) -> list[RationalFunction]:
        """What the region makes positive, and for the disease-free state, what R0 < 1 does."""
        limits = [bound - RationalFunction.of(x) for x, bound in candidate.bounds.items()]
        if not self.is_endemic:
            limits += [1 - self.scope.variable(cycle.symbol) ** cycle.power for cycle in self._cycles()]
        return limits

    def _proof(self, goal: RationalFunction, limits: list[RationalFunction]) -> ProvedSign | None:
        """From the limits on the goal's own classes and thresholds, and if need be from the provisos too."""
        setting, scope = self.setting, self.scope
        limited = goal.symbols & {*setting.classes, *scope.thresholds}
        facts = [limit for limit in limits if limit.symbols & limited]
        certificate = try_to_prove(goal, scope, facts)
        if certificate is None and setting.provisos:
            certificate = try_to_prove(goal, scope, [*facts, *setting.provisos])
        if not certificate:
            return None
        hypothesis = "R0 < 1" if goal.symbols & scope.thresholds else None
        return ProvedSign(Sign(show(goal, scope)), certificate, hypothesis=hypothesis)

    def _cycles(self) -> Sequence[Cycle]:
        return [cycle for cycle in self.setting.r0.cycles if cycle.form == "linear"]

    def _in_r0(self, size: RationalFunction) -> RationalFunction:
        """With 1 - R0 as a factor, where it is one."""
        scope, free = self.scope, self.setting.free
        if size.coefficient_sign or size.symbols & scope.thresholds:
            return size
        for cycle in self._cycles():
            if self.is_endemic or not cycle.margin:
                continue
            ratio = free.explicit(size, scope) / cycle.margin
            ratio = shortest([tidy(ratio, scope), refactored(ratio, scope)], scope)
            if sign(ratio, scope) == 1:
                return ratio * cycle.margin_in_r0(scope)
        return tidy(size, scope)

    def _condition(self, goal: RationalFunction) -> RationalFunction:
        return essential(self.setting.free.explicit(goal, self.scope), self.scope)

    def _is_condition(self, goal: RationalFunction) -> bool:
        """A short inequality in the parameters alone."""
        condition = self._condition(goal)
        unknown = set(self.setting.classes)
        if self.is_endemic:
            for value in self.state.values():
                unknown.update(value.symbols)
        return (
            len(condition.generators) > 0
            and condition.size <= CONDITION_TERMS
            and unknown.isdisjoint(condition.symbols)
        )

    def _can_hold(self, conditions: Sequence[RationalFunction]) -> bool:
        """A theorem is not worth stating unless some values meet its conditions."""
        scope = self.scope
        if all((scope.value(condition) or 0) > 0 for condition in conditions):
            return True
        for draw in range(CONDITION_DRAWS):
            samples = (scope.sample(condition, draw) or 0 for condition in conditions)
            if all(sample > 0 for sample in samples):
                return True
        return False
