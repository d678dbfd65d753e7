"""The spec: from a document, and the options given with it, to a model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from sympy import Dummy, Expr, Rational, Symbol, cos, sin

from symepi.algebra.rational.expressions import symbol
from symepi.diagnostics import listing, suggest
from symepi.model.model import DEFAULT_SCENARIO, Model, Parameter, Scenario
from symepi.readers.formulas.expression import TIME, Parsed
from symepi.readers.spec.control import control_names, read_control
from symepi.readers.spec.display_names import read_display_names
from symepi.readers.spec.document import Node
from symepi.readers.spec.doubtful_names import misreading
from symepi.readers.spec.dynamics import WrittenDynamics, read_equations, read_flows
from symepi.readers.spec.fields import Fields, plain_number
from symepi.readers.spec.fitting import with_fit
from symepi.readers.spec.inequalities import read_assumptions, read_region
from symepi.readers.spec.namespace import Namespace
from symepi.readers.spec.parameters import read_parameter, read_value
from symepi.readers.spec.saved_scenarios import names_file, saved_scenario
from symepi.readers.spec.studies import read_study

FORMAT = 1
_PI = Symbol("pi")

_SETTINGS = ("format", "name", "source", "description", "infected", "bifurcation_parameter", "equations", "flows")
_PREMISES = ("assume", "region")
_TABLES = (
    "classes",
    "definitions",
    "parameters",
    "initial",
    "history",
    "scenarios",
    "disease_free",
    "new_infections",
    "sweeps",
    "control",
    "fit",
)


@dataclass(frozen=True)
class Options:
    """What the command line or the caller puts on top of a spec."""

    scenario: Node | None = None
    values: Node | None = None
    definitions: Node | None = None
    infected: Node | None = None
    system: Node | None = None


def read_spec(document: Node, stem: str, options: Options, is_open: bool = False) -> Model:
    """Raises InputError with everything that is wrong. If `is_open`, [parameters] need not list them all."""
    fields = Fields()
    check_format(document, fields)
    top = fields.table(document, (*_SETTINGS, *_PREMISES, *_TABLES, "display", "shorthand", "claims"))
    _lift_misplaced(top, fields)
    for table in (top.get("definitions"), top.get("parameters"), options.definitions):
        fields.declared |= fields.named(table).keys()
    fields.declared |= set(control_names(top))
    formulas = [top.get(key) for key in ("equations", "flows", "definitions")]
    fields.expect([*formulas, options.definitions], options.values, is_open or "parameters" not in top)
    dynamics = _dynamics(document, top, fields)
    space = _namespace(top, dynamics, options, fields, is_open)

    def per_class(key: str) -> dict[Symbol, Node]:
        return _per_class(top.get(key), space)

    new_infections = _new_infections(per_class("new_infections"), space)
    control = read_control(top, dynamics.parsed, space)
    disease_free = _amounts(per_class("disease_free"), space)
    history = {x: past for x, node in per_class("history").items() if (past := space.history(node)) is not None}
    scenarios = _scenarios(top, space)
    scenario = _choose_scenario(options.scenario, scenarios, space)
    listed = fields.strings(options.infected or top.get("infected"))
    infected = {space.member(name.content, name, space.classes, "a class") for name in listed}
    chosen = fields.string(top.get("bifurcation_parameter"))
    if chosen and chosen.content in space.replaced:
        chosen = None
    model = Model(
        name=fields.prose(top.get("name")) or stem,
        stem=stem,
        written=dynamics.written,
        definitions=space.ordered_definitions(dynamics.parsed),
        changes=_changes(options.values, space),
        parameters=tuple(space.parameters.values()),
        scenarios=scenarios,
        scenario=scenario,
        flows=tuple(dynamics.flows),
        infected=tuple(x for x in space.classes if x in infected) or None,
        disease_free=disease_free,
        new_infections=new_infections,
        bifurcation_parameter=chosen and space.member(chosen.content, chosen, space.parameters, "a parameter"),
        time=TIME if space.uses_time else None,
        source=fields.prose(top.get("source")),
        description=fields.prose(top.get("description")),
        about={x: fields.prose(node) for x, node in per_class("classes").items()},
        display=read_display_names(top.get("display"), space),
        sweeps={name: read_study(node, space, scenarios) for name, node in fields.table(top.get("sweeps")).items()},
        claims=(document.text.source, document.text.file) if "claims" in top else None,
        history=history or None,
        assume=read_assumptions(top.get("assume"), space),
        region=read_region(top.get("region"), space),
        control=control,
    )
    fields.finish()
    model = with_fit(model, top.get("fit"))
    doubts = space.doubts(valued=model.values, rates=model.written)
    rates = [*model.written.values(), *model.definitions.values()]
    return replace(model, notices=fields.notices, misreading=misreading(doubts, rates, model.written))


def _new_infections(table: Mapping[Symbol, Node], space: Namespace) -> dict[Symbol, Expr]:
    terms = {}
    for x, node in table.items():
        parsed = space.fields.expression(node)
        if parsed:
            terms[x] = parsed
    for parsed in terms.values():
        space.check(parsed)
    return {x: parsed.value for x, parsed in terms.items()}


def _scenarios(top: Mapping[str, Node], space: Namespace) -> dict[str, Scenario]:
    """The default one, which has the spec's own initial values, and the named ones."""
    initial = _amounts(_per_class(top.get("initial"), space), space)
    scenarios = {DEFAULT_SCENARIO: Scenario(initial=initial)}
    for name, node in space.fields.table(top.get("scenarios")).items():
        if name == DEFAULT_SCENARIO:
            space.fields.error(
                node.key, "`default` is the name of the spec's own values", "name this scenario otherwise"
            )
        scenarios[name] = _scenario(node, space)
    return scenarios


