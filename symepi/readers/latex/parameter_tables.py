"""What a table says about the parameters of a model: their values, ranges, units and meanings.

The column of symbols is known by the model's own names, and a column of values by its numbers, so the language of
the headings matters only for telling values from other numbers, such as indices of sensitivity.
"""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from symepi.readers.latex.names import name_in
from symepi.readers.latex.quantities import PrintedQuantity, number_of, plain, quantity_in, unit_of_time
from symepi.readers.latex.tables import PrintedTable
from symepi.readers.source import Text


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})", re.IGNORECASE)


_VALUE = _words("val(?:ue|or|eur)|nilai|baseline|default|estimat|nominal|mean\\b|median|fitted")
_SOURCE = _words("ref|source|sumber|fuente|fonte|cit|note|comment|remark")
_UNIT = _words("unit|satuan|dimension|unidad")
_SENSITIVITY = _words("sensiti|sensib|elasti|prcc|inde(?:x|ks)|[ií]ndices")
_OF_PARAMETERS = _words("parameters?.? values|values of (?:the )?(?:model )?param|nilai.param")
_OTHER_NUMBERS = _words(
    r"no\b|s/?n\b|eq|sd\b|se\b|std|standard|error|ci\b|p.val|prior|varian|change|R_?0|step|page|rank"
)
_LOW = _words(r"min(?:imum)?\b|lower(?: bound| limit)?$")
_HIGH = _words(r"max(?:imum)?\b|upper(?: bound| limit)?$")
_RECIPROCAL = re.compile(r"\(?1\)?/\(?(?P<below>[^()]+)\)?|(?P<base>.+)\^\(?-1\)?")
_INITIAL = re.compile(r"(.+)\((?:0|t_0|t=0)\)")
_EMBEDDED = re.compile(r"\$[^$]+\$|\((?:[^()]|\([^()]*\))+\)")
_LONGEST_SYMBOL = 80


@dataclass(frozen=True)
class Subject:
    """What a value is given for: a parameter, its reciprocal, or a class at time 0."""

    name: str
    is_reciprocal: bool = False


@dataclass(frozen=True, eq=False)
class TableEntry:
    subject: Subject
    quantity: PrintedQuantity
    place: Text


@dataclass
class Column:
    """One set of values."""

    heading: str
    entries: list[TableEntry] = field(default_factory=list)


@dataclass
class ParameterTable:
    columns: list[Column] = field(default_factory=list)
    meanings: dict[str, str] = field(default_factory=dict)
    lists_cases: bool = False
    """Whether the symbols are its headings, and each row is a case."""


class Symbols:
    """Finds a model's names in print, where k_E may be kE, and epsilon may be varepsilon."""

    def __init__(self, parameters: Collection[str], classes: Collection[str]) -> None:
        self.parameters = parameters
        self._classes = classes
        names = [*parameters, *classes]
        counts = Counter(map(_key, names))
        self._by_key = {_key(name): name for name in names if counts[_key(name)] == 1}

    def subject(self, printed: str) -> Subject | None:
        if len(printed) > _LONGEST_SYMBOL:
            return None
        compact = plain(printed).replace(" ", "").strip("*:")
        if initial := _INITIAL.fullmatch(compact):
            name = self._name(initial[1])
            return Subject(name) if name and name in self._classes else None
        reciprocal = _RECIPROCAL.fullmatch(compact)
        if reciprocal:
            name = self._name(reciprocal["below"] or reciprocal["base"])
        else:
            exact = name_in(Text.whole(printed, ""))
            name = exact if exact in self.parameters else self._name(compact)
        return Subject(name, bool(reciprocal)) if name and name in self.parameters else None

    def subjects(self, cell: str) -> list[Subject]:
        """Those of `a`, of `a, b`, or of `Rate of recovery (a)`."""
        if subject := self.subject(cell):
            return [subject]
        listed = [self.subject(part) for part in re.split(r"(?<!\\),", cell)]
        if all(listed):
            return [subject for subject in listed if subject]
        embedded = _EMBEDDED.findall(cell)
        if embedded and len(plain(_EMBEDDED.sub("", cell))) > 5 and cell.rstrip(" }").endswith(embedded[-1]):
            is_apposed = embedded[-1][0] == "(" or re.search(r"[,:]\s*\Z", cell[: cell.rindex(embedded[-1])])
            subject = self.subject(embedded[-1].removeprefix("(").removesuffix(")"))
            return [subject] if subject and is_apposed else []
        return []

    def _name(self, compact: str) -> str | None:
        if compact in self.parameters or compact in self._classes:
            return compact
        return self._by_key.get(_key(compact))


