"""What the templates call to put formulas on the page."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import groupby
from typing import TypeAlias

import sympy
from sympy import Expr, Symbol

from symepi.algebra.printing.formulas import definitions_for, length
from symepi.algebra.printing.notation import Indeterminate
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import CONSTANT, Matrix, Row
from symepi.analysis.statements.proof import Sign
from symepi.model.model import Model
from symepi.model.terms import Term, shape_expression
from symepi.readers.formulas.expression import parse_expression
from symepi.readers.source import Text
from symepi.report.latex.notation import LINE, MOST_ITEMS, LatexNotation, is_large, star_of, width
from symepi.report.latex.text import Tex, escape, marked, number, typewriter
from symepi.report.totals import gathered, in_denominators, named_totals, shown_with_totals

Formula: TypeAlias = Expr | RationalFunction
Cell: TypeAlias = Formula | str
"""A string is LaTeX for math mode, from a template."""

_LONGEST = 2_000
_LONGEST_TEXT = 900
_UNBROKEN = LINE - 5
_BROKEN_ROOM = 28.0
_DENSE_CLASSES = 10
_SHRUNK = 1.75
_LISTED_ENTRIES = 80
_FEW_TERMS = 8


class Typesetter:
    """Keeps track of the abbreviations that it has printed, so that each is defined once, after its first use."""

    def __init__(self, model: Model, scope: Scope, spellings: Mapping[Symbol, str]) -> None:
        self._scope, self._totals = scope, named_totals(model)
        self._model, self._spellings = model, dict(spellings)
        self.is_large = is_large(model)
        self._notation = LatexNotation(model, spellings)
        self._breakable = LatexNotation(model, spellings, _BROKEN_ROOM)
        self._known = {*map(Symbol, model.names), *scope.definitions}
        self._shown: dict[RationalFunction, Expr] = {}
        self._defined: set[Symbol] = set()
        self._used: set[Symbol] = set()
        self._renamed: dict[Symbol, Symbol] = {}

    def expression(self, formula: Formula) -> Expr:
        if isinstance(formula, RationalFunction):
            if formula not in self._shown:  # a formula is measured several times before it is printed
                self._shown[formula] = shown_with_totals(formula, self._totals, self._scope)
            formula = self._shown[formula]
        return in_denominators(formula, self._totals).xreplace(self._renamed)

    def gathered(self, formula: Formula) -> Expr:
        """A right side with its fractions joined and its totals named, if it is longer than a few terms."""
        expression = self.expression(formula)
        if self.is_large or length(expression) <= _FEW_TERMS:
            return expression
        return gathered(expression, self._totals)

    def spell(self, symbol: Symbol, text: str) -> None:
        """Say how a name prints that the report brings in on its way."""
        self._spellings[symbol] = text
        self._notation = LatexNotation(self._model, self._spellings)
        self._breakable = LatexNotation(self._model, self._spellings, _BROKEN_ROOM)

    def math(self, cell: Cell) -> Tex:
        if isinstance(cell, str):
            return Tex(cell)
        formula = self.expression(cell)
        if not self.is_printable(formula):
            return Tex(r"\text{(too long to print)}")
        self._used |= formula.free_symbols
        return Tex((self._breakable if width(formula) > _UNBROKEN else self._notation)(formula))

    def is_printable(self, cell: Formula) -> bool:
        formula = self.expression(cell)
        return length(formula) <= _LONGEST and not (self.is_large and len(self._notation(formula)) > _LONGEST_TEXT)

    def marked(self, symbol: Symbol, mark: str) -> Tex:
        return Tex(marked(self.math(symbol), mark))

    def primed(self, symbol: Symbol) -> Tex:
        written = self.math(symbol)
        return Tex(f"{{{written}}}'" if "^" in written else f"{written}'")

    def in_powers(self, formula: Expr, x: Symbol) -> Expr:
        return formula.xreplace({x: Indeterminate(x.name)})

    def fits(self, formula: Formula, lines: float) -> bool:
        return width(self.expression(formula)) <= lines * LINE

    def equations(self, model: Model) -> Tex:
        rows = [(rf"\frac{{d{self.math(x)}}}{{dt}}", right) for x, right in model.written.items()]
        shown = self.aligned(rows, "," if model.definitions else ".", numbered=True)
        return Tex(f"{shown}\nwith\n{self.packed(model.definitions.items())}") if model.definitions else shown

    def starred(self, symbols: Iterable[Symbol]) -> Tex:
        """From now on, these symbols and no others stand for their endemic values."""
        self._renamed = {symbol: star_of(symbol) for symbol in symbols}
        self._renamed |= {
            N: star_of(N) for whole, N in self._totals.items() if not self._renamed.keys().isdisjoint(whole.args)
        }
        return Tex("")

    def sign(self, claim: Sign) -> Tex:
        return Tex(f"${self.quantity(claim)} {'>' if claim.direction > 0 else '<'} 0$")

    def quantity(self, claim: Sign) -> Tex:
        if not isinstance(claim.quantity, str):
            return self.math(claim.quantity)
        name = re.sub(r"^([ac])(\d*)$", r"\\mathsf{\1}_{\2}", claim.quantity).removesuffix("_{}")
        return Tex(re.sub(r"Delta_(\d+)", r"\\Delta_{\1}", name).replace("Re'", r"\mathcal{R}_{\mathrm{e}}'"))

    def assignments(self, values: Mapping[str, Fraction]) -> Tex:
        return self.series(f"{self._notation(Symbol(p))} = {self.value(sympy.Rational(x))}" for p, x in values.items())

    def inline(self, cell: Cell) -> Tex:
        return Tex(f"${self.math(cell)}$")

    def prose(self, sentence: str) -> Tex:
        """One of the engine's sentences. What stands in backticks becomes mathematics if it is a formula."""
        parts = sentence.split("`")
        parts[1::2] = map(self._quoted, parts[1::2])
        parts[::2] = map(_words, parts[::2])
        return Tex("".join(parts))

    def series(self, cells: Iterable[Cell]) -> Tex:
        """$a$, $b$ and $c$."""
        listed = list(cells)
        if self.is_large and len(listed) > MOST_ITEMS:
            listed[4:-1] = [r"\dots"]
        *others, last = [self.inline(cell) for cell in listed]
        return Tex(f"{', '.join(others)} and {last}" if others else last)

    def cell(self, formula: Formula) -> Tex:
        """For a table: a formula that breaks, or shrinks, to the width of its column."""
        expression = self.expression(formula)
        if all(width(term) < LINE / 2 for term in sympy.Add.make_args(expression)) or width(expression) > _UNBROKEN:
            return Tex(rf"$\displaystyle {self.math(expression)}$")
        return Tex(rf"$\symepifitted{{{self.math(expression)}}}$")

    def terms(self, terms: Iterable[Term], direction: int = 1) -> Expr:
        """A right side, term by term."""
        return sympy.Add(
            *(sympy.Mul(direction * t.direction, self.expression(t.size), shape_expression(t.shape)) for t in terms)
        )

    def combination(self, form: Row) -> Expr:
        """A linear form in the classes."""
        weights = {key: self.expression(weight) for key, weight in form.items()}
        return sympy.Add(*(weight if key == CONSTANT else weight * key for key, weight in weights.items()))

    def linear_terms(self, function: RationalFunction, symbols: Iterable[Symbol]) -> list[tuple[Expr, Expr]]:
        """A linear form in the symbols, as the terms that `sum` takes."""
        return [(self.expression(function.partial(x)), x) for x in symbols if x in function.symbols]

    def linear_factor(self, x: Symbol, constant: RationalFunction) -> Tex:
        rest = self.math(constant)
        body = f"{self.math(x)} {rest}" if rest.startswith("-") else f"{self.math(x)} + {rest}"
        return (
            self.math(x)
            if not constant
            else Tex(rf"\bigl({body}\bigr)" if "(" in body or r"\frac" in body else f"({body})")
        )

    def factors(self, name: str, factors: Sequence[str]) -> Tex:
        """A product, with equal factors as powers, that may break between them."""
        powers = (factor if n == 1 else f"{factor}^{{{n}}}" for factor, n in Counter(factors).items())
        body = r"\allowbreak\,".join(powers)
        return Tex(rf"\begin{{symepiformula}}$\displaystyle {name} = {body}.$\end{{symepiformula}}")

    def sum(self, name: str, terms: Iterable[Sequence[Expr]], sign: str = "+") -> Tex:
        """Each term is a coefficient and a factor. They keep their order, and the lines break between them."""
        written, widths = [], []
        for term in self.shortened(terms):
            own_sign, parts = _signed(term, sign)
            is_bracketed = [isinstance(part, sympy.Add) and (len(parts) > 1 or own_sign == "-") for part in parts]
            texts = (
                self._notation.bracket(p) if self.math(p) and b else self.math(p)
                for p, b in zip(parts, is_bracketed, strict=True)
            )
            written.append(f"{own_sign} " + r"\,".join(texts))
            widths.append(1.5 + sum(map(self.width, parts)))
        written[0] = written[0].removeprefix("+ ")
        if max(widths) > LINE - 4:
            return Tex(rf"\begin{{symepiformula}}$\displaystyle {name} = {' '.join(written)}.$\end{{symepiformula}}")
        lines = [" ".join(line) for line in _filled(written, widths, LINE - 3)]
        return Tex(f"\\begin{{align*}}\n{name} &= " + " \\\\\n&\\quad ".join(lines) + ".\n\\end{align*}")

    def width(self, cell: Cell) -> float:
        """A formula that is written so as to break counts as wider than any line."""
        if isinstance(cell, str):
            return min(len(cell) * 0.3, 7.0)
        estimate = width(self.expression(cell))
        if estimate > _UNBROKEN and not self.is_printable(cell):
            return 10.0
        return estimate if estimate <= _UNBROKEN else max(estimate, 2 * LINE)

    def define(self, symbols: Iterable[Symbol]) -> Tex:
        """Note that the text itself defines these."""
        self._defined |= set(symbols)
        return Tex("")

    def are_new(self, symbols: Collection[Symbol]) -> bool:
        """Whether one of these has been printed, and none has been defined yet."""
        return not self._used.isdisjoint(symbols) and self._defined.isdisjoint(symbols)

    def ahead(self, formula: Formula) -> str:
        """A formula whose abbreviations a later section will define."""
        return self._notation(self.expression(formula))

    def display(self, *sides: Cell, end: str = ".", label: str = "", last: str = "=") -> Tex:
        """One chain of equalities, whose `last` link may be another relation."""
        if len(sides) > 2 and last == "=" and self.math(sides[-1]) == self.math(sides[-2]):
            sides = sides[:-1]
        *before, final = map(self.math, sides)
        body = f"{' = '.join(before)} {last} {final}{end}" if before else f"{final}{end}"
        mark = rf"\label{{{label}}}" if label else ""
        if (
            self._row_width(sides) > LINE
            and len(sides) > 2
            and all(self._row_width((sides[0], s)) <= LINE - 2 for s in sides[1:])
        ):
            lines = "".join(f" &= {side} \\notag \\\\\n" for side in before[1:])
            name = "align" if label else "align*"
            return Tex(f"\\begin{{{name}}}\n{self.math(sides[0])}{lines} &{last} {final}{end}{mark}\n\\end{{{name}}}")
        if self._row_width(sides) > LINE:
            tag = rf"\refstepcounter{{equation}}{mark}\hfill(\theequation)" if label else ""
            return Tex(rf"\begin{{symepiformula}}$\displaystyle {body}${tag}\end{{symepiformula}}")
        name = "equation" if label else "equation*"
        return Tex(f"\\begin{{{name}}}{mark}\n{body}\n\\end{{{name}}}")

    def aligned(self, rows: Iterable[Sequence[Cell]], end: str = ".", numbered: bool = False) -> Tex:
        """One equation on each line."""
        table = self.shortened(rows)
        ends = [","] * (len(table) - 1) + [end]
        if max(map(self._row_width, table)) > LINE - 2:
            return Tex("\n".join(self.display(*row, end=mark) for row, mark in zip(table, ends, strict=True)))
        lines = [
            f"{self.math(a)} &= {' = '.join(map(self.math, b))}{mark}" if b else rf"&\quad {self.math(a)}\notag"
            for (a, *b), mark in zip(table, ends, strict=True)
        ]
        name = "align" if numbered else "align*"
        return Tex(f"\\begin{{{name}}}\n" + " \\\\\n".join(lines) + f"\n\\end{{{name}}}")

    def packed(self, rows: Iterable[Sequence[Cell]], end: str = ".") -> Tex:
        """Short equations, as many on a line as fit."""
        table = self.shortened(rows)
        if len(table) == 1:
            return self.display(*table[0], end=end)
        if max(map(self._row_width, table)) > LINE:
            runs = [list(run) for _, run in groupby(table, lambda row: self._row_width(row) > LINE and id(row))]
            return Tex("\n".join(self.packed(run, end if run is runs[-1] else ",") for run in runs))
        lines = _filled(
            [" = ".join(map(self.math, row)) for row in table], [self._row_width(r) + 2 for r in table], LINE + 2
        )
        body = ", \\\\\n".join(r", \qquad ".join(line) for line in lines)
        return Tex(f"\\begin{{gather*}}\n{body}{end}\n\\end{{gather*}}")

    def shortened(self, rows: Iterable[Sequence[Cell]]) -> list[tuple[Cell, ...]]:
        table = [tuple(row) for row in rows]
        if self.is_large and len(table) > MOST_ITEMS:
            table[MOST_ITEMS - 4 : -1] = [(rf"\text{{({len(table) - MOST_ITEMS + 3} more)}}",)]
        return table

    def where(self, opening: str = "Here") -> Tex:
        """The definitions of the abbreviations that have been used and not yet defined."""
        names = definitions_for(self._used - self._defined, self._scope, keep=self._defined)
        needed = {name: self._scope.definitions[name] for name in names}
        self._defined |= needed.keys()
        if 0 < sum(self._row_width(row) for row in needed.items()) < LINE * 0.7:
            rows = [f"{self.math(name)} = {self.math(formula)}" for name, formula in needed.items()]
            if not any(r"\frac" in row for row in rows):
                return Tex(f"{opening} {self.series(rows)}.")
        return Tex(f"{opening}\n{self.packed(needed.items())}" if needed else "")

    def matrix(self, name: str, matrix: Matrix, end: str = ".") -> Tex:
        """The whole matrix where it fits the line, shrunk a little if need be; else its entries other than zero."""
        labels = matrix.labels
        if self.is_narrow(matrix):
            return Tex(f"\\begin{{equation*}}\n\\symepifitted{{{name} = {self.grid(matrix)}{end}}}\n\\end{{equation*}}")
        entries = matrix.entries()
        if len(entries) > _LISTED_ENTRIES:
            return Tex(f"${name}$, of order {len(labels)}, whose {len(entries)} entries are too many to print{end}")
        rows = [(f"[{name}]_{{{self.math(i)},{self.math(j)}}}", entry) for i, j, entry in entries]
        return Tex(f"${name}$, whose entries other than zero are\n{self.packed(rows, end)}")

    def is_narrow(self, matrix: Matrix, shrunk: float = _SHRUNK) -> bool:
        """Whether the whole matrix fits the line, if it may be shrunk by this factor."""
        return len(matrix.labels) <= _DENSE_CLASSES and self.matrix_width(matrix) <= LINE * shrunk

    def matrices(self, first: str, a: Matrix, second: str, b: Matrix) -> Tex:
        if len(a.labels) > _DENSE_CLASSES or self.matrix_width(a) + self.matrix_width(b) > LINE - 4:
            return Tex(f"{self.matrix(first, a, ',')}\nand\n{self.matrix(second, b)}")
        return Tex(
            f"\\begin{{equation*}}\n{first} = {self.grid(a)}, \\qquad {second} = {self.grid(b)}.\n\\end{{equation*}}"
        )

    def grid(self, matrix: Matrix) -> str:
        rows = [" & ".join(self.math(matrix[i, j]) for j in matrix.labels) for i in matrix.labels]
        gap = r" \\[2ex] " if any(r"\frac" in row for row in rows) else r" \\ "
        return r"\begin{pmatrix} " + gap.join(rows).replace(r"\frac", r"\dfrac") + r" \end{pmatrix}"

    def matrix_width(self, matrix: Matrix) -> float:
        return 4 + sum(1.5 + max(self.width(matrix[i, j]) for i in matrix.labels) for j in matrix.labels)

    def value(self, value: Expr | None) -> Tex:
        """An exact value the way it was most likely typed: a short decimal, or else a fraction."""
        if value is None or (value.is_Rational and sympy.Rational(f"{float(value):.12g}") == value):
            return number(None if value is None else float(value), 12)
        if value.is_Rational and max(value.p, value.q) < 10**6:
            return Tex(f"{value.p}/{value.q}")
        return number(float(value)) if value.is_number else self.math(value)

    def _quoted(self, code: str) -> str:
        if not code.isascii():  # the user's own text, as it was pasted
            return typewriter(code)
        parts = re.split(r" ([=>]) ", code)
        sides = [parse_expression(Text.whole(side, ""), in_claim=True) for side in parts[::2]]
        if any(side.errors or not all(map(self._is_known, side.value.free_symbols)) for side in sides):
            return typewriter(code)
        is_decimal = re.compile(r"[\d.]+").fullmatch
        parts[::2] = (
            t if is_decimal(t) else self._breakable(side.value) for t, side in zip(parts[::2], sides, strict=True)
        )
        return f"${' '.join(parts)}$"

    def _is_known(self, symbol: Symbol) -> bool:
        return symbol in self._known or symbol.name.startswith("Delta_")

    def _row_width(self, sides: Sequence[Cell]) -> float:
        return sum(self.width(side) + 1.4 for side in sides) - 1.4


def _signed(factors: Sequence[Cell], sign: str) -> tuple[str, list[Cell]]:
    """The sign of a term with those of its factors taken into it, and the factors other than 1."""
    parts = []
    for factor in factors:
        if isinstance(factor, Expr) and factor.as_coeff_Mul()[0].is_negative:
            sign, factor = "+" if sign == "-" else "-", -factor
        parts.append(factor)
    return sign, [part for part in parts if part != 1] or parts[:1]


def _filled(items: Sequence[str], widths: Sequence[float], room: float) -> list[list[str]]:
    """As many on each line as fit."""
    lines: list[list[str]] = []
    free = -1.0
    for item, needed in zip(items, widths, strict=True):
        if (free := free - needed) < 0:
            lines.append([])
            free = room - needed
        lines[-1].append(item)
    return lines


def _words(text: str) -> str:
    parts = re.split(r"\bR0\b((?: [<=>] 1\b)?)", text)
    parts[::2], parts[1::2] = map(escape, parts[::2]), (rf"$\mathcal{{R}}_0{relation}$" for relation in parts[1::2])
    return "".join(parts)
