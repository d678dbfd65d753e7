"""What keeps a spec, as people type and paste it, from being TOML: mended where that is safe, and else explained."""

import re
import tomllib

from symepi.diagnostics import Diagnostic
from symepi.readers.formulas.expression import THOUSANDS
from symepi.readers.source import Text

STRING = r'''"""(?:\\.|[^\\])*?"{3,5} | '{3}.*?'{3,5} | "(?:\\.|[^"\\\n])*" | '[^'\n]*' '''

_DOUBLE, _SINGLE = "\u201c\u201d\u201e", "\u2018\u2019"
_NUMBER = r"(?:\d+,\d+|\d*\.\d*|\d+)(?:[eE][-+\u2212\u2013]?\d+)?"
_QUOTES = f"\"'{_DOUBLE}{_SINGLE}"
_FORMULA = rf"""[^\s\[{{}}\#=,\u200b\ufeff{_QUOTES}]
    (?: [^\S\n]*+ (?: [^\s\#,;{{}}"] | \{{[^{{}}\n]*\}} | [,;](?![^\S\n]*+(?:$|\#|\}}|[\w"]+[^\S\n]*=)) ) )*+"""
"""A value without quotes. It ends at a comment, and in an inline table at the next key."""
_SLIP = re.compile(
    rf"""(?P<fence>^[ ]*```[^\n]*)
       | (?P<block>(?=.{{0,2}}[{_DOUBLE}])["{_DOUBLE}]{{3}}.*?(?:["{_DOUBLE}]{{3}}|\Z))
       | (?P<kept>\#[^\n]* | {STRING})
       | (?P<quoted>["{_DOUBLE}][^"{_DOUBLE}\n]*["{_DOUBLE}] | ['{_SINGLE}][^'{_SINGLE}\n]*['{_SINGLE}])
       | (?P<space>[^\S \t\n] | [\u200b\ufeff])
       | =[^\S\n]*(?P<number>{_NUMBER})(?=[^\S\n]*(?:$|\#|\}}|,[^\S\n]*[A-Za-z]))
       | =[^\S\n]*+(?P<formula>{_FORMULA})(?:[,;](?=[^\S\n]*(?:$|\#)))?
       | =[^\S\n]*+\[(?P<items>[^\n\[\]\#={_QUOTES}]+)\]
       | ^\[(?P<heading>\w+(?:[ ]\w+)+)\]
       | (?P<word>\w+)""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)


def repaired(text: Text) -> Text:
    """For text that is not TOML. Strings and comments stay as they are."""
    pieces, end = [], 0
    for slip in _SLIP.finditer(text.content):
        if not slip["kept"]:
            pieces += [text.part(end, slip.start()), *_mended(slip, text)]
            end = slip.end()
    return Text.joined([*pieces, text.part(end)])


def _mended(slip: re.Match[str], text: Text) -> list[Text]:
    """What is put in quotes keeps its place, so that an error in it is underlined there."""
    found = text.part(*slip.span())
    start, end = found.part(0, 0), found.part(len(found.content))
    if slip["formula"]:
        return [start.saying("= "), _as_value(text.part(*slip.span("formula")))]
    if slip["items"]:
        pieces = [start.saying("= [")]
        for item in re.finditer(r"[^,]+", slip["items"]):
            value = text.part(slip.start("items") + item.start(), slip.start("items") + item.end()).stripped()
            pieces += [_as_value(value), end.saying(",")] if value.content else []
        return [*pieces, end.saying("]")]
    if slip["heading"]:
        return [found.saying(f'["{slip["heading"]}"]')]
    mended = _repair(slip)
    return [found if mended == found.content else found.saying(mended)]


def _as_value(text: Text) -> Text:
    """In quotes, unless TOML takes it as it is."""
    try:
        tomllib.loads(f"value = {text.content}")
    except tomllib.TOMLDecodeError:
        quote = "'" if "\\" in text.content else '"'
        return Text.joined([text.part(0, 0).saying(quote), text, text.part(len(text.content)).saying(quote)])
    return text


def _repair(slip: re.Match[str]) -> str:
    found = slip[0]
    if slip["fence"] or slip["space"]:
        return " "
    if slip["block"]:
        return re.sub(f"[{_DOUBLE}]", '"', found)
    if slip["quoted"]:
        quote = "'" if found[0] in f"'{_SINGLE}" else '"'
        return quote + found[1:-1] + quote
    if (number := slip["number"]) and not THOUSANDS.fullmatch(number) and not re.fullmatch(r"\d+(\.\d+)?", number):
        return '= "{}"'.format(re.sub("[\u2212\u2013]", "-", number).replace(",", "."))
    if slip["number"]:
        return re.sub(r"\s", " ", found)
    return f'"{found}"' if slip["word"] and not found.isascii() else found


def syntax_error(message: str, whole: Text) -> Diagnostic:
    """For a message of tomllib's."""
    reason, _, where = message.rpartition(" (at ")
    lines = whole.content.split("\n")
    if position := re.match(r"line (\d+), column (\d+)", where):
        line = lines[int(position[1]) - 1]
        start = sum(len(earlier) + 1 for earlier in lines[: int(position[1]) - 1]) + int(position[2]) - 1
    else:
        start = max(len(whole.content.rstrip()) - 1, 0)
        line = whole.content.rstrip().rpartition("\n")[2]
    if "overwrite" in reason or "twice" in reason:
        hint = "this name is given twice; keep one"
    elif "Unescaped" in reason or "Invalid hex" in reason:
        hint = "put text with a backslash in 'single quotes'"
    elif "Unterminated" in reason or "Illegal character '\\n'" in reason:
        hint = 'close the quotes; text over several lines goes between """ and """'
    elif re.match(r"\s*(\w+['\u2019\u2032]|d\w+(\(t\))?/dt)", line):
        hint = 'equations go between a line equations = """ and a line """'
    elif re.search(r"=\s*\d+,\d", line):
        hint = "this comma may mark decimals or thousands; write a decimal point, or leave it out"
    else:
        hint = 'a line reads name = value, with text and formulas in quotes, as in sigma = "1/5.2"'
    return whole.part(start, min(start + 1, len(whole.content))).error(f"this is not valid TOML: {reason}", hint)
