"""Outside truth for the tests: plain floating-point evaluation that shares no code with the package."""

import cmath
import json
import re
from functools import cache
from pathlib import Path

import numpy as np

import symepi

ROOT = Path(__file__).parent.parent
EXPECTED = json.loads((ROOT / "tests/data/expected.json").read_text())
FUNCTIONS = {
    "cos": cmath.cos,
    "exp": cmath.exp,
    "log": cmath.log,
    "sqrt": cmath.sqrt,
    "max": lambda *x: max(x, key=lambda z: z.real),
}


def evaluate(formula, values, abbreviations=None):
    """A formula in the spec's syntax, by Python's own arithmetic."""
    known = dict(values)
    for name, definition in (abbreviations or {}).items():
        known[name] = _evaluated(definition, known)
    return _evaluated(formula, known)


@cache
def _compiled(formula):
    code = re.sub(r"(?<![\w.])[A-Za-z]\w*(?![\w(])", r"known['\g<0>']", formula).replace("^", "**")
    return compile(code.strip(), "formula", "eval")


def _evaluated(formula, known):
    result = complex(eval(_compiled(formula), {"known": known, **FUNCTIONS}))
    return result if result.imag else result.real


def values_of(model):
    return {p.name: float(value) for p, value in model.values.items()}


def jacobian(rights, names, values):
    """By complex steps, which are exact to rounding."""
    step = 1e-30
    return np.array(
        [[complex(evaluate(rights[x], values | {y: values[y] + step * 1j})).imag / step for y in names] for x in names]
    )


@cache
def shipped(name):
    """One analysis of a shipped model, for all the tests that only read it."""
    return symepi.analyze(symepi.load(name))


def analysed(equations, initial=None, infected=None, **parameters):
    model = symepi.from_equations(
        equations.replace(";", "\n"), parameters=parameters or None, initial=initial, infected=infected
    )
    return symepi.analyze(model)


def from_spec(folder, text, **options):
    path = folder / "model.toml"
    path.write_text(text, "utf-8")
    return symepi.load(path, **options)


def checked(folder, model, claims, shorthand=None, **options):
    """The JSON of each claim. A claim is a table, or just what it says."""

    def toml(value):
        if isinstance(value, dict):
            return "{" + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + "}"
        return json.dumps(value)

    tables = [claim if isinstance(claim, dict) else {"says": claim} for claim in claims]
    path = folder / "claims.toml"
    path.write_text(f"shorthand = {toml(shorthand or {})}\nclaims = [\n" + ",\n".join(map(toml, tables)) + "\n]")
    model = symepi.load(model, **options) if isinstance(model, str) else model
    return symepi.to_json(symepi.check_claims(model, path))["claims"]


def same_equations(model, expected):
    """Whether the model has these classes, and right sides with these values at two arbitrary points."""
    rights = {x.name: str(right) for x, right in model.equations.items()}
    names = sorted({name for f in [*rights.values(), *expected.values()] for name in re.findall(r"[A-Za-z]\w*", f)})
    points = [dict(zip(names, np.random.default_rng(n).uniform(0.5, 1.5, len(names)), strict=True)) for n in (1, 2)]
    return list(rights) == list(expected) and all(
        np.isclose(evaluate(rights[x], point), evaluate(expected[x], point), rtol=1e-10)
        for x in rights
        for point in points
    )
