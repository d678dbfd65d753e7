"""Columns of dates. One order of day, month and year must suit the whole column, and only one."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta

from symepi.readers.data.cells import Cell

_ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = (
    "january januari januar janvier enero janeiro",
    "february februari februar fevrier febrero fevereiro",
    "march maret marz mrz mars marzo marco",
    "april avril abril",
    "may mei mai mayo maio",
    "june juni juin junio junho",
    "july juli juillet julio julho",
    "august agustus agt aout agosto",
    "september septembre septiembre setembro",
    "october oktober octobre octubre outubro",
    "november novembre noviembre novembro",
    "december desember dezember decembre diciembre dezembro",
)
"""In English, Indonesian, German, French, Spanish and Portuguese. The first three letters or more will do."""
_CLOCK = re.compile(
    r"(?:t|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)? ?(?:z|utc|gmt|[-+][\d:]{2,5})?$"
)
_FILLERS = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=\d)(?:st|nd|rd|th)\b|\b(?:of|de)\b")
_WEEK = re.compile(r"(\d{4})[- ]?w(\d\d?)")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_YEAR_AND_MONTH = re.compile(r"\d{4}[-/]\d\d?|\d\d?[-/]\d{4}")
_CENTURY_TURN = 69


def is_date(content: str) -> bool:
    return any(_moment(content, order) for order in _ORDERS)


def read_dates(cells: Sequence[Cell], order: str | None) -> list[datetime]:
    """Raises InputError at the first cell that no order suits, or that two orders read differently."""
    readings: dict[str, list[datetime]] = {each: [] for each in ([order] if order else _usual_orders(cells))}
    for cell in cells:
        for each in list(readings):
            moment = _moment(cell.content, each)
            if moment is None:
                del readings[each]
            else:
                readings[each].append(moment)
        if not readings and is_date(cell.content):
            message = f"`{cell.content}` does not have its day, month and year in the order that is expected"
            raise cell.error(message, "spell all dates alike, best as 2020-03-21; or name the order with --dates")
        if not readings:
            raise cell.error(f"`{cell.content}` is not a date", "write it as 2020-03-21")
    (first, moments), *others = readings.items()
    for second, rivals in others:
        for cell, moment, rival in zip(cells, moments, rivals, strict=True):
            if moment != rival:
                message = f"`{cell.content}` may be {_spelled(moment)} or {_spelled(rival)}"
                raise cell.error(message, f"name the order: --dates {first}, or --dates {second}")
    return moments


def _usual_orders(cells: Sequence[Cell]) -> Sequence[str]:
    """Nobody puts the month first in 01.02.2020, and a year of two digits comes first only in 20-02-01."""
    if all(re.match(r"\d\d?\. ?\d\d?\.", cell.content) for cell in cells):
        return ("dmy",)
    if any(re.match(r"\d\d-\d\d-\d\d\b", cell.content) for cell in cells):
        return _ORDERS
    return ("dmy", "mdy")


def _spelled(moment: datetime) -> str:
    return f"{moment.day} {_MONTHS[moment.month - 1].split()[0].title()} {moment.year}"


def _moment(content: str, order: str) -> datetime | None:
    """The order matters only where the cell leaves it open."""
    decomposed = unicodedata.normalize("NFKD", content.casefold())
    text = "".join(character for character in decomposed if not unicodedata.combining(character))
    clock = _CLOCK.search(text)
    with suppress(ValueError, OverflowError):
        if clock:
            return _day(text[: clock.start()], order) + _time_of_day(clock)
        return _day(text, order)
    return None


def _time_of_day(clock: re.Match[str]) -> timedelta:
    """As the clock shows it. A zone is passed over, so that summer time makes no day shorter."""
    hours, minutes, seconds = (int(clock[n] or 0) for n in (1, 2, 3))
    if hours > 24 or minutes > 59:
        raise ValueError
    if clock[4]:
        hours = hours % 12 + 12 * (clock[4] == "p")
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)


def _day(text: str, order: str) -> datetime:
    """A week stands for its Monday, and a month for its first day. Raises ValueError."""
    week = _WEEK.fullmatch(text)
    if week:
        return datetime.fromisocalendar(int(week[1]), int(week[2]), 1)
    compact = _COMPACT.fullmatch(text)
    if compact:
        return _date(*compact.groups())
    parts = re.findall(r"[a-z]+|\d+", _FILLERS.sub(" ", text))
    numbers = [part for part in parts if part.isdecimal()]
    words = [part for part in parts if not part.isdecimal()]
    if words:
        (word,) = words
        return _with_named_month(_month(word), numbers)
    if _YEAR_AND_MONTH.fullmatch(text):
        month, year = sorted(numbers, key=len)
        return _date(year, month, "1")
    if re.fullmatch(r"[\d ,.]+", text) and text.count(".") < 2:
        raise ValueError  # a number with separators
    if numbers and len(numbers[0]) == 4:
        order = "ymd"
    fields = dict(zip(order, numbers, strict=True))
    return _date(fields["y"], fields["m"], fields["d"])


def _with_named_month(month: str, numbers: Sequence[str]) -> datetime:
    if len(numbers) == 1 and len(numbers[0]) == 4:
        return _date(numbers[0], month, "1")
    day, year = sorted(numbers, key=lambda digits: len(digits) == 4)
    return _date(year, month, day)


def _month(word: str) -> str:
    months = []
    for month, names in enumerate(_MONTHS, 1):
        if len(word) >= 3 and any(name.startswith(word) for name in names.split()):
            months.append(str(month))
    (only,) = months
    return only


def _date(year: str, month: str, day: str) -> datetime:
    if len(year) not in (2, 4):
        raise ValueError
    century = 0
    if len(year) == 2:
        century = 2000 if int(year) < _CENTURY_TURN else 1900
    return datetime(century + int(year), int(month), int(day))
