"""What a reader of another format has found. It becomes a spec, so that one reader judges every model."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from symepi.readers.source import Text
from symepi.readers.spec.document import Node


@dataclass
class Draft:
    """The formulas are in the syntax of a spec, and have their places in the source."""

    source: Text
    equations: dict[str, Text] = field(default_factory=dict)
    definitions: dict[str, Text] = field(default_factory=dict)
    values: dict[str, Text | None] = field(default_factory=dict)
    initial: dict[str, Text] = field(default_factory=dict)
    history: dict[str, Text] = field(default_factory=dict)
    about: dict[str, str] = field(default_factory=dict)
    ranges: dict[str, tuple[Text, Text]] = field(default_factory=dict)
    scenarios: dict[str, dict[str, Text]] = field(default_factory=dict)
    """The values of parameters, and the initial values of classes, in each."""
    title: str = ""
    notices: list[str] = field(default_factory=list)
    is_open: bool = False
    """Whether there may be parameters that `values` does not list. Then only a value confirms a parameter."""
    switches: set[str] = field(default_factory=set)
    """The names whose values only chose a branch or a size, and so are not in the model."""

    def document(self) -> Node:
        start = self.source.part(0, 0)

        def node(value: Text | str | Mapping[str, Node], key: str = "") -> Node:
            if isinstance(value, Mapping):
                return Node(dict(value), start.saying(key), start)
            text = start.saying(value) if isinstance(value, str) else value
            return Node(text.content, text.saying(key), text)

        def table(values: Mapping[str, Text] | Mapping[str, str]) -> Node:
            return node({name: node(value, name) for name, value in values.items()})

        def parameter(name: str, value: Text | None) -> Node:
            entry = {"about": node(self.about.get(name, ""))}
            if value is not None:
                entry["value"] = node(value)
            if name in self.ranges:
                entry["range"] = Node([node(end) for end in self.ranges[name]], start, start)
            return node(entry, name)

        def scenario(name: str, values: Mapping[str, Text]) -> Node:
            entry = {key: node(value, key) for key, value in values.items() if key not in self.equations}
            if initial := {key: value for key, value in values.items() if key in self.equations}:
                entry["initial"] = table(initial)
            return node(entry, name)

        lines = []
        for name, right in self.equations.items():
            lines += [right.saying(f"\n{name}' = "), right]
        return node(
            {
                "name": node(self.title),
                "equations": node(Text.joined([start, *lines])),
                "classes": table({x: self.about[x] for x in self.equations if x in self.about}),
                "definitions": table(self.definitions),
                "parameters": node({name: parameter(name, value) for name, value in self.values.items()}),
                "initial": table(self.initial),
                "scenarios": node({name: scenario(name, values) for name, values in self.scenarios.items()}),
                "history": table(self.history),
            }
        )
