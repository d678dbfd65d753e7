"""Formulas in LaTeX."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

import sympy
from sympy import Expr, Symbol

from symepi.algebra.printing.notation import GREEK, Notation
from symepi.model.lag import Lag
from symepi.model.model import Model
from symepi.report.latex.spellings import model_spellings
from symepi.report.latex.text import marked, name_to_latex

LINE = 39.0
"""The width that a formula may take, in ems."""
MOST_ITEMS = 12
"""In the report of a large model, a longer sum or list is cut short."""
_LARGE = 24
_UNBROKEN = 10.0


class LatexNotation(Notation):
    """A fraction, a root or a bracket that is wider than a line is written so that TeX can break it."""

    def __init__(self, model: Model, spellings: Mapping[Symbol, str], room: float = LINE) -> None:
        constants, variables = model.symbol_order
        super().__init__(constants, [*variables, *map(star_of, variables), *spellings])
        own = {Symbol(name): text for name, text in model_spellings(model).items()}
        self._spellings, self._room = own | dict(spellings), room
        self._is_large = is_large(model)

    def summands(self, terms: Sequence[tuple[Expr, Expr]]) -> list[str]:
        if not self._is_large or len(terms) <= MOST_ITEMS:
            return super().summands(terms)
        first, last = super().summands(terms[:4]), super().summands(terms[-1:])
        return [*first, rf"{last[0][0]} \cdots", *last]

    def symbol(self, symbol: Symbol) -> str:
        if symbol.name.endswith("*"):
            return marked(self.symbol(Symbol(symbol.name[:-1])), "*")
        return self._spellings.get(symbol) or name_to_latex(symbol.name)

    def bracket(self, formula: Expr) -> str:
        inside = self(formula)
        if r"\frac" in inside or r"\sqrt" in inside:
            return rf"\left({inside}\right)" if width(formula) < self._room else rf"\Bigl({inside}\Bigr)"
        if "(" in inside:
            return rf"\bigl({inside}\bigr)"
        return f"({{{inside}}})" if self._room < LINE and width(formula) < _UNBROKEN else f"({inside})"

    def product(self, factors: Sequence[Expr]) -> str:
        written = [self.bracket(factor) if factor.is_Add else self(factor) for factor in factors]
        if self._is_large and len(written) > MOST_ITEMS:
            written[4:-2] = [r"\cdots"]
        gap = r"\penalty5000 " if sum(map(width, factors)) > self._room / 2 and self._room < LINE else ""
        text = written[0]
        for before, after in pairwise(written):
            is_word = r"\mathit" in before[:7] + after[:7]
            text += gap + (r" \cdot " if after[0].isdigit() else r"\," if is_word else " ") + after
        return text

    def quotient(self, above: Sequence[Expr], below: Sequence[Expr]) -> str:
        if sum(map(width, above)) > self._room and sum(map(width, below)) < _UNBROKEN:
            return rf"\frac{{1}}{{{self._bare(below)}}}\,{self.product(above)}"
        if max(sum(map(width, part)) for part in (above, below)) > self._room:
            return rf"{self.product(above)} \Big/\allowbreak \Bigl[{self._bare(below)}\Bigr]"
        return rf"\frac{{{self._bare(above)}}}{{{self._bare(below)}}}"

    def power(self, base: Expr, exponent: Expr) -> str:
        written = self(base) if base.is_Symbol or base.is_Integer else self.bracket(base)
        written = f"({written})" if base.is_Symbol and "^" in written else written
        return f"{written}^{{{exponent if exponent.is_Rational else self(exponent)}}}"

    def root(self, radicand: Expr, index: int) -> str:
        if width(radicand) > self._room:
            return rf"\Bigl[{self(radicand)}\Bigr]^{{1/{index}}}"
        return rf"\sqrt{'' if index == 2 else f'[{index}]'}{{{self(radicand)}}}"

    def call(self, function: str, arguments: Sequence[Expr]) -> str:
        if function == "lag":
            return super().call(function, arguments)
        if function == "volterra":
            return rf"\mathsf{{g}}{self.bracket(arguments[0])}"
        if function == "exp":
            return rf"\mathrm{{e}}^{{{self(arguments[0])}}}"
        if function in ("max", "min"):
            inside = r",\allowbreak\ ".join(map(self, arguments))
            return rf"\{function}\Bigl\{{{inside}\Bigr\}}" if r"\frac" in inside else rf"\{function}\{{{inside}\}}"
        return rf"\{function}{self.bracket(arguments[0])}"

    def _bare(self, factors: Sequence[Expr]) -> str:
        return self(factors[0]) if len(factors) == 1 else self.product(factors)


def is_large(model: Model) -> bool:
    return len(model.classes) > _LARGE


def star_of(symbol: Symbol) -> Symbol:
    """The symbol of an endemic value."""
    return Symbol(f"{symbol.name}*")


def width(formula: Expr) -> float:
    """A generous estimate of the printed width, in ems."""
    if formula.is_Symbol:
        head = re.split(r"[\d_*]", formula.name)[0]
        scripts = formula.name[len(head) :].replace("dfe", "0").replace("star", "*").replace("_", "")
        return (0.68 if head in GREEK else 0.15 + 0.55 * len(head)) + 0.42 * len(scripts)
    if formula.is_Rational:
        return 0.0 if formula == -1 else 0.52 * max(len(str(formula.p)), len(str(formula.q)))
    if formula.is_Add:
        return sum(width(term) + 1.25 for term in formula.args) - 0.4
    if formula.is_Mul:
        below = [f for f in formula.args if f.is_Pow and f.exp.could_extract_minus_sign()]
        return max(sum(width(f) for f in formula.args if f not in below), sum(map(width, below))) + 0.3 * bool(below)
    if formula.is_Pow:
        return width(formula.base) + (
            0 if formula.exp == -1 else 1.0 if formula.exp.is_Rational else width(formula.exp)
        )
    extra = 0.5 if isinstance(formula, sympy.exp) else 2.5 if isinstance(formula, Lag) else 3.0
    return extra + sum(width(argument) + 0.5 for argument in formula.args)
