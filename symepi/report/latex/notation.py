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
        """In a large model, a long sum keeps its first terms and its last."""
        if not self._is_large or len(terms) <= MOST_ITEMS:
            return super().summands(terms)
        first, last = super().summands(terms[:4]), super().summands(terms[-1:])
        return [*first, rf"{last[0][0]} \cdots", *last]

    def symbol(self, symbol: Symbol) -> str:
        """As the report spells it. A name that ends in * is an endemic value."""
        if symbol.name.endswith("*"):
            return marked(self.symbol(Symbol(symbol.name[:-1])), "*")
        return self._spellings.get(symbol) or name_to_latex(symbol.name)

    def bracket(self, formula: Expr) -> str:
        """TeX cannot break a line between brackets that grow, so a wide formula gets brackets of a fixed size."""
        inside = self(formula)
        if r"\frac" in inside or r"\sqrt" in inside:
            return rf"\left({inside}\right)" if width(formula) < self._room else rf"\Bigl({inside}\Bigr)"
        if "(" in inside:
            return rf"\bigl({inside}\bigr)"
        return f"({{{inside}}})" if self._room < LINE and width(formula) < _UNBROKEN else f"({inside})"

    def product(self, factors: Sequence[Expr]) -> str:
        """In a narrow column, a long product may break between its factors."""
        written = [self.bracket(factor) if factor.is_Add else self(factor) for factor in factors]
        if self._is_large and len(written) > MOST_ITEMS:
            written[4:-2] = [r"\cdots"]
        may_break = self._room < LINE and sum(map(width, factors)) > self._room / 2
        text = written[0]
        for before, after in pairwise(written):
            if may_break:
                text += r"\penalty5000 "
            text += _between(before, after) + after
        return text

    def quotient(self, above: Sequence[Expr], below: Sequence[Expr]) -> str:
        """A fraction; or, if that is too wide, 1/b times the numerator, or a quotient with a slash."""
        if sum(map(width, above)) > self._room and sum(map(width, below)) < _UNBROKEN:
            return rf"\frac{{1}}{{{self._bare(below)}}}\,{self.product(above)}"
        if max(sum(map(width, part)) for part in (above, below)) > self._room:
            return rf"{self.product(above)} \Big/\allowbreak \Bigl[{self._bare(below)}\Bigr]"
        return rf"\frac{{{self._bare(above)}}}{{{self._bare(below)}}}"

    def power(self, base: Expr, exponent: Expr) -> str:
        """A symbol that has a superscript of its own is put in brackets."""
        written = self(base) if base.is_Symbol or base.is_Integer else self.bracket(base)
        written = f"({written})" if base.is_Symbol and "^" in written else written
        return f"{written}^{{{exponent if exponent.is_Rational else self(exponent)}}}"

    def root(self, radicand: Expr, index: int) -> str:
        """One that is too wide for a radical sign is written as a power."""
        if width(radicand) > self._room:
            return rf"\Bigl[{self(radicand)}\Bigr]^{{1/{index}}}"
        return rf"\sqrt{'' if index == 2 else f'[{index}]'}{{{self(radicand)}}}"

    def call(self, function: str, arguments: Sequence[Expr]) -> str:
        """Volterra's function is written g, and exp as a power of e."""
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


def _between(before: str, after: str) -> str:
    """What parts two factors: a dot before a number, and a thin space beside a name of several letters."""
    if after[0].isdigit():
        return r" \cdot "
    if r"\mathit" in before[:7] + after[:7]:
        return r"\,"
    return " "


def is_large(model: Model) -> bool:
    """Whether long sums and lists are cut short in its report."""
    return len(model.classes) > _LARGE


def star_of(symbol: Symbol) -> Symbol:
    """The symbol of an endemic value."""
    return Symbol(f"{symbol.name}*")


def width(formula: Expr) -> float:
    """A generous estimate of the printed width, in ems."""
    if formula.is_Symbol:
        return _name_width(formula.name)
    if formula.is_Rational:
        return 0.0 if formula == -1 else 0.52 * max(len(str(formula.p)), len(str(formula.q)))
    if formula.is_Add:
        return sum(width(term) + 1.25 for term in formula.args) - 0.4
    if formula.is_Mul:
        return _fraction_width(formula.args)
    if formula.is_Pow:
        return width(formula.base) + _exponent_width(formula.exp)
    arguments = sum(width(argument) + 0.5 for argument in formula.args)
    if isinstance(formula, sympy.exp):
        return 0.5 + arguments
    if isinstance(formula, Lag):
        return 2.5 + arguments
    return 3.0 + arguments


def _name_width(name: str) -> float:
    head = re.split(r"[\d_*]", name)[0]
    scripts = name[len(head) :].replace("dfe", "0").replace("star", "*").replace("_", "")
    letters = 0.68 if head in GREEK else 0.15 + 0.55 * len(head)
    return letters + 0.42 * len(scripts)


def _fraction_width(factors: Sequence[Expr]) -> float:
    """That of the wider of numerator and denominator."""
    below = [factor for factor in factors if factor.is_Pow and factor.exp.could_extract_minus_sign()]
    above = sum(width(factor) for factor in factors if factor not in below)
    if not below:
        return above
    return max(above, sum(map(width, below))) + 0.3


def _exponent_width(exponent: Expr) -> float:
    if exponent == -1:
        return 0.0
    if exponent.is_Rational:
        return 1.0
    return width(exponent)
