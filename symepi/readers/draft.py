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
    title: str = ""
    notices: list[str] = field(default_factory=list)
    is_open: bool = False
    """Whether there may be parameters that `values` does not list. Then only a value confirms a parameter."""
    switches: set[str] = field(default_factory=set)
    """The names whose values only chose a branch, and so are not in the model."""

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
            entry = {"about": node(self.about.get(name, ""))} | ({} if value is None else {"value": node(value)})
            return node(entry, name)

        lines = (piece for x, right in self.equations.items() for piece in (right.saying(f"\n{x}' = "), right))
        return node(
            {
                "name": node(self.title),
                "equations": node(Text.joined([start, *lines])),
                "classes": table({x: self.about[x] for x in self.equations if x in self.about}),
                "definitions": table(self.definitions),
                "parameters": node({name: parameter(name, value) for name, value in self.values.items()}),
                "initial": table(self.initial),
                "history": table(self.history),
            }
        )
