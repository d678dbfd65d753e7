"""Where XPPAUT 6.11 computes with something other than what an .ode file says. symepi takes the file at its word."""

import math
import re
from collections.abc import Collection, Iterator

from symepi.diagnostics import InputError
from symepi.readers.programs.evaluation import Evaluator
from symepi.readers.programs.program import Call, Identifier, Operation, Program, Tree
from symepi.readers.programs.xpp_formula import NUMBER
from symepi.readers.source import Text

_LEADING_NUMBER = re.compile(rf"[-+]?{NUMBER}")


def cut_values(program: Program, written: dict[str, Text]) -> Iterator[str]:
    """XPPAUT reads a parameter or an initial value with C's atof, which stops at the end of the first number."""
    evaluator = Evaluator(program, {})
    for name, text in written.items():
        formula = text.content.strip()
        if _LEADING_NUMBER.fullmatch(formula):
            continue
        leading = _LEADING_NUMBER.match(formula)
        theirs = float(leading[0]) if leading else 0.0
        try:
            ours = evaluator.number(evaluator.start(name), text)
        except InputError:  # if the model needs this value, that is reported with the model
            evaluator = Evaluator(program, {})
            continue
        if not math.isclose(ours, theirs):
            what = f"`{name}` at t = 0" if name in program.rates else f"`{name}`"
            yield text.notice(
                f"{what} is taken as {formula} = {ours:.6g}, but XPPAUT reads {theirs:g}: "
                "it stops where a plain number ends."
            )


def stale_quantities(program: Program, derived: Collection[str]) -> Iterator[str]:
    """XPPAUT computes a `!` quantity once, before the run, and the fixed ones at each step, from top to bottom."""
    later = set(program.rules) - set(derived)
    varying = later | set(program.rates)
    for name, tree in program.rules.items():
        later.discard(name)
        for part in _parts(tree):
            is_time = isinstance(part, Operation) and part.operator == "time"
            used = part.name if isinstance(part, Identifier) else None
            if name in derived and (is_time or used in varying):
                message = f"`{name}` follows `{used or 't'}` here, but XPPAUT computes a quantity with ! only once."
                yield part.place.notice(message)
            elif name not in derived and used in later:
                message = f"`{used}` is defined below `{name}`, so XPPAUT takes its value from the step before."
                yield part.place.notice(message)


def other_delays(program: Program, has_memory: bool) -> Iterator[str]:
    """XPPAUT keeps the past of the classes alone, and only if the option `delay` says for how long."""
    trees = [*program.rates.values(), *program.rules.values(), *(f.body for f in program.functions.values())]
    delays = []
    for tree in trees:
        delays += [part for part in _parts(tree) if isinstance(part, Operation) and part.operator == "delay"]
    if delays and not has_memory:
        yield delays[0].place.notice("the delays are kept, but XPPAUT ignores them without a line `@ delay=...`.")
    for delay in delays:
        subject = delay.arguments[0]
        if isinstance(subject, Identifier) and subject.name in program.rules:
            yield delay.place.notice(f"`{subject.name}` is delayed here, but XPPAUT has the past of classes only.")


def _parts(tree: Tree) -> Iterator[Tree]:
    yield tree
    if isinstance(tree, Operation | Call):
        for argument in tree.arguments:
            yield from _parts(argument)
