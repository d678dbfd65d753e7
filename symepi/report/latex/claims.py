"""What the template of the claims calls. A paper's shorthand has nothing to do with the report's abbreviations."""

from collections.abc import Iterable

from sympy import Expr, Symbol

from symepi.algebra.domain import Domain
from symepi.algebra.graphs import reachable
from symepi.algebra.rational.ring import ring_of
from symepi.algebra.scope import Scope
from symepi.check.findings import Finding, Judgement, Review
from symepi.model.model import Model
from symepi.report.claims_wording import (
    cause_numbers,
    derived_digits,
    explained_by,
    numbers_and_others,
    printed_digits,
    sentence,
    setting_words,
    telling_difference,
)
from symepi.report.latex.spellings import model_spellings
from symepi.report.latex.text import Tex, name_to_latex, number, typewriter
from symepi.report.latex.typesetter import Typesetter

_VERDICTS = {"holds": "agrees", "fails": "differs", "threshold-equivalent": "same threshold", "undecided": "undecided"}
_RESULTS = {
    "R0": r"\mathcal{R}_0",
    "printed": r"\mathcal{R}_0^{\mathrm{printed}}",
    "delay.critical": r"\tau_{\mathrm{c}}",
    "delay.frequency": r"\omega_{\mathrm{c}}",
    "bifurcation.critical_r0": r"\mathcal{R}_0^{\mathrm{c}}",
}
_POLYNOMIALS = (".polynomial", ".characteristic")
_MARKS = {"dfe": "{{{}}}^{{0}}", "endemic": "{{{}}}^{{*}}", "initial": "{}(0)", "sensitivity": r"\Upsilon_{{{}}}"}


class ClaimsTypesetter(Typesetter):
    """Sets the findings of a review, with each formula in the paper's own symbols."""

    def __init__(self, review: Review) -> None:
        model = review.model
        names = _names_in(review)
        spellings = _spellings(model, names)
        scope = Scope(Domain(), {}, model.names, ring_of(frozenset()))
        super().__init__(model, scope, {Symbol(name): text for name, text in spellings.items()})
        ids = [claim.id for claim in review.claims]
        self._words = {*model.scenarios, *ids} - {*model.names, *names, *spellings}
        self._slips = [slip.diagnosis for slip in review.slips]
        self._explained: dict[Symbol, Expr] = {}

    split = staticmethod(numbers_and_others)
    difference = staticmethod(telling_difference)
    explained_by = staticmethod(explained_by)

    def verdict(self, judged: Judgement | Finding) -> str:
        """In the words of a referee's report."""
        return _VERDICTS[judged.verdict]

    def label(self, part: Finding) -> Tex:
        """What the part is about: a symbol, or else a phrase."""
        is_name = " " not in part.label and "`" not in part.label and part.printed is not None
        return self.prose(f"`{part.label}`" if is_name else part.label[0].upper() + part.label[1:])

    def setting(self, part: Finding) -> Tex:
        """The scenario and the values for which it was claimed."""
        return self.prose(setting_words(part.setting))

    def sentence(self, words: str) -> Tex:
        return self.prose(sentence(words))

    def cause(self, part: Finding) -> str:
        """The numbers of the slips that would explain it."""
        return cause_numbers(part, self._slips)

    def printed(self, part: Finding) -> Tex:
        """The paper's number, with the digits that it was printed with."""
        mantissa, _, exponent = printed_digits(part.printed).partition("e") if part.printed else ("", "", "")
        return Tex(rf"{mantissa}\times 10^{{{int(exponent)}}}" if exponent else mantissa)

    def derived(self, part: Finding) -> Tex:
        """The right number, with enough digits to compare."""
        return number(part.correct, derived_digits(part))

    def _quoted(self, code: str) -> str:
        return typewriter(code) if code in self._words or code.endswith(_POLYNOMIALS) else super()._quoted(code)

    def _is_known(self, symbol: Symbol) -> bool:
        return True

    def shorthand(self, claim: Judgement, parts: Iterable[Finding]) -> Tex:
        """The definitions that these parts need, other than those that are already on the page."""
        used = _symbols_in(parts)
        needed = reachable({name: value.free_symbols for name, value in claim.shorthand.items()}, used)
        new = {x: value for x, value in claim.shorthand.items() if x in needed and self._explained.get(x) != value}
        self._explained |= new
        return Tex(f"The shorthand is as printed:\n{self.packed(new.items())}" if new else "")


def _spellings(model: Model, names: set[str]) -> dict[str, str]:
    """The LaTeX for the results that a claim can name, such as dfe.S, and for those of `names` that are in brackets."""
    spellings = {name: text for name, text in _RESULTS.items() if name not in model.names}
    spellings |= {f"({name})": text for name, text in _RESULTS.items()}
    for result, form in _MARKS.items():
        spellings |= {f"{result}.{name}": form.format(text) for name, text in model_spellings(model).items()}
    for name in names - spellings.keys():
        if name.startswith("("):
            spellings[name] = name_to_latex(name.strip("()"))
    return spellings


def _names_in(review: Review) -> set[str]:
    symbols: set[Symbol] = set()
    for claim in review.claims:
        symbols |= _symbols_in(claim.parts)
        symbols.update(claim.shorthand)
    return {symbol.name for symbol in symbols}


def _symbols_in(parts: Iterable[Finding]) -> set[Symbol]:
    symbols: set[Symbol] = set()
    for part in parts:
        for formula in _formulas(part):
            symbols |= formula.free_symbols
    return symbols


def _formulas(part: Finding) -> list[Expr]:
    found = (
        part.printed and part.printed.formula,
        part.correct,
        part.factor,
        telling_difference(part),
    )
    return [formula for formula in found if isinstance(formula, Expr)]
