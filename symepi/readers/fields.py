"""Typed access to a document that records what is wrong and reads on, so that all errors come at once."""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

from sympy import Expr

from symepi.algebra.building import ratio
from symepi.diagnostics import Diagnostic, InputError, listing, suggest
from symepi.readers.document import Node, Number
from symepi.readers.expression import NAME, Parsed, parse_expression
from symepi.readers.source import Text
from symepi.readers.typography import name_of

_MOST_MESSAGES = 100
_MOST_RUNS = 12
_PLAIN = re.compile(r"([0-9]{1,30})(?:\.([0-9]{1,30}))?(?:/([1-9][0-9]{0,29})(?:\.([0-9]{1,30}))?)?")
_NAME = re.compile(NAME)


def plain_number(node: Node) -> Expr | None:
    """Most values look like 0.4 or 1/5.2, and need no parser."""
    if not isinstance(node.value, str) or not (match := _PLAIN.fullmatch(node.value)):
        return None
    top, decimals, bottom, further = match.groups("")
    return ratio(int(top + decimals) * 10 ** len(further), int(bottom + further or 1) * 10 ** len(decimals))


class Fields:
    """Each method takes a node that may be absent, and gives an empty value for one that is absent or bad."""

    def __init__(self) -> None:
        self._errors: list[Diagnostic] = []
        self._notices: list[str] = []
        self._runs: list[str] = []
        self.declared: set[str] = set()
        """The names by which a word such as βSI is taken apart."""

    @property
    def notices(self) -> tuple[str, ...]:
        """What was read in one way, and might have been meant in another."""
        runs = list(dict.fromkeys(self._runs))[:_MOST_RUNS]
        products = [f"Letters side by side are read as products: {listing(runs)}."] if runs else []
        return tuple(dict.fromkeys([*self._notices, *products]))

    def error(self, text: Text, message: str, hint: str) -> None:
        self._record([text.error(message, hint)])

    def notice(self, text: Text, message: str) -> None:
        if len(self._notices) < _MOST_MESSAGES:
            self._notices.append(text.notice(message))

    def note_runs(self, words: Iterable[str]) -> None:
        self._runs += words

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Record what a part of the reading raises, and go on after that part."""
        try:
            yield
        except InputError as error:
            self._record(error.diagnostics)

    def _record(self, errors: Iterable[Diagnostic]) -> None:
        self._errors += errors
        if len(self._errors) > _MOST_MESSAGES:
            self.finish()

    def finish(self) -> None:
        """Raise the errors so far, in the order of the file."""
        if errors := list(dict.fromkeys(self._errors)):
            errors.sort(key=lambda e: (e.place.file, e.place.line, e.place.column) if e.place else ("", 0, 0))
            raise InputError(*errors)

    def table(self, node: Node | None, keys: Collection[str] | None = None) -> dict[str, Node]:
        if node is None:
            return {}
        if not isinstance(node.value, dict):
            self.error(node.text, f"`{node.key.content}` must be a table", "list name = value lines under a [heading]")
            return {}
        table = dict(node.value)
        for key in node.value:
            if keys is not None and key not in keys:
                hint = suggest(key, keys, f"the keys are {listing(keys)}")
                self.error(table.pop(key).key, f"`{key}` is not a key here", hint)
        return table

    def named(self, node: Node | None) -> dict[str, Node]:
        """A table whose keys are names."""
        table: dict[str, Node] = {}
        for key, child in self.table(node).items():
            if not _NAME.fullmatch(name := name_of(key)):
                self.error(child.key, f"`{key}` is not a name", "a name is a letter, then letters, digits and _")
            elif table.setdefault(name, child) is not child:
                self.error(child.key, f"`{name}` is given twice", "keep one of the two")
        return table

    def string(self, node: Node | None) -> Text | None:
        if node is None:
            return None
        if not isinstance(node.value, str) or isinstance(node.value, Number):
            self.error(node.text, "text is expected here", "put it in quotes")
            return None
        return node.text

    def prose(self, node: Node | None) -> str:
        text = node and self.string(node)
        return " ".join(text.content.split()) if text else ""

    def strings(self, node: Node | None) -> list[Text]:
        if node is None:
            return []
        if not isinstance(node.value, list) or not node.value:
            self.error(node.text, f"`{node.key.content}` must be a list that is not empty", 'write ["...", "..."]')
            return []
        return [text for item in node.value if (text := self.string(item))]

    def parse(self, text: Text) -> Parsed:
        parsed = parse_expression(text, is_known=self.declared.__contains__)
        self._record(parsed.errors)
        self.note_runs(parsed.runs)
        return parsed

    def expression(self, node: Node | None) -> Parsed | None:
        if node is None:
            return None
        if not isinstance(node.value, str):
            self.error(node.text, "a number or a formula is expected here", 'write 0.4, or "1/5.2" in quotes')
            return None
        return self.parse(node.text)

    def number(self, node: Node | None) -> Expr | None:
        """A constant that is not negative."""
        if node is None:
            return None
        if (value := plain_number(node)) is not None:
            return value
        if (parsed := self.expression(node)) is None or parsed.errors:
            return None
        if names := [*parsed.names, *(name for name, _ in parsed.timed)]:
            hint = "give a number; a formula in other parameters belongs in [definitions]"
            self.error(names[0], f"`{names[0].content}` is not a number", hint)
        elif (size := float(parsed.value)) < 0:
            self.error(parsed.text, "this value is negative", "parameters are positive; put the sign in the equations")
        elif parsed.value and not 1e-100 < size < 1e100:
            self.error(parsed.text, "this value is outside 1e-100 to 1e100", "rescale the model")
        else:
            return parsed.value
        return None
