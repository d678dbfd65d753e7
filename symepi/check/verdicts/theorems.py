"""The verdict on a statement in words."""

from dataclasses import replace

from symepi.analysis.delay.switches import stability_switches
from symepi.analysis.endemic.points import endemic_points
from symepi.analysis.results import Results
from symepi.analysis.statements.example_search import ExampleSearch
from symepi.analysis.statements.statement import Statement
from symepi.analysis.statements.table import TABLE
from symepi.check.cases import Case
from symepi.check.findings import Finding, Verdict, Witness
from symepi.check.verdicts.numbers import MAY_BE_MISSED
from symepi.diagnostics import AnalysisError

_VERDICTS: dict[str, Verdict] = {"proved": "holds", "refuted": "fails", "undecided": "undecided"}
_SENTENCES = {sentence: topic for topic in TABLE.values() for sentence in topic.sentences}


def judge_theorem(case: Case, wording: str) -> Finding:
    """A claim of stability is about the given values. Any other is about all values that it does not set."""
    if wording.endswith("stable"):
        return _at_values(case, wording)
    if wording.endswith("delay"):
        return _for_every_delay(case, wording)
    fixed = dict(case.setting.values)
    statement = _statement(Results(case.model.with_constants(fixed)) if fixed else case.results, wording)
    witness = Witness(statement.counterexample) if statement.counterexample else None
    reason = f"{statement.reason} {statement.instead}".rstrip()
    return Finding(wording, _VERDICTS[statement.status], reason, witness=witness)


def _statement(results: Results, wording: str) -> Statement:
    """Raises AnalysisError if the model lacks the result that the statement is about."""
    if wording == "backward bifurcation occurs":
        return results.bifurcation.backward_possible
    topic = _SENTENCES[wording]
    if topic.result and (failure := results.failure(topic.result)):
        raise failure
    return results.derivation.verdicts[topic.key]


def _at_values(case: Case, wording: str) -> Finding:
    """For "dfe stable", "endemic unstable" and the like. Of several endemic states, one is enough."""
    state, wanted = wording.split()
    if state == "dfe":
        stabilities = [case.results.dfe.stable]
        name = "the disease-free state"
        denial = "the disease-free state is not"
    else:
        states = case.states(case.values)
        points = endemic_points(case.steady, states, case.steady.system.scope)
        if not (points or states.is_complete):
            raise AnalysisError.because("a numerical search found no endemic state", "check the values")
        stabilities = [point.stable for point in points]
        name = "the endemic state" if len(points) == 1 else "an endemic state"
        denial = "no endemic state is"

    if (wanted == "stable") in stabilities:
        return Finding(wording, "holds", f"At these values {name} is {wanted}.")
    if None in stabilities:
        return Finding(wording, "undecided", "The linearisation does not decide, or values are missing.")
    if state == "endemic" and not case.has_all_states(case.values):
        return Finding(wording, "undecided", f"No endemic state that was found is {wanted}. {MAY_BE_MISSED}")
    return Finding(wording, "fails", f"At these values {denial} {wanted}.")


def _for_every_delay(case: Case, wording: str) -> Finding:
    """A stable state stays so as the delay changes, unless a root crosses the imaginary axis."""
    now = replace(_at_values(case, "endemic stable"), label=wording)
    delays = case.model.delays
    if now.verdict != "holds" or not delays:
        return now
    search = ExampleSearch(case.steps.r0.scope, case.steady, case.steps.r0, case.provisos, None)
    found = stability_switches(search, delays[0]) if delays[0].is_Symbol else None
    if found and found.first:
        return Finding(wording, "fails", f"Roots cross the imaginary axis at a delay of {found.first.delay:.6g}.")
    if found and found.frequencies == () and len(case.states(case.values).states) == 1:
        return Finding(wording, "holds", "At these values it is stable, and no delay puts a root on the axis.")
    return Finding(wording, "undecided", "No crossing of the imaginary axis was found, but none was ruled out.")
