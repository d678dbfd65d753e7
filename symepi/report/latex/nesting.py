"""Sections of one document, set inside a section of another."""

import re

from symepi.report.latex.text import Tex


def nested(sections: str, kept: str) -> Tex:
    """Without their headings, and with labels of their own, apart from `kept`, which the outer text refers to."""
    text = re.sub(r"\\section\{.*\n", "", sections)
    for label in set(re.findall(r"\\label\{(.*?)\}", text)) - {kept}:
        text = text.replace(f"{{{label}}}", f"{{{label}-for-{kept.partition(':')[2]}}}")
    return Tex(text)
