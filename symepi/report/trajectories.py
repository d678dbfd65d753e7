"""Simulations as CSV."""

import csv
import io
from collections.abc import Sequence

from symepi.numerics.families import Family


def to_csv(family: Family) -> str:
    """The members one below the other, with leading columns for the scenario and the values that tell them apart."""
    first = family.members[0]
    classes = family.classes or tuple(first.course.values)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*_scenario_cell(first.scenario and "scenario"), *first.values, "t", *classes])
    for member in family.members:
        columns = [member.course.times, *(member.course.values[x] for x in classes)]
        for row in zip(*columns, strict=True):
            numbers = [f"{x:.12g}" for x in (*member.values.values(), *row)]
            writer.writerow([*_scenario_cell(member.scenario), *numbers])
    return text.getvalue()


def _scenario_cell(name: str | None) -> Sequence[str]:
    """A spreadsheet would take a name that starts with a sign for a formula, and an apostrophe prevents that."""
    if name is None:
        return []
    return [name if name[:1].isalnum() else f"'{name}"]
