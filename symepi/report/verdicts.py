"""The statements about all parameter values, as every summary lists them."""

from collections.abc import Iterator
from typing import NamedTuple

from symepi.analysis.global_stability.attraction import Attraction
from symepi.analysis.results import Results
from symepi.analysis.statements.statement import Statement, Status
from symepi.analysis.statements.table import TABLE, Topic
from symepi.diagnostics import listing
from symepi.report.partial import briefly

STABILITY = {True: "stable", False: "unstable", None: "undecided"}


class SummaryLine(NamedTuple):
    claim: str
    status: Status
    section: str
    is_certified: bool = False
    """Whether signs in its proof have certificates."""


def verdicts(results: Results) -> Iterator[SummaryLine]:
    """A statement that is not proved is followed by its strongest weaker theorem.

    A model without endemic states gets one line that says so, in place of the statements about them.
    """
    settled = results.derivation.verdicts
    has_none = not results.failure("endemic") and settled["no_endemic_state"].status == "proved"
    for topic in TABLE.values():
        if topic.section is None or topic.result is None or results.failure(topic.result):
            continue
        if topic.result != "checks" and results.derivation.imported:
            continue
        if topic.result == "dfe" and results.failure("assumptions"):
            continue
        if not (has_none and topic.result in ("endemic", "bifurcation")):
            statement = settled[topic.key]
            yield SummaryLine(_claim(topic, statement), statement.status, topic.section, bool(statement.proofs))
            for theorem in statement.partial[:1]:
                yield SummaryLine(f"... the same {briefly(theorem)}", "proved", topic.section)
    if has_none:
        yield SummaryLine(
            _claim(TABLE["no_endemic_state"], settled["no_endemic_state"]),
            "proved",
            "outbreak" if results.outbreak else "endemic",
        )


def _claim(topic: Topic, statement: Statement) -> str:
    claim = topic.wording
    if statement.steps.model.delays and topic.delays == "taken as zero":
        claim += ", at zero delay"
    if statement.left_out:
        claim += f", apart from {listing(statement.left_out)}"
    if needed := _needed_classes(statement):
        claim += f", for solutions with {listing(needed)} positive"
    if statement.zeros:
        claim += f", for {listing(f'{p} = 0' for p in statement.zeros)}"
    if statement.status == "undecided" and statement.weaker and not statement.partial:
        claim += " (true at zero delay)" if statement.weaker[0].is_complete else " (true in part)"
    return claim


def _needed_classes(statement: Statement) -> tuple[str, ...]:
    """Those that a proof for the disease-free state needs, if the infection may last without one, say a predator."""
    proof = statement.proof
    if statement.status != "proved" or not isinstance(proof, Attraction) or proof.has_consequences:
        return ()
    if proof.is_everywhere or statement.steps.verdicts["none_below_threshold"].status == "proved":
        return ()
    return proof.function.positive
