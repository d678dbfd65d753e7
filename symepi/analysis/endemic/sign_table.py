"""The signs that the endemic polynomial's coefficients can have together.

By Descartes' rule, the number of positive roots is the number of sign changes, or less by an even number.
"""

from collections.abc import Mapping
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
    """One row of the table, with values that give these signs, or a proof that none do."""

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
        self.rising = branch.coefficients[::-1]
        """The coefficients, by power."""
        self.scope = scope
        self._constant = branch.constant
        self.occurring: list[tuple[R0Hypothesis, Signs]] = []
        """Signs that some parameter values are known to give. No proof against them need be tried."""
        self._tried: dict[tuple[str, Signs], ProvedSign | None] = {}

    def excluded(self, hypothesis: R0Hypothesis, signs: Signs) -> ProvedSign | None:
        """A proof that one of the coefficients has the other sign if at most one more has its own."""
        for size in (1, 2):
            for part in combinations(signs, size):
                key = hypothesis.name, part
                if key not in self._tried:
                    self._tried[key] = self._contradiction(hypothesis, part)
                if self._tried[key]:
                    return self._tried[key]
        return None

    def _contradiction(self, hypothesis: R0Hypothesis, signs: Signs) -> ProvedSign | None:
        """A proof that one of these signs is wrong, given the others."""
        occurs_under = [known for known, found in self.occurring if set(signs) <= set(found)]
        if hypothesis in occurs_under:
            return None
        if all(power > 0 for power, _ in signs):
            hypothesis = self._by_constant_term(hypothesis)
        for power, direction in signs:
            given = {Sign(f"c{other}", s): self.rising[other] for other, s in signs if other != power}
            opposite = Sign(f"c{power}", -direction)
            proof = hypothesis.prove(opposite, self.rising[power], self.scope, given, is_needed=bool(occurs_under))
            if proof:
                return proof
        return None

    def _by_constant_term(self, hypothesis: R0Hypothesis) -> R0Hypothesis:
        """The hypothesis as the sign of the constant term, which says most shortly on which side of 1 R0 is."""
        if hypothesis.margin:
            return R0Hypothesis(hypothesis.name, hypothesis.margin, (self._constant * hypothesis.margin,), ())
        return R0Hypothesis(hypothesis.name, hypothesis.margin, (), (self._constant,))


def sign_table(
    patterns: SignProver, hypotheses: tuple[R0Hypothesis, R0Hypothesis], search: ExampleSearch
) -> tuple[SignPattern, ...]:
    """A row for each pattern that the coefficients of known sign leave. The constant term must be anchored."""
    known = {power: sign(patterns.rising[power], patterns.scope) for power in range(len(patterns.rising) - 1, 0, -1)}
    powers = [power for power, found in known.items() if found is None]
    choices = [tuple(zip(powers, signs, strict=True)) for signs in product((1, -1), repeat=len(powers))]

    # All examples come first, since each one spares the attempts at a proof against its signs.
    examples = {}
    for hypothesis in hypotheses:
        for choice in choices:
            signed = [patterns.rising[power] * s for power, s in choice]
            examples[hypothesis, choice] = search.where_positive([*hypothesis.facts, *signed])
    patterns.occurring += [case for case, values in examples.items() if values]

    rows = []
    for (hypothesis, choice), values in examples.items():
        is_above = hypothesis.margin < 0
        leading = [s or 0 for s in (known | dict(choice)).values()]
        signs = (*leading, hypothesis.margin)
        if values:
            rows.append(SignPattern(is_above, signs, "occurs", example=search.named(values)))
        else:
            proof = patterns.excluded(hypothesis, choice)
            rows.append(SignPattern(is_above, signs, "impossible" if proof else "undecided", proof=proof))
    return tuple(rows)
