"""Formulas as they come out of a PDF or a word processor, in the characters of a keyboard."""

import re
import unicodedata
from collections.abc import Callable, Iterator

from symepi.algebra.printing.notation import GREEK
from symepi.readers.source import Text


def greek_name(character: str) -> str | None:
    """The name of a Greek letter, such as beta or Lambda. None for any other character."""
    letter = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if not letter:
        return None
    name = letter[2].lower().replace("lamda", "lambda")
    return name if letter[1] == "SMALL" else name.capitalize()


_GREEK = {letter: name for letter in map(chr, range(0x391, 0x3CA)) if (name := greek_name(letter) or "") in GREEK}
_LETTERS = "".join(_GREEK)
WORD = rf"[A-Za-z{_LETTERS}][A-Za-z0-9_{_LETTERS}]*"
"""One name, or with a Greek letter in it, perhaps several side by side."""

MINUS_SIGNS = "\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}\N{HYPHEN}\N{NON-BREAKING HYPHEN}\N{FIGURE DASH}\uf02d"
TIMES_SIGNS = (
    "\N{MIDDLE DOT}\N{MULTIPLICATION SIGN}\N{DOT OPERATOR}\N{BULLET OPERATOR}\N{ASTERISK OPERATOR}\N{BULLET}"
    "\N{INVISIBLE TIMES}\N{VECTOR OR CROSS PRODUCT}\N{MULTIPLICATION X}\uf02a\uf0b4\uf0d7"
)

_SYMBOL_FONT_KEYS = "abgdezhqiklmnxprstufjcywGDQLXPSFYW()+/=[]"
_SYMBOL_FONT_PRINTS = "αβγδεζηθικλμνξπρστυφφχψωΓΔΘΛΞΠΣΦΨΩ()+/=[]"
_SYMBOL_FONT = {chr(0xF000 + ord(key)): sign for key, sign in zip(_SYMBOL_FONT_KEYS, _SYMBOL_FONT_PRINTS, strict=True)}
"""Word stores a character of the font Symbol as U+F000 plus its key. Its minus and times signs are listed above."""
_BRACE_PIECES = "\u23a7\u23a8\u23a9\u23aa\uf8f1\uf8f2\uf8f3\uf8f4"
"""The tall brace before a system, as a PDF holds it."""

_KEYBOARD = {
    **_SYMBOL_FONT,
    **dict.fromkeys(_BRACE_PIECES, ""),
    **dict.fromkeys(MINUS_SIGNS, "-"),
    **dict.fromkeys(TIMES_SIGNS, "*"),
    **dict.fromkeys("\N{DIVISION SIGN}\N{FRACTION SLASH}\N{DIVISION SLASH}", "/"),
    **dict.fromkeys("\N{PRIME}\N{RIGHT SINGLE QUOTATION MARK}\N{LEFT SINGLE QUOTATION MARK}\N{ACUTE ACCENT}", "'"),
    **dict.fromkeys("\N{MODIFIER LETTER PRIME}\N{MODIFIER LETTER APOSTROPHE}\N{COMBINING DOT ABOVE}", "'"),
    **dict.fromkeys("\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}\N{WORD JOINER}\N{FUNCTION APPLICATION}", ""),
    **dict.fromkeys("\N{RIGHTWARDS ARROW}\N{LONG RIGHTWARDS ARROW}", "->"),
    "\N{COMBINING CIRCUMFLEX ACCENT}": "_hat",
    "\N{COMBINING MACRON}": "_bar",
    "\N{COMBINING OVERLINE}": "_bar",
    "\N{COMBINING TILDE}": "_tilde",
    "\N{SQUARE ROOT}": " sqrt",
    "\N{INCREMENT}": "\N{GREEK CAPITAL LETTER DELTA}",
    "\N{LATIN SMALL LETTER OPEN E}": "\N{GREEK SMALL LETTER EPSILON}",
    "\N{LATIN SMALL LETTER ALPHA}": "\N{GREEK SMALL LETTER ALPHA}",
    "\N{LATIN SMALL LETTER SHARP S}": "\N{GREEK SMALL LETTER BETA}",
    "\N{LATIN SMALL LETTER GAMMA}": "\N{GREEK SMALL LETTER GAMMA}",
}
_RAISED_DIGIT = "[\u2070\xb9\xb2\xb3\u2074-\u2079]"
_RAISED_LETTER = "[\u02b0-\u02b8\u02e1-\u02e3\u1d2c-\u1d61\u1d9c-\u1dbf\u2071\u207f]"
_UNUSUAL = re.compile(
    rf"""(?P<below>[\u2080-\u2089\u2090-\u209c\u1d62-\u1d6a\u2c7c]+)
       | (?P<above>\u207b(?:{_RAISED_DIGIT}|{_RAISED_LETTER})+ | [-\u207a{MINUS_SIGNS}]?{_RAISED_DIGIT}+)
       | .""",
    re.DOTALL | re.VERBOSE,
)
_WORD_GROUP = re.compile("\u3016([^\u3016\u3017]*)\u3017")
_BRACKETED_SUBSCRIPT = re.compile(r"(?<=\w)_(?:\((?!t\))(\w+) ?\)|\{(\w+)\})")
_DEEPEST_GROUP = 10
_PIECE = re.compile(rf"(?P<greek>[{_LETTERS}](?:_\w+|[0-9]*))|(?:_[{_LETTERS}]|[^{_LETTERS}])+")


