"""Numbers as people write them, read exactly: 1/3, 25%, $1,050, 1.050,5, (7)."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import filterfalse
from typing import NamedTuple

from smdp_ref.formats.currencies import CURRENCY, are_mixed, unbracketed
from smdp_ref.formats.errors import FileError, excerpt, warn
from smdp_ref.formats.tables.headings import stated_by
from smdp_ref.formats.tables.table import Table
from smdp_ref.paper.errors import InvalidNumberError
from smdp_ref.paper.scalars import (
    LEAST_PROBABILITY_EXPONENT,
    MAX_DIGITS,
    MAX_EXPONENT,
    rational,
    readable,
)

__all__ = ["read_numbers"]

_MAY_BE_TINY = "probability", "rate"
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2044": "/", "\u2019": "'"})
_CELL = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<before>{CURRENCY})? ?(?P<inner>[-+]?)(?P<open>\()?"
    rf"(?P<digits>[\d.,](?:[\d.,' /eE+-]*[\d.])?)(?(open)\))(?P<trailing>-?)"
    rf" ?(?:(?P<percent>%)|(?P<after>{CURRENCY}))?",
    re.ASCII,
)
_PLAIN = re.compile(
    r"-?\d{1,25}(?:/[1-9]\d{0,24}|(?:[.,]\d{1,25})?(?:[eE][-+]?0?[0-6]?\d)?)", re.ASCII
)
"""As programs write numbers. These are never out of range."""
_CLOCK_TIME = re.compile(
    r"(?:-?\d+ days?, |(?:1899|190[04])-\d\d-\d\d )?\d+:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AP]M)?"
    r"|190[04]-0[12]-\d\d|PT\d+H\d+M[\d.]+S"
)
"""As typed, or as read from a workbook, where one of a day or more comes in several forms."""
_GROUP_LIKE = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}(?:[eE].*)?")


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{other}' ])(?:\d{{2,3}}(?P=group))*\d{{3}}"
    return re.compile(rf"(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


class _Number(NamedTuple):
    readings: Mapping[str, Fraction]
    """The value under each decimal mark that fits."""
    row: int
    """Where it first appears."""
    currency: str
    currency_first: bool


def read_numbers(table: Table, names: Sequence[str]) -> dict[str, list[Fraction]]:
    """Those of these columns that the table has.

    1,050 and 1.050 go by the decimal mark of the other numbers in the file.
    """
    given = {name: table.cells[name] for name in names if name in table.cells}
    odd = {name: set(filterfalse(_PLAIN.fullmatch, cells)) for name, cells in given.items()}
    parsed = {name: _parse_cells(table, name, cells) for name, cells in odd.items()}
    numbers = [number for column in parsed.values() for number in column.values()]
    _check_one_currency(table, numbers)
    texts = {name: "\n".join(filterfalse(odd[name].__contains__, given[name])) for name in given}
    marks = {mark for each in numbers if len(each.readings) == 1 for mark in each.readings}
    marks |= {mark for mark in ".," if any(_shows_mark(text, mark) for text in texts.values())}
    usual = marks or ({"."} if table.separator == "," else set())
    columns = {}
    for name, column in parsed.items():
        if any(mark in texts[name] and usual != {mark} for mark in ".,"):
            column |= _parse_cells(table, name, set(filter(_GROUP_LIKE.fullmatch, given[name])))
        settled = _settle_column(table, name, column, marks)
        columns[name] = _values(given[name], settled, stated_by(table.headings[name]).is_percent)
    return columns


def printed_numbers(cells: Sequence[str], place: Callable[[int], str]) -> list[Fraction]:
    """Numbers that a program wrote, with a point as their decimal mark.

    Any may be as small as a probability, since a program's mean reward is a multiple of one.
    """
    odd, settled = set(filterfalse(_PLAIN.fullmatch, cells)), {}
    for row, cell in enumerate(cells if odd else ()):
        if cell in odd and cell not in settled:
            settled[cell] = rational(cell, place(row), LEAST_PROBABILITY_EXPONENT)
    return _values(cells, settled, in_percent=False)


def decimal_places(number: Fraction) -> int | None:
    """How many it takes to write `number`; None if no 20 will do."""
    return next((n for n in range(21) if 10**n % number.denominator == 0), None)


def shows_decimals(table: Table, names: Iterable[str]) -> bool:
    """Whether some number in these columns has a mark that cannot stand for thousands."""
    cells = (cell for name in names for cell in table.cells[name])
    return any(re.search(r"(?<!\d)0[.,]\d|[.,](?:\d\d?|\d{4,})(?!\d)", cell) for cell in cells)


def _shows_mark(text: str, mark: str) -> bool:
    """Whether one of these plain numbers, a line each, can only have `mark` as its decimal mark."""
    pattern = rf"^(?!{_GROUP_LIKE.pattern}$)-?\d+[{mark}]"
    return mark in text and bool(re.search(pattern, text, re.MULTILINE))


def _values(
    cells: Sequence[str], settled: Mapping[str, Fraction], in_percent: bool
) -> list[Fraction]:
    """For plain numbers this is ten times as quick as `_parse`, which matters in a million rows."""

    def value(cell: str) -> Fraction:
        if cell in settled:
            return settled[cell]
        digits, _, decimals = cell.replace(",", ".").partition(".")
        if decimals.isdigit():
            exact = Fraction(int(digits + decimals), 10 ** len(decimals))
        elif "/" in cell:
            exact = Fraction(*map(int, cell.split("/")))
        else:
            exact = Fraction(cell.replace(",", "."))
        return exact / 100 if in_percent else exact

    repeats = len(set(cells[:10_000])) < 9_000
    return [*map(cache(value) if repeats else value, cells)]


def _parse_cells(table: Table, name: str, cells: set[str]) -> dict[str, _Number]:
    in_percent = stated_by(table.headings[name]).is_percent
    least = LEAST_PROBABILITY_EXPONENT if name in _MAY_BE_TINY else -MAX_EXPONENT
    column: dict[str, _Number] = {}
    for row, cell in enumerate(table.cells[name] if cells else ()):
        if cell in cells and cell not in column:
            column[cell] = _parse(cell, row, f"{table.place(row)}, {name}", in_percent, least)
    return column


def _parse(cell: str, row: int, where: str, in_percent: bool, least_exponent: int) -> _Number:
    if len(cell) > MAX_DIGITS:
        rational(cell.replace("/", ""), where)
    # Of the look-alikes only digits and spaces are made plain: 10² is not 102, nor 1½ 11/2.
    is_plain = cell.isascii() or len(cell) == 1 or "No" not in map(unicodedata.category, cell)
    text = (unicodedata.normalize("NFKC", cell) if is_plain else cell).translate(_SIGNS)
    bracketed = text.startswith("(") and text.endswith(")")
    match = _CELL.fullmatch(text[1:-1].strip() if bracketed else text)
    if match:
        signs = "".join(match.group("sign", "inner", "trailing"))
        signs += "-" * bracketed + "-" * bool(match["open"])
        scale = Fraction(-1 if signs == "-" else 1, 100 if match["percent"] or in_percent else 1)
        readings = _readings(match["digits"], where, least_exponent)
        if readings and len(signs) <= 1:
            scaled = {
                mark: rational(value * scale, where, least_exponent)
                for mark, value in readings.items()
            }
            currency = unbracketed(match["before"] or match["after"] or "")
            return _Number(scaled, row, currency, bool(match["before"]))
    raise InvalidNumberError(f"{where}: {excerpt(cell)} is not a number{_remedy(cell)}", cell)


def _remedy(cell: str) -> str:
    """A spreadsheet keeps a time as a number of days, and only shows it as on a clock."""
    if _CLOCK_TIME.fullmatch(cell):
        return (
            ", but a clock time. In a spreadsheet, turn h:mm into hours with a formula such as "
            "=F2*24, or into minutes with =F2*1440, and give the result the format Number"
        )
    return ""


def _readings(digits: str, where: str, least_exponent: int) -> dict[str, Fraction]:
    parts = [part.strip() for part in digits.split("/", 1)]
    if len(parts) > 1 and " " in parts[0]:  # 1 125/250 may be a mixed number
        return {}
    readings = {}
    for mark, grammar in _GRAMMARS.items():
        if all(map(grammar.fullmatch, parts)):
            ungrouped = re.sub(rf"[^\d{mark}/eE+-]", "", digits)
            readings[mark] = rational(ungrouped.replace(mark, "."), where, least_exponent)
    return readings


def _check_one_currency(table: Table, numbers: Sequence[_Number]) -> None:
    seen: list[str] = []
    for number in numbers:
        if not number.currency or number.currency in seen:
            continue
        seen.append(number.currency)
        if are_mixed(seen):
            raise FileError(
                f"{table.place(number.row)}: {number.currency} in a file that also has "
                f"{' and '.join(seen[:-1])}; use one currency",
                number.currency,
            )


def _settle_column(
    table: Table, name: str, column: Mapping[str, _Number], marks: set[str]
) -> dict[str, Fraction]:
    values, notices = {}, []
    for cell, number in column.items():
        if len(set(number.readings.values())) == 1:
            values[cell] = next(iter(number.readings.values()))
            continue
        where = f"{table.place(number.row)}, {name}: {excerpt(cell)}"
        mark = _likely_mark(cell, number, marks, table.separator)
        if mark is None:
            one, other = map(readable, number.readings.values())
            raise FileError(
                f"{where} is ambiguous: it can mean {one} or {other}, and the rest of the file "
                "does not settle its decimal mark. Write it as one of those",
                cell,
            )
        values[cell] = number.readings[mark]
        is_usual = mark == "." and (marks or table.separator == "," or "," in cell)
        if "." in cell and not is_usual:
            notices.append(f"{where} was read as {readable(values[cell])}")
    if notices:
        warn(notices[0])
    return values


def _likely_mark(cell: str, number: _Number, marks: set[str], separator: str) -> str | None:
    if marks:
        return next(iter(marks)) if len(marks) == 1 else None
    if "," in cell:  # $1,050 is English, and money does not have three decimals.
        return "." if number.currency_first else None
    return "." if separator != ";" and number.currency in ("", "$", "£") else None
