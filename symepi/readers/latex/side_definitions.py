"""The definitions, values and initial values that belong to a system."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from symepi.diagnostics import InputError
from symepi.readers.latex.formula import respell
from symepi.readers.latex.left_sides import has_derivative
from symepi.readers.latex.rows import DisplayLine
from symepi.readers.latex.systems import NEAR, DisplayedSystem, Passage, summands


class SideDefinitions:
    """A paper says much else that looks like a definition: a special case, an equilibrium, another model's total.

    So what is not displayed with the system counts only if it stands near it, or else is in terms of its classes.
    """

    def __init__(self, system: DisplayedSystem, systems: list[DisplayedSystem], passages: list[Passage]) -> None:
        self._classes = system.equations.keys()
        self._own = set(system.rows)
        foreign = {row for other in systems if other is not system for row in other.rows}
        later = min((other.start for other in systems if other.start > system.end), default=system.end + NEAR)
        after = [p for p in passages if system.start <= p.display.position <= min(later, system.end + NEAR)]
        before = [p for p in passages if system.start - NEAR // 3 <= p.display.position < system.start]
        near = [row for p in (*after, *reversed(before)) for row in p.rows if row not in foreign]
        self._near = set(near)
        self._candidates: dict[str, list[DisplayLine]] = {}
        self.initial: dict[str, DisplayLine] = {}
        for row in self._definitions([*system.rows, *near, *(row for passage in passages for row in passage.rows)]):
            assert row.left
            if row.left.kind == "definition":
                self._candidates.setdefault(row.left.name, []).append(row)
            elif row.left.kind == "initial" and self._is_near(row):
                self.initial.setdefault(row.left.name, row)
        self._chosen: dict[str, DisplayLine | None] = {}

    def of(self, name: str) -> DisplayLine | None:
        if name not in self._chosen:
            self._chosen[name] = self._choice(name)
        return self._chosen[name]

    def is_displayed_with(self, row: DisplayLine) -> bool:
        return row in self._own

    def _is_near(self, row: DisplayLine) -> bool:
        return row in self._own or row in self._near

    def _definitions(self, rows: list[DisplayLine]) -> Iterator[DisplayLine]:
        """S + I + R = N is turned round."""
        for row in dict.fromkeys(rows):
            if row.left:
                yield row
            elif len(row.sides) == 2 and summands(turned := replace(row, sides=row.sides[::-1])):
                for group in (self._own, self._near):
                    group |= {turned} if row in group else set()
                yield turned

    def _choice(self, name: str) -> DisplayLine | None:
        rows = [row for row in self._candidates.get(name, ()) if not has_derivative(row.sides[1])]
        names = {row: self._names(row) for row in rows}
        usable = [row for row in rows if self.is_displayed_with(row) or names[row] is not None]
        usable = [row for row in usable if self._is_whole(row) and name not in (names[row] or ())]
        varying = [row for row in usable if not self._classes.isdisjoint(names[row] or ())]
        near = [row for row in usable if self._is_near(row) and row.sides[-1].content != "0"]
        # Elsewhere, a formula in the classes that the document gives once is a definition, and not a step of algebra.
        far = [row for row in varying if summands(row) or len(rows) == 1] if name not in self._classes else []
        agreed = near if len({frozenset(names[row] or ()) or row.sides[1].content for row in near}) == 1 else []
        own = [row for row in usable if self.is_displayed_with(row)]
        return next(iter(own or [row for row in varying if self._is_near(row)] or far or agreed), None)

    def _is_whole(self, row: DisplayLine) -> bool:
        """N = S + I + R says nothing of a system that leaves out R."""
        parts = [part in self._classes for part in summands(row)]
        return all(parts) or (not any(parts) and not any(part[0].isupper() for part in summands(row)))

    def _names(self, row: DisplayLine) -> set[str] | None:
        with suppress(InputError):
            words = respell(row.sides[1], self._classes.__contains__).content.replace("(", " ").split()
            names = {word for word in words if word[0].isalpha()}
            return None if any(name.endswith("_star") for name in names) else names
        return None
