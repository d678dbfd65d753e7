"""Models of the kinds that papers publish. Most only resemble the paper that their `source` names.

In expected.json, `r0` and `endemic` come from NumPy and Newton's method. An entry of `truth` is certain where
`examples` has values that show it; the others are model-labelled from the literature.
"""

import json
from functools import cache
from pathlib import Path

import symepi

FOLDER = Path(__file__).parent / "data" / "published"
PUBLISHED = json.loads((FOLDER / "expected.json").read_text())


@cache
def published(name):
    """The results, which all tests of one process share."""
    return symepi.analyze(symepi.load(FOLDER / f"{name}.toml"))
