"""The table [fit], and the options of a fit that is asked for on the command line or in Python."""

import os
import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

from sympy import Symbol

from symepi.diagnostics import Diagnostic, InputError, listing, suggest
from symepi.model.fitting import LIKELIHOODS, DataFile, FitProblem, Observation
from symepi.model.model import Model
from symepi.readers.formulas.expression import TIME
from symepi.readers.formulas.typography import name_of
from symepi.readers.source import Text
from symepi.readers.spec.document import Node
from symepi.readers.spec.fields import Fields

_KEYS = ("data", "estimate", "observe", "likelihood", "time", "start", "dates", "decimal", "starts", "seed")
_REQUIRED = {
    "data": ('data = "cases.csv"', "name it after the model"),
    "estimate": ('estimate = ["beta", "gamma"]', "add --estimate beta,gamma"),
    "observe": ('observe = { cases = "I" }', "add --observe COLUMN=FORMULA"),
}
"""Each key that a fit needs, as it is given in the spec and on the command line."""
_NEW = re.compile(r"\s*new\s*\((.*)\)\s*", re.DOTALL)
_INITIAL = re.compile(r"(.+?)\s*\(\s*0\s*\)")
_MOST_UNKNOWNS = 30
_MOST_STARTS = 1000


def with_fit(model: Model, node: Node | None) -> Model:
    """The model with the problem that its spec's [fit] states. The data are not read yet. Raises InputError."""
    if node is None:
        return model
    fields = Fields()
    table = fields.table(node, _KEYS)
    for key, (example, _) in _REQUIRED.items():
        if key not in table:
            fields.error(node.key, f"[fit] has no `{key}`", f"add {example}")
    name = fields.string(table.get("data"))
    fields.finish()
    assert name is not None
    spec = Path(os.path.realpath(name.file))
    path = _beside(spec, name)
    problem = _overridden(FitProblem(DataFile(path), (), ()), table, model, fields)
    return replace(model, fit=problem, files=(spec, path))


def asked_problem(model: Model, data: str | os.PathLike[str] | None, options: Mapping[str, Node]) -> FitProblem:
    """The spec's problem, if it has one, with these options on top. Raises InputError."""
    problem = model.fit
    if problem is None:
        given = {*options, "data"} if data is not None else set(options)
        missing = [key for key in _REQUIRED if key not in given]
        if missing:
            raise InputError(*map(_missing, missing))
        problem = FitProblem(DataFile(Path()), (), ())
    if data is not None:
        problem = replace(problem, data=replace(problem.data, path=Path(data)))
    return _overridden(problem, options, model, Fields())


def _missing(key: str) -> Diagnostic:
    return Diagnostic(f"a fit needs `{key}`", f"{_REQUIRED[key][1]}, or give the spec a [fit] table")


def _beside(spec: Path, name: Text) -> Path:
    """A spec may come from a stranger, so it names no file outside its own folder, even through a link."""
    if name.content.isprintable():
        path = Path(os.path.realpath(spec.parent / name.content))
        if path.is_relative_to(spec.parent):
            return path
    hint = "move it there, or name it on the command line: symepi fit MODEL DATA"
    raise InputError(name.error("the data must lie in the spec's own folder, or below it", hint))


def _overridden(problem: FitProblem, table: Mapping[str, Node], model: Model, fields: Fields) -> FitProblem:
    data = problem.data
    data = replace(
        data,
        time=fields.prose(table.get("time")) or data.time,
        start=_start(table.get("start"), fields) or data.start,
        dates=_choice(table.get("dates"), ("dmy", "mdy", "ymd"), fields) or data.dates,
        decimal=_choice(table.get("decimal"), ("point", "comma"), fields) or data.decimal,
    )
    problem = FitProblem(
        data,
        _unknowns(table.get("estimate"), model, fields) or problem.unknowns,
        _observations(table.get("observe"), model, fields) or problem.observations,
        _choice(table.get("likelihood"), LIKELIHOODS, fields) or problem.likelihood,
        _whole_number(table.get("starts"), range(1, _MOST_STARTS + 1), problem.starts, fields),
        _whole_number(table.get("seed"), range(2**32), problem.seed, fields),
    )
    fields.finish()
    return problem


