"""The statements about all parameter values, as every summary lists them."""

from collections.abc import Iterator
from typing import NamedTuple

from symepi.analysis.global_stability.attraction import Attraction
from symepi.analysis.results import Results
from symepi.analysis.statements.statement import Statement

STABILITY = {True: "stable", False: "unstable", None: "undecided"}

_OPPOSITE = {"proved": "refuted", "refuted": "proved", "undecided": "undecided"}


class Verdict(NamedTuple):
    claim: str
    status: str
    section: str


def verdicts(results: Results) -> Iterator[Verdict]:
    steps, undelayed = results.derivation, ", at zero delay" if results.model.delays else ""
    if not results.failure("checks"):
        yield Verdict("Solutions stay non-negative", results.checks.non_negative.status, "positivity")
        yield Verdict("Non-negative solutions are bounded", results.checks.bounded.status, "positivity")
    if not results.failure("assumptions"):
        local = "under a condition" if steps.threshold.provisos else results.dfe.stable_below_threshold.status
        yield Verdict(f"The disease-free state is locally stable if R0 < 1{undelayed}", local, "dfe_stability")
        status = _global(results.dfe.globally_stable_below_threshold, steps.attraction_below)
        yield Verdict(f"It is globally stable if R0 < 1{undelayed}", status, "global_stability")
    if results.failure("endemic"):
        return
    if not steps.endemic.faces:
        yield Verdict("There is no endemic state", "proved", "endemic")
        return
    endemic = results.endemic
    yield Verdict("There is exactly one endemic state if R0 > 1", endemic.unique_above_threshold.status, "endemic")
    status = endemic.stable_above_threshold.status
    yield Verdict(f"Every endemic state is locally stable if R0 > 1{undelayed}", status, "endemic_stability")
    if not results.failure("assumptions"):
        status = _global(endemic.globally_stable_above_threshold, steps.attraction_above)
        yield Verdict(f"It is globally stable if R0 > 1{undelayed}", status, "global_stability")
    if not results.failure("bifurcation"):
        status = _OPPOSITE[results.bifurcation.backward_possible.status]
        yield Verdict("The bifurcation at R0 = 1 is never backward", status, "bifurcation")


def _global(statement: Statement, attraction: Attraction) -> str:
    if statement.status == "undecided" and attraction.function:
        return "proved" if attraction.holds else "under a condition"
    return statement.status
