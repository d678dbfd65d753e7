"""Two letters that are not always names: x may be a times sign, and e may be Euler's number.

A name of the model always wins. A model is "open" if it need not declare its parameters, so any letter may be one.
"""

import re
from collections.abc import Callable, Iterable
from itertools import pairwise

from symepi.readers.formulas.tokens import BRACKETS, POWER_MARKS, Token, tokens_of
from symepi.readers.formulas.typography import plain
from symepi.readers.source import Text

_X_BEFORE_DIGITS = re.compile(r"x[0-9]+(?:x[0-9]+)*")


def with_times_signs(tokens: list[Token], is_known: Callable[[str], bool], is_open: bool) -> list[Token]:
    """Each x between two factors becomes *, where it cannot be a name."""
    read = tokens[:1]
    for position, token in enumerate(tokens[1:], 1):
        if token.kind != "name" or token.content[0] not in "xX" or is_known(token.content):
            read.append(token)
        elif _is_between_factors(tokens, position) and (not is_open or tokens[position + 1].kind == "number"):
            read.append(token._replace(kind="mark", content="*"))
        elif read[-1].kind == "number" and _X_BEFORE_DIGITS.fullmatch(token.content) and not is_open:
            for digits in token.content.split("x")[1:]:  # as in 70x365
                read += [token._replace(kind="mark", content="*"), token._replace(kind="number", content=digits)]
        else:
            read.append(token)
    return read


def doubts_about_letters(tokens: list[Token], text: Text, is_known: Callable[[str], bool], is_open: bool) -> list[str]:
    """A notice for each x or e that stays a name where it looks like something else."""
    notices = []
    for position, token in enumerate(tokens):
        letter = token.content
        if letter == "e" and _looks_like_euler(tokens, position, is_known("e"), is_open):
            role = "a name of the model" if is_known("e") else "taken as a parameter"
            notices.append(token.within(text).notice(f"`e` is {role}. For Euler's number, write `exp(...)`."))
        elif letter in ("x", "X") and not is_known(letter) and _is_between_factors(tokens, position):
            notices.append(token.within(text).notice(f"`{letter}` is taken as a parameter. For a product, write `*`."))
    return notices


def is_whole_power(exponent: list[Token]) -> bool:
    """Whether the tokens start with a whole number, alone or in brackets. A parameter e may well be squared."""
    contents = [token.content for token in exponent]
    if contents[0] in BRACKETS and contents[2:3] == [BRACKETS[contents[0]]]:
        return contents[1].isdigit()
    return contents[0].isdigit()


def uses_e_as_name(formulas: Iterable[Text]) -> bool:
    """Whether e stands somewhere without an exponent, as in 1 - e, and is raised to a power elsewhere."""
    is_bare = is_raised = False
    for formula in formulas:
        content = plain(formula).content
        if not re.search(r"e(?![A-Za-z0-9_])", content):
            continue
        tokens, _ = tokens_of(content, False, lambda name: name == "e")
        for token, following in pairwise(tokens):
            if token.content == "e":
                is_raised |= following.content in POWER_MARKS
                is_bare |= following.content not in POWER_MARKS
    return is_bare and is_raised


def _is_between_factors(tokens: list[Token], position: int) -> bool:
    """For a name, which must be a single letter."""
    is_letter = len(tokens[position].content) == 1
    return is_letter and position > 0 and tokens[position - 1].ends_factor and tokens[position + 1].starts_factor


def _looks_like_euler(tokens: list[Token], position: int, is_name: bool, is_open: bool) -> bool:
    """For a letter e. A PDF gives the factor exp(-m) as e-m."""
    token, following = tokens[position : position + 2]
    if following.content in POWER_MARKS:
        is_whole = is_whole_power(tokens[position + 2 : position + 5])
        return not is_whole if is_name else is_whole and is_open
    is_factor = position > 0 and (tokens[position - 1].ends_factor or tokens[position - 1].content == "*")
    return is_factor and not is_name and following.content == "-" and following.start == token.end