def _key(name: str) -> str:
    return re.sub(r"^var|[_^(),]", "", name)


def read_table(table: PrintedTable, symbols: Symbols) -> ParameterTable:
    width = max(map(len, table.rows))
    rows = [row + [row[-1].part(0, 0)] * (width - len(row)) for row in table.rows]
    subjects = [[symbols.subjects(cell.content) for cell in row] for row in rows]
    if sum(map(bool, subjects[0])) > 1 and not any(any(row) for row in subjects[1:]):
        return _cases(rows, subjects[0], symbols)
    counts = [sum(bool(row[column]) for row in subjects) for column in range(width)]
    starts = _symbol_columns(counts, rows[0])
    found = ParameterTable()
    for start, end in zip(starts, [*starts[1:], width], strict=False):
        first = start if start != starts[0] else 0
        block = _Block([row[first:end] for row in rows], [row[start] for row in subjects], start - first, symbols)
        found.meanings |= block.meanings()
        _merge(found.columns, block.columns(table.caption))
    return found


def _symbol_columns(counts: list[int], headings: list[Text]) -> list[int]:
    """The column with the most symbols, and those with the same heading, where a table is set in two halves."""
    if max(counts) == 0:
        return []
    best = counts.index(max(counts))
    heading = plain(headings[best].content)
    return [column for column, count in enumerate(counts) if count and plain(headings[column].content) == heading]


def _merge(columns: list[Column], others: list[Column]) -> None:
    for column, other in zip(columns, others, strict=False):
        column.entries += other.entries
    columns += others[len(columns) :]


def _cases(rows: list[list[Text]], headings: list[list[Subject]], symbols: Symbols) -> ParameterTable:
    found = ParameterTable(lists_cases=True)
    for row in rows[1:]:
        label = "" if headings[0] or quantity_in(row[0]) else plain(row[0].content)
        column = Column(label)
        for cell, subjects in zip(row, headings, strict=True):
            if subjects and (quantity := quantity_in(cell, symbols.parameters)):
                column.entries.append(TableEntry(subjects[0], quantity, cell))
        if len(column.entries) == sum(map(bool, headings)):
            found.columns.append(column)
    return found


