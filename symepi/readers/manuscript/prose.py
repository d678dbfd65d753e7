"""What the words around a formula say about it.

The words are English, Indonesian, Spanish, Portuguese and French. They only order the readings of a formula, and
decide whether one that holds under none may be called wrong. So in another language less is accused, and no more.
"""

import re
from dataclasses import dataclass

from symepi.model.claims import StateName

_SENTENCE = 500
_PARAGRAPH = 1_500
"""The most characters that are looked at."""

_SENTENCE_END = re.compile(
    r"""(?<!\bal)(?<!\bEq)(?<!\bFig)[.!?]
        (?:[$\s}] | \\\] | \\(?:end|label|tag)\{[^{}]{0,40}\}){1,12}
        (?=[A-Z*\#] | \\(?:sub)*section | \\item | \\begin\{(?:theorem|proof|lemma))""",
    re.VERBOSE,
)
_LAST_STOP = 60
"""How far before its end a display may have the stop of its sentence."""
_PARAGRAPH_END = re.compile(r"\n[ \t]*\n(?!\s*(?:[a-z]|\$\$))|\\(?:sub)*section|\\caption|\\item\b")
_STATE = re.compile(
    r"""(?P<dfe>[a-z]-{1,2}free\b | (?:disease|infection|virus)\sfree | \bDFE\b | non[-\s]?end[eé]mi | bebas\s[pvi]
              | li[bv]re\sd[eao]\s | sans\smaladie | uninfected\s(?:steady|equilibri))
      | (?P<endemic>end[eéê]mi | chronic | (?:infected|interior|positive)\s(?:steady|equilibri))""",
    re.VERBOSE | re.IGNORECASE,
)
_QUALIFICATION = re.compile(
    r"""(?:absence\sof|without|ausencia\sde|tanpa|(?<!\\)\bsin|\bsem|\bsans)\s
            (?!(?:the\s|any\s)?(?:disease|infect|loss|factors|penyakit|enfermedad|maladie))
      | \bno\s(?:vacc|control|treat|interven|quarant|isolat) | (?:special|particular|limiting)\scase | kasus\skhusus
      | neglect | negligible | \bignor | approximat | reduces\sto | \\ll\b | \\gg\b | \\to\b | \\iff\b""",
    re.VERBOSE | re.IGNORECASE,
)
_QUOTATION = re.compile(r"\\cite|\[@|\[\d+\]|et\sal\b|\bdkk\b", re.IGNORECASE)
_THRESHOLD = re.compile(r"bifur[ck]a|critical|kritis|\bfold\b|hopf|turning point", re.IGNORECASE)
_CHARACTERISTIC = re.compile(r"[ck]h?ara[ck]t[eé]r[ií]st|eigen|autovalor|propres", re.IGNORECASE)
_SENSITIVITY = re.compile(r"sensiti[vf]|sensibil|elasti[cs]", re.IGNORECASE)
_RANKS = re.compile(r"PRCC|partial\srank|sobol|correlation", re.IGNORECASE)


@dataclass(frozen=True)
class Prose:
    """The typeset text of a manuscript. The methods take the positions at which a formula starts and ends."""

    text: str

    def sentence(self, start: int, end: int) -> range:
        """The one that holds the formula."""
        sentence, paragraph = self._stretch(_SENTENCE_END, start, end, _SENTENCE), self.paragraph(start, end)
        return range(max(sentence.start, paragraph.start), min(sentence.stop, paragraph.stop))

    def paragraph(self, start: int, end: int) -> range:
        """The one that holds the formula. Blank lines around a display do not count."""
        start = len(self.text[:start].rstrip()) if self.text.startswith(("$$", "\\[", "\\begin"), start) else start
        return self._stretch(_PARAGRAPH_END, start, end, _PARAGRAPH)

    def state(self, start: int) -> StateName:
        """The equilibrium that was named last."""
        named = list(_STATE.finditer(self.text, max(0, start - _PARAGRAPH), start))
        if not named:
            return None
        return "dfe" if named[-1]["dfe"] else "endemic"

    def qualifies(self, sentence: range) -> bool:
        """Whether it speaks of a special case or of an approximation."""
        return bool(_QUALIFICATION.search(self.text, sentence.start, sentence.stop))

    def quotes(self, sentence: range) -> bool:
        """Whether it cites another paper."""
        return bool(_QUOTATION.search(self.text, sentence.start, sentence.stop))

    def speaks_of_reproduction(self, sentence: range) -> bool:
        return "reprodu" in self.text[sentence.start : sentence.stop].lower()

    def speaks_of_bifurcation(self, sentence: range) -> bool:
        return bool(_THRESHOLD.search(self.text, sentence.start, sentence.stop))

    def speaks_of_eigenvalues(self, start: int, end: int) -> bool:
        return bool(_CHARACTERISTIC.search(self.text, max(0, start - _PARAGRAPH), end))

    def speaks_of_sensitivity(self, table: range, caption: str) -> bool:
        """Of local indices, and not of a global analysis."""
        words = caption + self.text[max(0, table.start - _SENTENCE) : table.stop]
        return bool(_SENSITIVITY.search(words)) and not _RANKS.search(words)

    def _stretch(self, boundary: re.Pattern[str], start: int, end: int, longest: int) -> range:
        first = max(0, start - longest)
        for match in boundary.finditer(self.text, first, start):
            first = match.end()
        following = boundary.search(self.text, max(start, end - _LAST_STOP), end + longest)
        return range(first, max(end, following.start()) if following else end + longest)
