"""Fare classes from a CSV file with a row for each."""

from fractions import Fraction

from smdp_ref.formats.errors import FileError
from smdp_ref.formats.numbers import read_numbers
from smdp_ref.formats.table import Columns, read_table
from smdp_ref.formats.text import FilePath
from smdp_ref.paper.errors import InvalidFaresError
from smdp_ref.paper.fares import FareClass, check_classes
from smdp_ref.paper.scalars import readable

__all__ = ["read_fares"]

_COLUMNS = Columns((), ("fare", "mean_demand"), ("sd", "cancel_probability", "cancel_penalty"))


def read_fares(path: FilePath, encoding: str | None = None) -> tuple[FareClass, ...]:
    """The classes, cheapest first, whatever the order of the rows."""
    table = read_table(path, _COLUMNS, encoding)
    numbers = read_numbers(table, [*_COLUMNS.numbers, *_COLUMNS.optional])
    classes = []
    rows: dict[Fraction, int] = {}
    for row, fare in enumerate(numbers["fare"]):
        if rows.setdefault(fare, row) != row:
            raise FileError(
                f"{table.place(row)}: the fare {readable(fare)} is listed twice; it is also on "
                f"line {table.lines[rows[fare]]}. Merge the two rows",
                fare,
            )
        try:
            classes.append(FareClass(**{name: column[row] for name, column in numbers.items()}))
        except InvalidFaresError as error:
            raise InvalidFaresError(f"{table.place(row)}: {error}", error.value) from None
    classes.sort(key=lambda each: each.fare)
    check_classes(classes)
    return tuple(classes)