def plain(text: Text) -> Text:
    """Greek letters stay, because only the model's names can tell where a name that holds one ends."""
    if not text.content.isascii():
        text = without_word_groups(text)
        text = text.rewritten((_typed(match), match.start()) for match in _UNUSUAL.finditer(text.content))
    return text.replaced(_BRACKETED_SUBSCRIPT, _subscript)


def _subscript(match: re.Match[str]) -> str:
    """Word writes a long subscript as beta_(vh), and LaTeX as beta_{vh}."""
    following = match.string[match.end() : match.end() + 1]
    return f"_{match[1] or match[2]}{' ' * following.isalnum()}"


def without_word_groups(text: Text) -> Text:
    """Word's linear format groups with lenticular brackets, which it does not print."""
    for _ in range(_DEEPEST_GROUP):
        if "\u3016" in text.content:
            text = text.replaced(_WORD_GROUP, _as_printed)
    return text


def _as_printed(group: re.Match[str]) -> str:
    """A group that only carries a script needs no brackets. An exponent, a denominator, an argument or a sum does."""
    before = group.string[max(group.start() - 20, 0) : group.start()]
    after = group.string[group.end() : group.end() + 1]
    content = group[1].strip()
    is_operand = re.search(r"(?:[/^\u2061\u221a]|exp|log|ln|sin|cos)\s*$", before)
    is_sum = re.search(f"[-+{MINUS_SIGNS}]", content)
    if after != "_" and (is_operand or is_sum):
        return f"({content})"
    opening = " " if re.search(r"_\w+$", before) else ""
    closing = "" if after in ("_", "^") else " "
    return opening + content + closing


def plain_character(character: str) -> str:
    """An italic letter from a formula editor is that letter, and a dot above it is a prime."""
    if character.isascii() or character in _KEYBOARD:
        return _KEYBOARD.get(character, character)
    parts = unicodedata.normalize("NFKD", character)
    is_fraction = "\N{FRACTION SLASH}" in parts
    if is_fraction or any(unicodedata.combining(part) and part not in _KEYBOARD for part in parts):
        return character
    return "".join(_KEYBOARD.get(part, part) for part in parts)


def name_of(word: str) -> str:
    """The name that a word declares: β₁ is beta_1, and βh is beta_h."""
    if word.isascii():
        return word
    word = re.sub(rf"(?<=[{_LETTERS}])(?=[A-Za-z{_LETTERS}])", "_", plain(Text.whole(word, "")).content.strip())
    return "".join(_GREEK.get(letter, letter) for letter in word)


def factors(word: str, is_known: Callable[[str], bool]) -> list[str] | None:
    """The names that stand side by side in a word with a Greek letter, or None if that is ambiguous."""

    def known(part: str) -> str | None:
        return next(filter(is_known, (name_of(part), name_of(part).replace("_", ""))), None)

    if whole := known(word):
        return [whole]
    names = []
    for piece in _PIECE.finditer(word):
        if piece["greek"] or (piece.start() == 0 and len(piece[0]) == 1):
            names.append(known(piece[0]) or name_of(piece[0]))
        elif parts := run_of(piece[0], lambda name: is_known(name) or (len(name) == 1 and name.isupper())):
            names += parts
        else:
            return None
    return names


def run_of(word: str, is_known: Callable[[str], bool]) -> list[str] | None:
    """The one way in which known names make up the word, if there is just one."""
    if is_known(word):
        return [word]
    ways = _ways(word, is_known) if len(word) <= 12 else iter(())
    first = next(ways, None)
    return None if next(ways, None) else first


def _ways(word: str, is_known: Callable[[str], bool]) -> Iterator[list[str]]:
    if not word:
        yield []
    for end in range(1, len(word) + 1):
        if is_known(word[:end]):
            yield from ([word[:end], *rest] for rest in _ways(word[end:], is_known))


def _typed(match: re.Match[str]) -> str:
    typed = "".join(map(plain_character, match[0]))
    if match["below"]:
        following = match.string[match.end() : match.end() + 1]
        return f"_{typed}{' ' * following.isalpha()}"
    return f"^({typed})" if match["above"] else typed
