"""The signs that the endemic polynomial's coefficients can have together.

By Descartes' rule, the number of positive roots is the number of sign changes, or less by an even number.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations, pairwise, product
from typing import Literal, TypeAlias

from symepi.algebra.proofs.signs import sign
from symepi.algebra.scope import Scope
from symepi.analysis.endemic.branches import Branch
from symepi.analysis.statements.example_search import ExampleSearch
from symepi.analysis.statements.proof import ProvedSign, Sign
from symepi.analysis.statements.r0_hypotheses import R0Hypothesis

Signs: TypeAlias = tuple[tuple[int, int], ...]
"""Pairs of a power and the sign of its coefficient."""


@dataclass(frozen=True)
class SignPattern:
    above_threshold: bool
    signs: tuple[int, ...]
    """Highest power first."""
    status: Literal["occurs", "impossible", "undecided"]
    example: Mapping[str, Fraction] | None = None
    proof: ProvedSign | None = field(default=None, repr=False)

    @property
    def positive_roots(self) -> tuple[int, ...]:
        """The numbers that Descartes' rule allows."""
        changes = sum(a != b for a, b in pairwise(filter(None, self.signs)))
        return tuple(range(changes % 2, changes + 1, 2))


class SignProver:
    """Proves that coefficients cannot have given signs, and remembers what it has tried."""

    def __init__(self, branch: Branch, scope: Scope) -> None:
        self.rising, self.scope, self._constant = branch.coefficients[::-1], scope, branch.constant
        self.occurring: list[tuple[R0Hypothesis, Signs]] = []
        """Signs that some parameter values are known to give. No proof against them need be tried."""
        self._tried: dict[tuple[str, Signs], ProvedSign | None] = {}

    def excluded(self, hypothesis: R0Hypothesis, signs: Signs) -> ProvedSign | None:
        """A proof that one of the coefficients has the other sign if at most one more has its own."""
        parts = (part for size in (1, 2) for part in combinations(signs, size))
        return next(filter(None, (self._contradiction(hypothesis, part) for part in parts)), None)

    def _contradiction(self, hypothesis: R0Hypothesis, signs: Signs) -> ProvedSign | None:
        if (hypothesis.name, signs) not in self._tried:
            self._tried[hypothesis.name, signs] = next(self._proofs(hypothesis, signs), None)
        return self._tried[hypothesis.name, signs]

    def _proofs(self, hypothesis: R0Hypothesis, signs: Signs) -> Iterator[ProvedSign]:
        own = hypothesis  # between two coefficients, the constant term itself says most shortly on which side R0 is
        if all(power for power, _ in signs):
            facts, laws = ((self._constant * hypothesis.margin,), ()) if hypothesis.margin else ((), (self._constant,))
            own = R0Hypothesis(hypothesis.name, hypothesis.margin, facts, laws)
        hypotheses = [known for known, found in self.occurring if set(signs) <= set(found)]
        for power, direction in () if hypothesis in hypotheses else signs:
            given = {Sign(f"c{other}", s): self.rising[other] for other, s in signs if other != power}
            if found := own.prove(
                Sign(f"c{power}", -direction), self.rising[power], self.scope, given, is_needed=bool(hypotheses)
            ):
                yield found


def sign_table(
    patterns: SignProver, hypotheses: tuple[R0Hypothesis, R0Hypothesis], search: ExampleSearch
) -> tuple[SignPattern, ...]:
    """A row for each pattern that the coefficients of known sign leave. The constant term must be anchored."""
    known = {power: sign(patterns.rising[power], patterns.scope) for power in range(len(patterns.rising) - 1, 0, -1)}
    powers = [power for power, found in known.items() if found is None]
    choices = [tuple(zip(powers, signs, strict=True)) for signs in product((1, -1), repeat=len(powers))]
    examples = {
        (hypothesis, choice): search.where_positive(
            [*hypothesis.facts, *(patterns.rising[power] * s for power, s in choice)]
        )
        for hypothesis in hypotheses
        for choice in choices
    }
    patterns.occurring += [case for case, values in examples.items() if values]

    def row(hypothesis: R0Hypothesis, choice: Signs) -> SignPattern:
        case = hypothesis.margin < 0, (*(s or 0 for s in (known | dict(choice)).values()), hypothesis.margin)
        if values := examples[hypothesis, choice]:
            return SignPattern(*case, "occurs", search.named(values))
        proof = patterns.excluded(hypothesis, choice)
        return SignPattern(*case, "impossible" if proof else "undecided", proof=proof)

    return tuple(row(*case) for case in examples)