def _start(node: Node | None, fields: Fields) -> str | None:
    if node is None:
        return None
    if not isinstance(node.value, str):
        fields.error(node.text, "a date or a number is expected here", 'put a date in quotes: "2020-03-01"')
        return None
    return str(node.value)


def _choice(node: Node | None, choices: Collection[str], fields: Fields) -> str | None:
    text = fields.string(node)
    if text is None:
        return None
    word = re.sub(r"[\s_]+", "-", text.content.strip().lower())
    if word not in choices:
        fields.error(text, f"`{text.content}` is not a choice here", f"choose from {listing(choices)}")
    return word


def _whole_number(node: Node | None, allowed: range, default: int, fields: Fields) -> int:
    if node is None:
        return default
    if isinstance(node.value, str) and re.fullmatch(r"[0-9]{1,10}", node.value) and int(node.value) in allowed:
        return int(node.value)
    fields.error(node.text, "this number is out of range", f"give a whole number from {allowed[0]} to {allowed[-1]}")
    return default


def _unknowns(node: Node | None, model: Model, fields: Fields) -> tuple[Symbol, ...]:
    """A class, as `I` or `I(0)`, stands for its initial value."""
    known = {x.name: x for x in (*(p.symbol for p in model.parameters), *model.classes)}
    unknowns = []
    for text in fields.strings(node):
        at_zero = _INITIAL.fullmatch(text.content.strip())
        name = name_of(at_zero[1] if at_zero else text.content.strip())
        if name in known:
            unknowns.append(known[name])
        elif Symbol(name) in model.definitions:
            fields.error(text, f"`{name}` is a definition", "estimate the parameters that it is made of")
        else:
            hint = suggest(name, known, f"choose from {listing(list(known)[:20])}")
            fields.error(text, f"`{name}` is not a parameter or a class", hint)
    if node is not None and len(unknowns) > _MOST_UNKNOWNS:
        fields.error(node.text, f"there are more than {_MOST_UNKNOWNS} unknowns", "take some values as known")
    return tuple(dict.fromkeys(unknowns))


def _observations(node: Node | None, model: Model, fields: Fields) -> tuple[Observation, ...]:
    if node is not None and node.value == {}:
        fields.error(node.key, "no column is observed", f"write {_REQUIRED['observe'][0]}")
    fields.declared = set(model.names)
    fields.is_open = False
    observations = []
    for column, entry in fields.table(node).items():
        text = fields.string(entry)
        if text is None:
            continue
        with fields.collecting():
            observations.append(_observation(column, text, model, fields))
    return tuple(observations)


def _observation(column: str, text: Text, model: Model, fields: Fields) -> Observation:
    rate = _NEW.fullmatch(text.content)
    inner = text.part(*rate.span(1)) if rate else text
    if re.search(r"\bnew\s*\(", inner.content) and "new" not in fields.declared:
        hint = "put factors and sums inside, as in new(p*sigma*E)"
        raise InputError(text.error("`new(...)` must be the whole formula", hint))
    parsed = fields.parse(inner)
    if parsed.errors:
        raise InputError(*parsed.errors)
    for name in parsed.names:
        if name.content not in (*model.names, TIME.name):
            hint = suggest(name.content, model.names, "declare it under [parameters]")
            raise InputError(name.error(f"`{name.content}` is not a parameter or a class", hint))
    for name, delay in parsed.timed:
        if delay != 0 or Symbol(name.content) not in (*model.classes, *model.definitions):
            raise InputError(name.error("only the present size of a class can be observed", "leave out the bracket"))
    if model.resolve(parsed.value).free_symbols.isdisjoint(model.classes):
        hint = "name what the column counts, such as I, or new(sigma*E)"
        raise InputError(text.error("this formula holds no class", hint))
    return Observation(column, parsed.value, is_new=rate is not None)
