"""An .ode file of XPP as a program."""

import re
from collections.abc import Iterator

from symepi.diagnostics import InputError
from symepi.readers.formulas.typography import plain
from symepi.readers.limits import MAX_BYTES, MAX_CLASSES
from symepi.readers.programs.program import Event, Function, Numeral, Program, Tree
from symepi.readers.programs.xpp_formula import NAME, parse_formula
from symepi.readers.programs.xppaut import cut_values, other_delays, stale_quantities
from symepi.readers.source import Text
from symepi.readers.spec.fields import Fields

_COMMAND = re.compile(r"(?P<word>[A-Za-z]+)\s+(?=[^\s='(/])")
_EQUATION = re.compile(
    rf"""(?: (?P<rate>{NAME})\s*' | d(?P<leibniz>{NAME})\s*/\s*dt | (?P<start>{NAME})\s*\(\s*0\s*\)
           | (?P<map>{NAME})\s*\(\s*t\s*\+\s*1\s*\) | (?P<function>{NAME})\s*\((?P<arguments>[\w\s,]*)\)
           | !?\s*(?P<rule>{NAME}) )\s*=""",
    re.VERBOSE | re.IGNORECASE,
)
_PAIR = re.compile(rf"(?P<name>{NAME})(?:\(0\))?(?:\s*=\s*(?P<value>[^\s,]+))?|[^\s,]")
_ARRAY = re.compile(r"\[(\d{1,6})\.\.(\d{1,6})\]")
_INDEX = re.compile(r"\[\d+\.\.\d+\]|\[j\s*(?P<shift>[-+]\s*\d{1,6})?\]")
_KINDS = ("rate", "rule", "value", "start", "history", "function")
_MOST_NOTICES = 100
_IGNORED = ("aux", "b", "set", "only", "export")
_UNSUPPORTED = {"m": "a Markov chain", "w": "noise", "t": "a table", "v": "an integral equation", "s": "this construct"}


def read_xpp(document: Text) -> Program:
    """Raises InputError."""
    reader = _Reader(document)
    for line in _lines(document):
        with reader.fields.collecting():
            reader.declare(line)
    return reader.program()


