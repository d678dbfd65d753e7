"""symepi's own report of a random model, read as a manuscript. SYMEPI_SEEDS=0,100 tries more models."""

import os
import random
import re
from functools import cache

import pytest

import symepi
from symepi.report.latex.document import Document
from tests.analysis.random_epidemics import generate

SEEDS = range(*map(int, os.environ.get("SYMEPI_SEEDS", "0,4").split(",")))
PARAMETER = re.compile(r"p_\{\d+\}")


@cache
def report(seed):
    truth = generate(seed)
    initial = {"S": truth.total} if truth.total else None
    model = symepi.from_equations(truth.rights, parameters=truth.values, initial=initial)
    return Document(symepi.analyze(model)).whole()


def checked(text, folder):
    path = folder / "report.tex"
    path.write_text(text, encoding="utf-8")
    return symepi.check_claims(symepi.load(path, system=1))


def line_of(claim):
    return int(claim.where.rpartition(":")[2])


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_fails_until_an_edit_is_planted(seed, tmp_path):
    review = checked(report(seed), tmp_path)
    assert {claim.verdict for claim in review.claims} <= {"holds", "undecided"}
    assert "R0" in {claim.about for claim in review.claims}

    # One parameter is doubled on a line that holds a single formula, which cannot then stay right.
    lines = report(seed).split("\n")
    targets = []
    for claim in review.claims:
        line = lines[line_of(claim) - 1]
        is_alone = line.count("=") == 1 and PARAMETER.search(line.partition("=")[2])
        if is_alone and claim.verdict == "holds" and claim.about.partition(".")[0] in ("R0", "dfe", "endemic"):
            targets.append(claim)
    target = random.Random(seed).choice([claim for claim in targets if "." not in claim.about] or targets)
    left, _, right = lines[line_of(target) - 1].partition("=")
    lines[line_of(target) - 1] = f"{left}={PARAMETER.sub(lambda name: f'(2 {name[0]})', right, count=1)}"

    failing = [claim for claim in checked("\n".join(lines), tmp_path).claims if claim.verdict == "fails"]
    assert (target.about, target.where) in [(claim.about, claim.where) for claim in failing]
