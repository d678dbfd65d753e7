"""The premises as lines of text."""

from symepi.analysis.structure.premises import Premises
from symepi.model.model import Model
from symepi.report.premises import relation_text, relations
from symepi.report.terminal.layout import aligned, shortened


def premise_lines(premises: Premises, model: Model) -> list[str]:
    """Under a heading, one line for each kind. None at all for a model that needs no premise."""
    kinds: dict[str, list[str]] = {}
    for relation in relations(premises):
        kinds.setdefault(relation.remark, []).append(relation_text(relation, model))
    if not kinds:
        return []
    rows = []
    for remark, texts in kinds.items():
        listed = ", ".join(texts)
        rows.append((remark, shortened(listed) if remark == "proportions" else listed))
    return ["Premises", *aligned(rows)]
