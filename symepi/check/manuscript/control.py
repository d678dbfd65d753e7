"""The verdicts on a manuscript's adjoint equations and controls.

The problem that they are judged against is read from the text too, and may have been misread. So one is called wrong
only if most of the adjoint equations agree with that reading, or if some do and one slip explains it.
"""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from symepi.analysis.results import Results
from symepi.check.cases import Cases
from symepi.check.findings import Judgement, Unread
from symepi.check.reviewer import Reviewer
from symepi.check.slips.mending import Mender
from symepi.check.verdicts.control import agrees_but_for_totals
from symepi.diagnostics import InputError
from symepi.readers.claims.reading import read_wording
from symepi.readers.manuscript.control import search_control
from symepi.readers.manuscript.paper import Paper


def referee_control(paper: Paper, path: Path) -> tuple[list[Judgement], list[Unread]]:
    """Each in the order of the manuscript."""
    search = search_control(paper, path)
    unread = [Unread(paper.where(item.start), item.why) for item in search.skipped]
    if search.model is None:
        return [], unread

    claims = []
    counts: Counter[str] = Counter()
    for printed in search.found:
        about, where = printed.wording.says.partition(" =")[0], paper.where(printed.start)
        counts[about] += 1
        try:
            claims.append(read_wording(search.model, printed.wording, f"{about}-{counts[about]}", where))
        except InputError as error:
            unread.append(Unread(where, f"`{about}` was not read: {error.diagnostics[0].message}"))
    reviewer = Reviewer(Cases(Results(search.model)), claims, Mender())
    judgements = [_formula_alone(reviewer.judge(claim)) for claim in claims]

    adjoints = [judgement for judgement in judgements if judgement.about.startswith("adjoint")]
    agreeing = sum(map(agrees_but_for_totals, adjoints))
    is_confirmed = 2 * agreeing > len(adjoints)
    kept = []
    for judgement in judgements:
        if judgement.verdict == "undecided":
            unread.append(Unread(judgement.where, f"`{judgement.about}` was not judged. {judgement.reason}"))
        elif judgement.verdict == "holds" or (agreeing and judgement.diagnosis) or is_confirmed:
            kept.append(judgement)
        else:
            doubt = "few adjoint equations agree, so the problem may have been misread"
            unread.append(Unread(judgement.where, f"`{judgement.about}` differs from the derived one, but {doubt}"))
    return kept, unread


def _formula_alone(judgement: Judgement) -> Judgement:
    """Without the findings on its bounds, which are not read from the text."""
    return replace(judgement, parts=judgement.parts[:1])