def _choose_scenario(asked: Node | None, scenarios: dict[str, Scenario], space: Namespace) -> str:
    """The name of the scenario that is asked for. One that is saved in a file is added to `scenarios`."""
    text = space.fields.string(asked)
    if not text:
        return DEFAULT_SCENARIO
    if names_file(text, scenarios):
        name, saved = saved_scenario(text)
        scenarios[name] = _scenario(saved, space)
        return name
    if text.content not in scenarios:
        hint = suggest(text.content, scenarios, f"choose from {listing(scenarios)}")
        space.fields.error(text, f"there is no scenario `{text.content}`", hint)
    return text.content


def check_format(document: Node, fields: Fields) -> None:
    """Refuse a file that is written for another version of the format."""
    node = fields.take(fields.table(document), "format")
    if node and node.value != str(FORMAT):
        hint = f"this release reads format {FORMAT}; a later format needs a later symepi"
        fields.error(node.text, "this format is not known", hint)
        fields.finish()


def _lift_misplaced(top: dict[str, Node], fields: Fields) -> None:
    """TOML files a key under the last [heading], which surprises those who put their equations at the end."""
    for table in [node.value for key, node in top.items() if key in _TABLES and isinstance(node.value, dict)]:
        for key, node in list(table.items()):
            is_list = key in ("flows", "infected", *_PREMISES) and isinstance(node.value, list)
            if is_list or (key == "equations" and "=" in str(node.value)):
                fields.error(node.key, f"`{key}` stands under a [heading]", "move it above the first [heading]")
                top.setdefault(key, table.pop(key))


def _dynamics(document: Node, top: Mapping[str, Node], fields: Fields) -> WrittenDynamics:
    if "equations" in top and "flows" in top:
        fields.error(top["flows"].key, "the spec has both `equations` and `flows`", "keep one of the two")
    block = fields.string(top.get("equations"))
    dynamics = read_equations(block, fields) if block else read_flows(fields.strings(top.get("flows")), fields)
    if not dynamics.written:
        if block or not ("equations" in top or "flows" in top):
            hint = "give `equations` or `flows`; `symepi new NAME` writes a spec to start from"
            fields.error(top.get("equations", document).key, "the spec has no differential equation", hint)
        fields.finish()
    return dynamics


def _namespace(
    top: Mapping[str, Node], dynamics: WrittenDynamics, options: Options, fields: Fields, is_open: bool
) -> Namespace:
    """Every name of the model. Those that the user defines on top of the spec replace parameters."""
    defined, declared = fields.named(top.get("definitions")), fields.named(top.get("parameters"))
    added = fields.named(options.definitions)
    kinds = _kinds_of_name(dynamics, defined, declared, fields)
    for name in added.keys() & {x.name for x in dynamics.written}:
        fields.error(added[name].key, f"`{name}` is already a class", "only a parameter can become a definition")
    definitions = {Symbol(n): fields.expression(node) for n, node in (dynamics.definitions | defined | added).items()}
    parameters = [read_parameter(name, node, fields) for name, node in declared.items() if name not in added]
    unconfirmed = [p.symbol for p in parameters] if is_open else []  # it was a reader that listed them
    parameters += [Parameter(symbol(name)) for name in control_names(top) if name not in kinds and name not in added]
    is_open = is_open or "parameters" not in top or not dynamics.is_complete
    rates = [*dynamics.parsed, *filter(None, definitions.values())]
    if not is_open and _PI.name not in kinds and _PI.name not in added:
        definitions |= _circle_number(rates)
    space = Namespace(fields, dynamics.written, definitions, {p.symbol: p for p in parameters}, is_open, set(added))
    space.unconfirmed = dict.fromkeys(unconfirmed)
    for parsed in rates:
        space.check(parsed)
    used = set(kinds)
    for parsed in rates:
        used.update(word.content for word in parsed.words)
    for name in added.keys() - used:
        fields.error(added[name].key, f"the model does not use `{name}`", suggest(name, sorted(used), "remove it"))
    return space


