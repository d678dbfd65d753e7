"""Seeded true and false claims about the reference models. The truth is that of expected.json, never symepi's."""

import random
import re

import sympy
from pytest import approx

import symepi
from symepi.algebra.undefined import Undefined
from tests.oracle import EXPECTED, checked, evaluate, values_of


def reference_formula(name):
    text = EXPECTED[name]["r0_formula"]
    names = {word: sympy.Symbol(word + "_") for word in re.findall(r"[A-Za-z]\w*(?![\w(])", text)}
    plain = sympy.parse_expr(re.sub(r"[A-Za-z]\w*(?![\w(])", r"\g<0>_", text).replace("^", "**"), {"max": sympy.Max})
    return plain.xreplace({symbol: sympy.Symbol(word) for word, symbol in names.items()})


def spelled(formula):
    return str(formula).replace("Max", "max")


def rearranged(formula, generator):
    symbols = sorted(formula.free_symbols, key=str)
    a, b = generator.choice(symbols), generator.choice(symbols)
    positive = {s: sympy.Symbol(s.name, positive=True) for s in symbols}
    return generator.choice(
        [
            lambda: spelled(sympy.together(formula)),
            lambda: spelled(sympy.expand(formula.xreplace(positive), denom=False, deep=False)),
            lambda: spelled(sympy.factor(formula.xreplace(positive))),
            lambda: f"({spelled(formula)})*({a}^2 - ({b} + 1)^2)/(({a} + {b} + 1)*({a} - 1 - {b}))",
            lambda: (
                f"sqrt(({spelled(formula)})^2)"
                if not formula.has(sympy.Max) and "-" not in str(formula)
                else spelled(formula)
            ),
            lambda: sympy.latex(formula),
        ]
    )()


def edited(formula, generator, values):
    """With one edit that changes its value."""
    symbols = sorted(formula.free_symbols, key=str)

    def edit(node, path):
        if path:
            return node.func(*(edit(x, path[1:]) if n == path[0] else x for n, x in enumerate(node.args)))
        other = generator.choice(symbols)
        options = [other] if node.is_Symbol else []
        if node.is_Add or node.is_Mul:
            gone = generator.choice(node.args)
            rest = node.func(*(x for x in node.args if x != gone))
            options = [rest, rest - gone] if node.is_Add else [rest, node * other]
        return generator.choice(options or [node])

    point = {p: value * generator.uniform(0.7, 0.9) for p, value in values.items()}
    while True:
        node, path = formula, []
        while node.args and generator.random() < 0.75:
            path.append(generator.randrange(len(node.args)))
            node = node.args[path[-1]]
        try:
            other = edit(formula, path)
            true, false = (evaluate(spelled(f), point) for f in (formula, other))
            if isinstance(false, float) and abs(false / true - 1) > 1e-4 and not other.is_number:
                return other
        except (Undefined, KeyError, ValueError, OverflowError):
            continue


def formula_verdicts(name, seed, count, folder):
    """Of rearranged formulas, and of edited ones."""
    generator, formula, values = random.Random(f"{name} {seed}"), reference_formula(name), values_of(symepi.load(name))
    true = [rearranged(formula, generator) for _ in range(count)]
    false = [spelled(edited(formula, generator, values)) for _ in range(count)]
    found = checked(folder, name, [f"R0 = {text}" for text in true + false])
    return found[:count], found[count:]


def table(name, generator, compute, digits):
    """R0 in four rows, in which one parameter moves."""
    values = values_of(symepi.load(name))
    moved = generator.choice(sorted(map(str, reference_formula(name).free_symbols)))
    rows = [values | {moved: float(f"{values[moved] * factor:.3g}")} for factor in (1, 0.9, 0.6, 0.3)]
    lines = (f"{row[moved]!r} {compute(row, moved):.{digits - 1}e}" for row in rows)
    return {"table": "\n".join([f"{moved} R0", *lines])}, rows


def planted(name, kind, seed, digits, folder):
    """Whether the slip is named; None if it does not show in the numbers."""
    generator, formula, values = (
        random.Random(f"{name} {kind} {seed}"),
        reference_formula(name),
        values_of(symepi.load(name)),
    )
    wrong, slip, slipped = formula, {}, None
    if kind == "formula":
        wrong = edited(formula, generator, values)

    def compute(row, moved):
        nonlocal slipped
        if kind == "parameter" and not slip:
            slipped = generator.choice(sorted(set(map(str, formula.free_symbols)) - {moved}))
            slip[slipped] = float(f"{values[slipped] * generator.uniform(0.2, 0.9):.2g}")
        return (
            abs(evaluate(spelled(wrong), row | slip))
            if kind != "formula"
            else complex(evaluate(spelled(wrong), row)).real
        )

    try:
        claim, rows = table(name, generator, compute, digits)
    except Undefined:
        return None
    (found,) = checked(folder, name, [claim])
    if sum(part["verdict"] == "fails" for part in found["parts"]) < len(rows):
        return None
    diagnosis = found["diagnosis"]
    if not diagnosis:
        return "missed"
    point = {p: value * generator.uniform(0.9, 1) for p, value in values.items()}

    def is_planted(guess):
        if kind == "parameter":
            return (guess.get("name"), guess.get("value")) == (slipped, slip[slipped])
        return "formula" in guess and evaluate(guess["formula"], point) == approx(evaluate(spelled(wrong), point))

    return (
        "named" if is_planted(diagnosis) else "listed" if any(map(is_planted, diagnosis["alternatives"])) else "other"
    )


def random_numbers(name, seed, folder):
    """The diagnoses of a table and of a single number, near the truth and with random digits."""
    generator, text = random.Random(f"{name} random {seed}"), EXPECTED[name]["r0_formula"]
    digits, spread = generator.choice([3, 4, 6, 10]), generator.choice([0.03, 0.3])

    def compute(row, _):
        return evaluate(text, row) * (1 + generator.choice([-1, 1]) * generator.uniform(spread / 3, spread))

    claims = (
        table(name, generator, compute, digits)[0],
        f"R0 = {compute(values_of(symepi.load(name)), ''):.{digits - 1}e}",
    )
    return [checked(folder, name, [claim])[0]["diagnosis"] for claim in claims]
