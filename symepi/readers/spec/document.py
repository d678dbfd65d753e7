"""A TOML document whose keys and values know their places, which tomllib does not report."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from symepi.diagnostics import InputError
from symepi.readers.source import Text
from symepi.readers.source_code import refuse_code
from symepi.readers.spec.toml_slips import STRING, repaired, syntax_error

_Path: TypeAlias = tuple[str | int, ...]

_TOKEN = re.compile(
    rf"""(?P<skip>[ \t]+|\#[^\n]*) | (?P<string>{STRING})
      | (?P<mark>[\[\]{{}}=,\n]) | (?P<word>[^\s\[\]{{}}=,\#"']+)""",
    re.VERBOSE | re.DOTALL,
)
_CLAIMS = re.compile(r"^\[\[claims\]\]", re.MULTILINE)
_OTHER_TABLE = re.compile(r"^[ \t]*\[(?!\[claims\]\]|claims\.|shorthand\])[^\n,]*\][ \t]*(?:#|$)", re.MULTILINE)
_CHARACTER = re.compile(r"(?P<joined>\\\s+)|\\u.{4}|\\U.{8}|\\.|.", re.DOTALL)


class WrittenNumber(str):
    """A number as it was written, so that 0.4 can become 2/5."""


@dataclass(slots=True)
class Node:
    """A value, with the text of its key and its own. The children of a table or an array are nodes too."""

    value: "str | dict[str, Node] | list[Node] | None"
    """None stands for what no key of a spec takes: a boolean or a date."""
    key: Text
    text: Text

    @classmethod
    def of(cls, value: object, label: str, key: str = "") -> "Node":
        """A value that comes from Python or from the command line, and is its own source."""
        name, own = Text.whole(key, label), Text.whole(str(value), label)
        if isinstance(value, Mapping):
            return cls({str(k): cls.of(v, label, str(k)) for k, v in value.items()}, name, name)
        if isinstance(value, list | tuple):
            return cls([cls.of(item, label) for item in value], name, own)
        return cls(None if value is None or isinstance(value, bool) else own.content, name, own)


def parse_document(source: str, file: str) -> Node:
    """The TOML as a tree whose keys and values know their places. Raises InputError."""
    whole = Text.whole(source, file)
    try:
        try:
            data = _loads(whole)
        except tomllib.TOMLDecodeError:
            data = _loads(whole := repaired(whole))
        return _node(data, (), _Scanner(whole).scan(), whole.part(0, 0))
    except tomllib.TOMLDecodeError as error:
        refuse_code(Text.whole(source, file))
        raise InputError(syntax_error(str(error), whole)) from None
    except (RecursionError, ValueError):
        raise InputError(whole.error("the file is too deeply nested, or a number too long", "is it a spec?")) from None


def skim_document(source: str, file: str) -> Node | None:
    """Much sooner, without the places and without the claims at its end. None if it needs more care."""
    whole, claims = Text.whole(source, file), _CLAIMS.search(source)
    is_last = claims is not None and not _OTHER_TABLE.search(source, claims.start())
    try:
        data = _loads(whole.part(0, claims.start()) if claims and is_last else whole)
        if any(key.lower() == "control" for key in data):  # its problem keeps places, for messages that come later
            return None
        return _unplaced(data | ({"claims": []} if is_last else {}), whole.part(0, 0))
    except (RecursionError, ValueError):
        return None


def _loads(text: Text) -> dict[str, object]:
    return tomllib.loads(text.content, parse_float=lambda digits: WrittenNumber(digits.replace("_", "")))


def _node(value: object, path: _Path, places: Mapping[_Path, tuple[Text, Text]], parent: Text) -> Node:
    key, text = places.get(path, (parent, parent))
    if isinstance(value, dict):
        return Node({k: _node(v, (*path, k), places, key) for k, v in value.items()}, key, text)
    if isinstance(value, list):
        return Node([_node(item, (*path, n), places, key) for n, item in enumerate(value)], key, text)
    if (content := _scalar(value)) is None:
        return Node(None, key, text)
    return Node(content, key, Text(content, text.file, text.source, _offsets(text, content)))


def _unplaced(value: object, nowhere: Text) -> Node:
    if isinstance(value, dict):
        return Node({key: _unplaced(item, nowhere) for key, item in value.items()}, nowhere, nowhere)
    if isinstance(value, list):
        return Node([_unplaced(item, nowhere) for item in value], nowhere, nowhere)
    content = _scalar(value)
    return Node(content, nowhere, nowhere if content is None else Text.whole(content, nowhere.file))


def _scalar(value: object) -> str | None:
    return value if isinstance(value, str) else WrittenNumber(value) if type(value) is int else None


def _offsets(literal: Text, content: str) -> Sequence[int]:
    """Where in the source each character of the decoded literal stands."""
    if not (raw := literal.content):
        return [literal.offsets[0]] * (len(content) + 1)
    quotes = 3 if raw.startswith(('"""', "'''")) else int(raw.startswith(('"', "'")))
    body = literal.part(quotes + (quotes == 3 and raw[3] == "\n"), len(raw) - quotes)
    if body.content == content:
        return body.offsets
    offsets = [body.offsets[match.start()] for match in _CHARACTER.finditer(body.content) if not match["joined"]]
    return [*(offsets if len(offsets) == len(content) else [literal.offsets[0]] * len(content)), body.offsets[-1]]


class _Scanner:
    """Finds the text of each key and value in a document that is known to be valid."""

    def __init__(self, whole: Text) -> None:
        self._whole = whole
        tokens: Iterator[re.Match[str]] = _TOKEN.finditer(whole.content + "\n")
        self._tokens = [token for token in tokens if not token["skip"]][::-1]
        self._places: dict[_Path, tuple[Text, Text]] = {}
        self._lengths: dict[_Path, int] = {}
        """How many tables each [[array]] has so far."""
        self._last_key = whole

    def scan(self) -> Mapping[_Path, tuple[Text, Text]]:
        table: _Path = ()
        while self._skip("\n"):
            if self._tokens[-1][0] == "[":
                is_array = self._tokens[-2][0] == "["
                self._skip("[")
                table = self._key(())
                self._skip("]")
                if is_array:
                    self._lengths[table] = self._lengths.get(table, 0) + 1
                    table = (*table, self._lengths[table] - 1)
                    self._places[table] = self._last_key, self._last_key
            else:
                self._pair(table)
        return self._places

    def _skip(self, marks: str) -> bool:
        while self._tokens and self._tokens[-1]["mark"] and self._tokens[-1][0] in marks:
            self._tokens.pop()
        return bool(self._tokens)

    def _run(self) -> Text:
        """The words and strings up to the next mark."""
        first = last = self._tokens.pop()
        while not self._tokens[-1]["mark"]:
            last = self._tokens.pop()
        return self._whole.part(first.start(), last.end())

    def _key(self, path: _Path) -> _Path:
        text = self._last_key = self._run()
        nested: object = (
            tomllib.loads(f"{text.content} = 0") if re.search(r"[^\w-]", text.content) else {text.content: 0}
        )
        while isinstance(nested, dict):
            ((name, nested),) = nested.items()
            path = (*path, self._lengths[path] - 1, name) if path in self._lengths else (*path, name)
            self._places.setdefault(path, (text, text))
        return path

    def _pair(self, table: _Path) -> None:
        path = self._key(table)
        self._skip("=")
        self._value(path, self._places[path][0])

    def _value(self, path: _Path, key: Text | None) -> None:
        if not self._tokens[-1]["mark"]:
            text = self._run()
            self._places[path] = (key or text, text)
            return
        is_array, position = self._tokens.pop()[0] == "[", 0
        while self._skip(",\n") and self._tokens[-1][0] not in ("]", "}"):
            if is_array:
                self._value((*path, position), None)
                position += 1
            else:
                self._pair(path)
        self._tokens.pop()