def _kinds_of_name(
    dynamics: WrittenDynamics, defined: Mapping[str, Node], declared: Mapping[str, Node], fields: Fields
) -> dict[str, str]:
    """Whether each name is a class, a definition or a parameter. To be two of them is an error."""
    kinds = {x.name: "a class" for x in dynamics.written}
    for kind, table in (("a definition", dynamics.definitions), ("a definition", defined), ("a parameter", declared)):
        for name, node in table.items():
            if name in kinds:
                hint = "initial values go under [initial]" if kinds[name] == "a class" else "keep one of the two"
                fields.error(node.key, f"`{name}` is already {kinds[name]}", hint)
            kinds.setdefault(name, kind)
    return kinds


def _circle_number(rates: list[Parsed]) -> dict[Symbol, Parsed]:
    """A definition of pi, if it occurs only in angles, as in cos(2*pi*t). Elsewhere it is a rate that lacks a value."""
    with_pi = [parsed for parsed in rates if parsed.value.has(_PI)]
    for parsed in with_pi:
        waves = dict.fromkeys(parsed.value.atoms(sin, cos), Dummy())
        if parsed.value.xreplace(waves).has(_PI):
            return {}
    return {_PI: Parsed(Rational(str(math.pi)), with_pi[0].source, (), ())} if with_pi else {}


def _per_class(node: Node | None, space: Namespace) -> dict[Symbol, Node]:
    table = space.fields.table(node).items()
    return {x: child for name, child in table if (x := space.member(name, child.key, space.classes, "a class"))}


def _amounts(nodes: Mapping[Symbol, Node], space: Namespace) -> dict[Symbol, Expr]:
    amounts = {x: space.amount(node) for x, node in nodes.items()}
    return {x: amount for x, amount in amounts.items() if amount is not None}


def _values(table: Mapping[str, Node], space: Namespace) -> dict[Symbol, Expr]:
    values = {}
    for name, node in table.items():
        p = space.member(name, node.key, space.parameters, "a parameter")
        if p and (value := read_value(space.parameters[p], node, space.fields)) is not None:
            values[p] = value
    return values


def _scenario(node: Node, space: Namespace) -> Scenario:
    table = space.fields.table(node)
    names = [p.name for p in space.parameters]
    initial, about = space.fields.take(table, "initial", names), space.fields.take(table, "about", names)
    values = _values({name: child for name, child in table.items() if name not in space.replaced}, space)
    return Scenario(values, _amounts(_per_class(initial, space), space), space.fields.prose(about))


def _changes(node: Node | None, space: Namespace) -> Scenario:
    table = space.fields.named(node)
    initial = {x: table.pop(x.name) for x in space.classes if x.name in table}
    numbers = {name: child for name, child in table.items() if not _needs_define(name, child, space)}
    return Scenario(_values(numbers, space), _amounts(initial, space))


def _needs_define(name: str, node: Node, space: Namespace) -> bool:
    """`--set` gives a parameter a number. Reports an attempt to give it a formula, or to change a definition."""
    formula = "".join(node.text.content.split())
    hint = f'use --define "{name}={formula}"'
    if node.text.file != "--set":
        hint = f'use definitions={{"{name}": "{formula}"}}, which is --define on the command line'
    if symbol(name) in space.definitions:
        space.fields.error(node.key, f"`{name}` is not a parameter, but a definition", hint)
        return True
    if symbol(name) not in space.parameters or plain_number(node) is not None:
        return False
    parsed = space.fields.expression(node, is_number=True)
    if not parsed or parsed.errors or not parsed.names:
        return False
    first = parsed.names[0]
    if not any(symbol(first.content) in names for names in (space.parameters, space.classes, space.definitions)):
        hint = f"give a number; for a formula, {hint}"
    space.fields.error(first, f"`{first.content}` is not a number", hint)
    return True