class _Reader:
    """A name may be used above its declaration, so the formulas are read last."""

    def __init__(self, document: Text) -> None:
        self.fields, self.document = Fields(), document
        self.names: dict[str, str] = {}
        self.texts: dict[str, dict[str, Text]] = {kind: {} for kind in _KINDS}
        self.arguments: dict[str, tuple[str, ...]] = {}
        self.events: list[Event] = []
        self.derived: set[str] = set()
        """The quantities that are declared with !."""
        self.has_memory = False
        """Whether an option tells XPPAUT to keep the past."""

    def declare(self, line: Text) -> None:
        content = line.content
        if content[0] == "@":
            if re.search(r"\bmeth\w*\s*=\s*d", content, re.IGNORECASE):
                raise _discrete(line)
            self.has_memory |= bool(re.search(r"\bdelay\s*=\s*[0.]*[1-9]", content, re.IGNORECASE))
        elif command := _COMMAND.match(content):
            self._command(command["word"].lower(), line, line.part(command.end()))
        elif not (equation := _EQUATION.match(content)):
            raise InputError(line.error("this line is not understood", "write x'=..., par a=1, init x=1 or f(x)=..."))
        elif equation["map"]:
            raise _discrete(line)
        else:
            kind = next(kind for kind in ("rate", "leibniz", "start", "function", "rule") if equation[kind])
            self._add(kind.replace("leibniz", "rate"), line.part(*equation.span(kind)), line.part(equation.end()))
            if kind == "start" and not _is_array_start(line):
                self.texts["history"][equation[kind].lower()] = line.part(equation.end())
            elif content[0] == "!":
                self.derived.add(equation[kind])
            elif kind == "function":
                self.arguments[equation[kind].lower()] = tuple(re.findall(r"\w+", equation["arguments"].lower()))

    def program(self) -> Program:
        def trees(kind: str) -> Iterator[tuple[str, Tree]]:
            for key, text in self.texts[kind].items():
                with self.fields.collecting():
                    tree = parse_formula(text, spelling, self.fields, self.arguments.get(key, ()))
                    yield key if kind == "function" else spelling(key), tree

        def spelling(key: str) -> str:
            return self.names.get(key, key)

        for key in self.texts["start"].keys() - self.texts["rate"].keys():
            self.fields.error(self.texts["start"][key], f"`{key}` has an initial value, but no equation", "add one")
        rates = dict(trees("rate"))
        starts: dict[str, Tree | None] = {x: Numeral("0", rate.place) for x, rate in rates.items()}
        starts |= dict(trees("start")) | dict(trees("value"))
        functions = {key: Function(tuple(map(spelling, self.arguments[key])), body) for key, body in trees("function")}
        program = Program(self.document, rates, dict(trees("rule")), starts, functions, self.events)
        program.histories = {x: Numeral("0", rate.place) for x, rate in rates.items()} | dict(trees("history"))
        self.fields.finish()
        written = {spelling(key): text for key, text in (self.texts["value"] | self.texts["start"]).items()}
        differences = [
            *self.fields.notices,
            *cut_values(program, {name: text for name, text in written.items() if not _is_array_start(text)}),
            *stale_quantities(program, self.derived),
            *other_delays(program, self.has_memory),
        ]
        program.notices = list(dict.fromkeys(differences))[:_MOST_NOTICES]
        return program

    def _command(self, word: str, line: Text, rest: Text) -> None:
        """XPP knows most commands by their first letter."""
        if word[0] in "pni":
            for pair in _PAIR.finditer(rest.content):
                if not pair["name"]:
                    raise InputError(rest.part(*pair.span()).error("this is out of place", "write a=1, b=2"))
                name = rest.part(*pair.span("name"))
                value = rest.part(*pair.span("value")) if pair["value"] else name.saying("0")
                if re.search(r"\s", pair[0]):
                    message = f"`{name.content}` is taken as {value.content}, but XPPAUT reads 0, or refuses the file"
                    self.fields.notice(name, f"{message}: it allows no space around = here.")
                self._add("start" if word[0] == "i" else "value", name, value)
        elif word[0] == "g":
            self.events.append(Event(f"global, line {line.place.line}"))
        elif word[0] not in "abo" and word not in _IGNORED:
            what = _UNSUPPORTED.get(word[0], "this command")
            raise InputError(line.error(f"{what} is not supported", "give differential equations alone"))

    def _add(self, kind: str, name: Text, value: Text) -> None:
        key = name.content.lower()
        if kind != "start":
            if key in self.names or key in ("t", "pi"):
                raise InputError(name.error(f"`{name.content}` already has a meaning", "XPP ignores the case of names"))
            self.names[key] = name.content
        self.texts[kind][key] = value


def _lines(document: Text) -> Iterator[Text]:
    """Without comments or a final ;, joined where they end in a backslash, and with each array written out."""
    budget = MAX_BYTES // 10 + len(document.content)
    for match in re.finditer(r"(?:\\[ \t]*\n|[^\n])+", document.content):
        line = document.part(*match.span()).replaced(re.compile(r"\\[ \t]*\n"), lambda _: "").stripped()
        if line.content.lower().startswith("#include"):
            raise InputError(line.error("other files are not read", "paste its lines here"))
        line = plain(line.part(0, len(line.content.partition("#")[0].rstrip(" \t;")))).stripped()
        if line.content.lower() in ("done", "d"):
            return
        if line.content[:1] in ("", '"') or (line.content[0] == "%" and not _ARRAY.match(line.content, 1)):
            continue
        if not (array := _ARRAY.search(line.content)):
            yield line
            continue
        indices = range(int(array[1]), int(array[2]) + 1)
        if len(indices) > MAX_CLASSES or (budget := budget - len(indices) * len(line.content)) < 0:
            raise InputError(line.error(f"the model has more than {MAX_CLASSES:,} classes", "shorten the arrays"))
        yield from (_at_index(line, j) for j in indices)


def _is_array_start(text: Text) -> bool:
    """Whether its line is like x[1..4](0)=[j]/4. There XPPAUT evaluates the formula, and sets no history."""
    return bool(re.match(rf"\s*{NAME}{_ARRAY.pattern}\(0\)", text.place.text))


def _at_index(line: Text, j: int) -> Text:
    return line.replaced(_INDEX, lambda index: str(j + int((index["shift"] or "0").replace(" ", ""))))


def _discrete(line: Text) -> InputError:
    return InputError(line.error("this is a discrete map", "symepi analyses differential equations"))
