"""The shipped templates stay readable: ruff does not see them."""

from pathlib import Path

import symepi.report

TEMPLATES = Path(symepi.report.__file__).parent / "templates"
LINE_LENGTH = 120


def test_no_template_line_is_too_long():
    templates = sorted(TEMPLATES.rglob("*.j2"))
    assert templates
    too_long = []
    for path in templates:
        for number, line in enumerate(path.read_text("utf-8").splitlines(), 1):
            if len(line) > LINE_LENGTH:
                too_long.append(f"{path.relative_to(TEMPLATES)}:{number}")
    assert too_long == []
