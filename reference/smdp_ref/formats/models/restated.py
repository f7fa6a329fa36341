"""A column such as `profit per hour` may only restate the amount. It must not count twice."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache

from smdp_ref.formats.errors import FileError, excerpt, warn
from smdp_ref.formats.tables.headings import IGNORE, Form
from smdp_ref.formats.tables.numbers import decimal_places
from smdp_ref.formats.tables.table import Table

_CLOSE = Fraction(1, 200)
_HALF = Fraction(1, 2)


def is_restated(
    table: Table,
    form: Form,
    lump: str,
    flow: str,
    numbers: Mapping[str, Sequence[Fraction]],
    times: Iterable[Fraction],
) -> bool:
    """Whether the column `flow` is the column `lump` over the times, which are in its own unit.

    Short numbers can agree by chance, as 10 in 3 hours does with 3 an hour. Then the user is asked.
    """
    rows = set(zip(numbers[lump], numbers[flow], times, strict=True))
    rows = {(amount, rate, time) for amount, rate, time in rows if time > 0}
    if not any(rate for _, rate, _ in rows):
        return False
    finest = min(_last_place(rate) for _, rate, _ in rows)
    rounding = finest / 2 if finest < 1 else 0
    heading = excerpt(table.headings[flow])
    if all(_is_within(rounding, *row) for row in rows):
        warn(
            f"{table.path}: ignored the column {heading}, which is the {lump} over the time; "
            f"to count it too, give {form.naming(flow)}"
        )
        return True
    if any(amount for amount, _, _ in rows) and all(_could_be_rounded(*row) for row in rows):
        raise FileError(
            f"{table.path}: {heading} is about {excerpt(table.headings[lump])} over the time. "
            f"If it accrues on top of that, give {form.naming(flow)}, or else HEADING=ignore",
            table.headings[flow],
        )
    warn(
        f"{table.path}: {heading} accrues on top of the {lump}; if it is a mere note, "
        f"give {form.naming(IGNORE)}"
    )
    return False


@cache
def _place_for(denominator: int) -> Fraction:
    places = decimal_places(Fraction(1, denominator))
    return Fraction() if places is None else Fraction(1, 10**places)


def _last_place(number: Fraction) -> Fraction:
    """0.01 for 3.25; 0 for a fraction that no decimals can write."""
    return _place_for(number.denominator)


def _is_within(slack: Fraction | int, amount: Fraction, rate: Fraction, time: Fraction) -> bool:
    return abs(rate * time - amount) <= max(slack * time, _CLOSE * abs(amount))


def _could_be_rounded(amount: Fraction, rate: Fraction, time: Fraction) -> bool:
    """Either may have been worked out from the other."""
    if _is_within(_last_place(amount) / 2 / time, amount, rate, time):
        return True
    place = _last_place(rate)
    if place < 1:  # Decimals may also have been cut off.
        return _is_within(place, amount, rate, time)
    # A spreadsheet rounds a half away from 0, and Python to the even number.
    exact = amount / time
    return rate == round(exact) or rate == int(exact + (_HALF if exact > 0 else -_HALF))