class _Block:
    """A column of symbols, and the columns that go with it."""

    def __init__(self, rows: list[list[Text]], subjects: list[list[Subject]], own: int, symbols: Symbols) -> None:
        self._symbols = symbols
        self._own = own
        self._body = [(row, listed) for row, listed in zip(rows, subjects, strict=True) if listed]
        self.headings = [""] * len(rows[0])
        if not subjects[0]:
            self.headings = [plain(cell.content) for cell in rows[0]]
        if len(rows) > 1 and not subjects[0] and not subjects[1] and not rows[1][own].content:
            self.headings = [f"{top} {plain(cell.content)}" for top, cell in zip(self.headings, rows[1], strict=True)]
        self._others = [column for column in range(len(rows[0])) if column != own]
        printed = " ".join(cell.content for row, _ in self._body for cell in row)
        self._has_points = bool(re.search(r"\d\.\d", printed)) and not re.search(r"\b0(?:,|\{,\})\d", printed)

    def meanings(self) -> dict[str, str]:
        """From the column with the most words."""
        columns = [column for column in self._others if not _SOURCE.search(self.headings[column])]
        columns = [column for column in columns if not _UNIT.search(self.headings[column])]
        wordiest = max(columns, key=self._count_words, default=None)
        if len(self._body) < 2 and not any(self.headings):
            return {}
        if wordiest is None or self._count_words(wordiest) < len(self._body) or self._entries(wordiest):
            return {}
        found = {}
        for row, subjects in self._body:
            meaning = plain(row[wordiest].content)[:200]
            for subject in subjects:
                if meaning:
                    found[subject.name] = f"1 / ({meaning})" if subject.is_reciprocal else meaning
        return found

    def columns(self, caption: str) -> list[Column]:
        """Those with values, the ones that are headed so first. Beside indices of sensitivity, only those."""
        has_indices = any(
            self._is_signed(column) or _SENSITIVITY.search(self.headings[column]) for column in self._others
        )
        is_strict = has_indices or bool(_SENSITIVITY.search(caption))
        is_of_values = has_indices or _OF_PARAMETERS.search(caption)
        if is_strict and not is_of_values and sum(bool(self._entries(column)) for column in self._others) < 2:
            return []
        found = []
        for column in self._others:
            if self._holds_values(column) and (not is_strict or _VALUE.search(self.headings[column])):
                found.append(Column(self.headings[column], self._entries(column)))
        found.sort(key=lambda column: not _VALUE.search(column.heading))
        return found + self._bounds()

    def _count_words(self, column: int) -> int:
        return sum(len(re.findall(r"[^\W\d]{4,}", plain(row[column].content))) for row, _ in self._body)

    def _holds_values(self, column: int) -> bool:
        heading = self.headings[column]
        if any(words.search(heading) for words in (_SENSITIVITY, _OTHER_NUMBERS, _LOW, _HIGH)):
            return False
        if (_SOURCE.search(heading) or _UNIT.search(heading)) and not _VALUE.search(heading):
            return False
        cells = [plain(row[column].content) for row, _ in self._body]
        is_numbering = column < self._own and all(cell.rstrip(".").isdigit() for cell in cells)
        with_digits = [cell for cell in cells if re.search(r"\d", cell)]
        entries = self._entries(column)
        is_mostly_read = 2 * len(entries) >= len(with_digits) or _VALUE.search(heading)
        return bool(entries and is_mostly_read) and not self._is_signed(column) and not is_numbering

    def _is_signed(self, column: int) -> bool:
        """No parameter is negative, so such a column holds something else."""
        return any(re.fullmatch(r"[-+]\s*[\d.,]+", plain(row[column].content)) for row, _ in self._body)

    def _entries(self, column: int) -> list[TableEntry]:
        found = []
        for row, subjects in self._body:
            for subject, cell in zip(subjects, _shared_out(row[column], len(subjects)), strict=False):
                if quantity := quantity_in(cell, self._symbols.parameters, self._has_points):
                    found.append(TableEntry(subject, self._with_unit(quantity, row, column), cell))
        return found

    def _with_unit(self, quantity: PrintedQuantity, row: list[Text], column: int) -> PrintedQuantity:
        """From the column of units, or else from the heading."""
        if quantity.time:
            return quantity
        for other in self._others:
            cell = plain(row[other].content)
            if _UNIT.search(self.headings[other]) or (len(cell) < 12 and not re.search(r"[02-9]", cell)):
                if cell == "%" and quantity.value and "%" not in row[column].content:
                    return PrintedQuantity(f"({quantity.value})/100")
                time, is_duration = unit_of_time(cell)
                if time:
                    return replace(quantity, time=time, is_duration=is_duration)
        return replace(quantity, time=unit_of_time(self.headings[column])[0])

    def _bounds(self) -> list[Column]:
        """A column of minima and one of maxima make one of ranges."""
        lows = [column for column in self._others if _LOW.search(self.headings[column])]
        highs = [column for column in self._others if _HIGH.search(self.headings[column])]
        if not lows or not highs:
            return []
        tops = {entry.subject: entry.quantity.value for entry in self._entries(highs[0])}
        ranges = Column("")
        for entry in self._entries(lows[0]):
            low, high = entry.quantity.value, tops.get(entry.subject)
            if low and high and number_of(low) < number_of(high):  # type: ignore[operator]
                ranges.entries.append(replace(entry, quantity=replace(entry.quantity, value=None, range=(low, high))))
        return [ranges]


def _shared_out(cell: Text, count: int) -> list[Text]:
    """For the symbols `a, b`, a cell has a value for each, or one for both."""
    parts = list(re.finditer(r"(?:[^,]|,(?=\d))+", cell.content))
    if count == 1 or len(parts) == 1:
        return [cell] * count
    return [cell.part(*part.span()) for part in parts] if len(parts) == count else []
