"""The table [control]: the controls with their bounds, the cost, and the final time."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import astuple

from sympy import Expr, S, Symbol

from symepi.algebra.graphs import reachable
from symepi.model.control import ControlProblem
from symepi.model.lag import lags_in
from symepi.readers.formulas.expression import Parsed
from symepi.readers.source import Text
from symepi.readers.spec.document import Node
from symepi.readers.spec.fields import Fields
from symepi.readers.spec.namespace import Namespace

_REQUIRED = {"bounds": "{ u = [0, 1] }", "minimise": '"I + B/2*u^2"', "until": "100"}
_KEYS = (*_REQUIRED, "minimize", "final", "strategies", "infections")


def read_control(top: Mapping[str, Node], rates: Sequence[Parsed], space: Namespace) -> ControlProblem | None:
    """None if the spec has no such table. What is wrong is recorded in the fields of `space`."""
    node = top.get("control")
    if node is None:
        return None
    table = _entries(node, space)
    if table is None:
        return None
    listed = space.fields.named(table["bounds"])
    if table["bounds"].value == {}:
        space.fields.error(table["bounds"].key, "there is no control", f"write bounds = {_REQUIRED['bounds']}")
    controls = _controls(listed, rates, space)
    bounds = {}
    for u in controls:
        bounds[u] = _bounds(listed[u.name], controls, space)

    running = _formula(table["minimise"], space)
    final = _formula(table["final"], space) if "final" in table else S.Zero
    if _needed([final], space) & set(controls):
        hint = "it is a formula in the classes; the cost of a control goes in `minimise`"
        space.fields.error(table["final"].text, "the final cost depends on a control", hint)
    until = _constant(table["until"], controls, space)
    if until == 0:
        space.fields.error(table["until"].text, "the final time is 0", "give a positive time")
    infections = _formula(table["infections"], space) if "infections" in table else None
    strategies = _strategies(table.get("strategies"), controls, listed, space)
    if not controls:
        return None

    texts = {f"bounds.{u}": listed[u.name].text for u in controls}
    texts |= {"until": table["until"].text, "initial": top.get("initial", node).key}
    delayed = _first_delay(rates, space)
    if delayed is not None:
        texts["delay"] = delayed
    places = {key: astuple(text.place) for key, text in texts.items()}
    return ControlProblem(bounds, running, until or S.One, final, strategies, infections, places)


def control_names(top: Mapping[str, Node]) -> list[str]:
    """A look ahead, since a control needs no line in [parameters]. `read_control` reports what is wrong."""
    unheard = Fields()
    return list(unheard.named(unheard.table(top.get("control"), _KEYS).get("bounds")))


def _entries(node: Node, space: Namespace) -> dict[str, Node] | None:
    """The table in either spelling of `minimise`, or None if it lacks a key."""
    table = space.fields.table(node, _KEYS)
    if "minimize" in table:
        spelled = table.pop("minimize")
        if table.setdefault("minimise", spelled) is not spelled:
            space.fields.error(spelled.key, "`minimise` is given twice", "keep one of the two")
    missing = [key for key in _REQUIRED if key not in table]
    for key in missing:
        space.fields.error(node.key, f"[control] has no `{key}`", f"add a line such as {key} = {_REQUIRED[key]}")
    return None if missing else table


def _controls(listed: Mapping[str, Node], rates: Sequence[Parsed], space: Namespace) -> list[Symbol]:
    """The parameters that are listed. One that `--define` has fixed is no control any more."""
    in_equations = _needed([parsed.value for parsed in rates], space)
    is_readable = not any(parsed.errors for parsed in [*rates, *filter(None, space.definitions.values())])
    controls = []
    for name, node in listed.items():
        if name in space.replaced:
            continue
        u = Symbol(name)
        if u in space.classes or u in space.definitions:
            space.fields.error(node.key, f"`{name}` is not a parameter", "only a parameter can be a control")
        elif u in in_equations or not is_readable:
            controls.append(u)
        else:
            hint = "put it into a rate, or remove it from `bounds`"
            space.fields.error(node.key, f"the control `{name}` is in no equation", hint)
    return controls


def _bounds(node: Node, controls: Collection[Symbol], space: Namespace) -> tuple[Expr, Expr]:
    name = node.key.content
    if not isinstance(node.value, list) or len(node.value) != 2:
        space.fields.error(node.text, f"`{name}` needs a lower and an upper bound", f"write {name} = [0, 1]")
        return S.Zero, S.One
    low, high = (_constant(end, controls, space) for end in node.value)
    if low is None or high is None:
        return S.Zero, S.One
    if (high - low).is_negative:
        space.fields.error(node.text, f"the bounds of `{name}` are reversed", "write the lower bound first")
    return low, high


def _constant(node: Node, controls: Collection[Symbol], space: Namespace) -> Expr | None:
    """A number, or a formula in the parameters that stay constant."""
    value = space.amount(node)
    if value is not None and _needed([value], space) & set(controls):
        space.fields.error(node.text, "this value depends on a control", "use numbers and other parameters")
    return value


def _formula(node: Node, space: Namespace) -> Expr:
    """A formula in the classes, the parameters and time. A discounted cost does not make a rate depend on time."""
    parsed = space.fields.expression(node)
    if parsed is None:
        return S.Zero
    uses_time = space.uses_time
    space.check(parsed)
    space.uses_time = uses_time
    if lags_in(parsed.value):
        space.fields.error(parsed.text, "this formula has a delay", "optimal control takes the present classes only")
    return parsed.value


def _strategies(
    node: Node | None, controls: Sequence[Symbol], listed: Collection[str], space: Namespace
) -> tuple[tuple[Symbol, ...], ...]:
    if node is None:
        return ()
    if not isinstance(node.value, list) or not all(isinstance(item.value, list) and item.value for item in node.value):
        space.fields.error(node.text, "each strategy is a list of controls", 'write [["u1"], ["u1", "u2"]]')
        return ()
    known = [Symbol(name) for name in listed]
    strategies = []
    for item in node.value:
        members = {space.member(name.content, name, known, "a control") for name in space.fields.strings(item)}
        strategies.append(tuple(u for u in controls if u in members))
    return tuple(dict.fromkeys(filter(None, strategies)))


def _needed(formulas: Sequence[Expr], space: Namespace) -> set[Symbol]:
    """The symbols of the formulas, and of the definitions that they use."""
    uses = {name: parsed.value.free_symbols for name, parsed in space.definitions.items() if parsed}
    symbols: set[Symbol] = set()
    for formula in formulas:
        symbols |= formula.free_symbols
    return reachable(uses, symbols)


def _first_delay(rates: Sequence[Parsed], space: Namespace) -> Text | None:
    for parsed in [*rates, *filter(None, space.definitions.values())]:
        for name, delay in parsed.timed:
            if delay != 0:
                return name
    return None
