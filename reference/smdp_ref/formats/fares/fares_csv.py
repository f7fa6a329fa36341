"""Fare classes from a table with a row for each."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from smdp_ref.formats.errors import FileError, excerpt, warn
from smdp_ref.formats.fares.flights import check_one_flight
from smdp_ref.formats.tables import suspicions
from smdp_ref.formats.tables.account import give_account, not_understood, percentages, term
from smdp_ref.formats.tables.arguments import checked_path
from smdp_ref.formats.tables.delimited import trimmed
from smdp_ref.formats.tables.headings import Form, stated_by
from smdp_ref.formats.tables.money_units import check_one_unit_of_money
from smdp_ref.formats.tables.numbers import read_numbers, shows_decimals
from smdp_ref.formats.tables.summaries import claimed_by
from smdp_ref.formats.tables.table import Choices, Table, checked_choices, filled, gathered
from smdp_ref.formats.tables.totals import NOTHING, fares_without_totals, quiet_numbers
from smdp_ref.formats.tables.unit_words import size_of
from smdp_ref.formats.text import FilePath, read_bytes
from smdp_ref.paper.errors import InvalidFaresError
from smdp_ref.paper.fares import FareClass, check_classes
from smdp_ref.paper.scalars import readable

__all__ = ["read_fares", "read_named_fares"]

_FORM = Form(
    needs=[["fare"], ["mean_demand"]],
    optional={
        "sd": "demand is Poisson",
        "variance": "",
        "cancel_probability": "nobody cancels",
        "cancel_penalty": "a refund is in full",
        "class": "",
    },
    labels=(),
    row="class",
)
_NUMBERS = [name for name in _FORM.names if name != "class"]
_MONEY = "fare", "cancel_penalty"
_DEMAND = "mean_demand", "sd", "variance"


class NamedFares(NamedTuple):
    """Cheapest first. A class without a name has its number."""

    classes: tuple[FareClass, ...]
    names: tuple[str, ...]


def read_fares(
    path: FilePath,
    encoding: str | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
) -> tuple[FareClass, ...]:
    """The classes, cheapest first, whatever the order of the rows."""
    return read_named_fares(path, encoding, columns=columns, sheet=sheet).classes


def read_named_fares(
    path: FilePath,
    encoding: str | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
) -> NamedFares:
    """The same, with their names."""
    table = _one_flight(path, checked_choices(encoding, columns, sheet))
    check_one_unit_of_money(table, _MONEY)
    if gaps := [row for row, cell in enumerate(table.cells["mean_demand"]) if cell in NOTHING]:
        raise FileError(
            f"{table.place(gaps[0])}: mean_demand is empty. Requests are simulated for "
            "every class, so give its mean. Only emsr can do without, for the cheapest class",
            "mean_demand",
        )
    return _named(filled(table, may_be_empty=["class"]))


def read_for_limits(path: FilePath, choices: Choices) -> tuple[NamedFares, bool]:
    """For EMSR-b, which needs neither the penalties nor the demand of the cheapest class.

    Also whether that demand is given. If not, it is 0 here.
    """
    table = _one_flight(path, choices)
    check_one_unit_of_money(table, _MONEY, are_added=False)
    fares = quiet_numbers(table, "fare")
    cells, has_demand = dict(table.cells), True
    if fares and fares.count(min(fares)) == 1:
        row = fares.index(min(fares))
        has_demand = cells["mean_demand"][row] not in NOTHING
        for name in (name for name in _DEMAND if name in cells and cells[name][row] in NOTHING):
            cells[name] = [*cells[name][:row], "0", *cells[name][row + 1 :]]
    return _named(filled(table._replace(cells=cells), may_be_empty=["class"])), has_demand


def _named(table: Table) -> NamedFares:
    classes, labels = _classes(table), table.cells.get("class", [""] * len(table.lines))
    by_fare: dict[Fraction, list[int]] = {}
    for row in sorted(range(len(classes)), key=lambda row: (classes[row].fare, labels[row])):
        by_fare.setdefault(classes[row].fare, []).append(row)
    pooled, names = [], []
    for number, (fare, rows) in enumerate(by_fare.items(), start=1):
        own = [labels[row] for row in rows if labels[row]]
        if len(set(own)) < len(own):
            raise FileError(
                f"{table.place(rows[-1])}: class {excerpt(own[-1])} is listed twice", fare
            )
        if len(rows) > 1:
            lines = ", ".join(str(table.lines[row]) for row in sorted(rows))
            warn(f"{table.path}, lines {lines}: pooled the classes with the fare {readable(fare)}")
        pooled.append(_pooled([classes[row] for row in rows]))
        names.append("+".join(own) or str(number))
    check_classes(pooled)
    return NamedFares(tuple(pooled), tuple(names))


def _one_flight(path: FilePath, choices: Choices) -> Table:
    """A row for each class, and no other."""
    table, leftovers = gathered(path, read_bytes(checked_path(path)), _FORM, choices)
    leftovers.report(table.cells)
    if "sd" in table.cells:
        table = table._replace(cells={k: v for k, v in table.cells.items() if k != "variance"})
    _check_counts(table)
    _say_how_read(table, has_ignored=bool(leftovers.ignored))
    unused = [
        (heading, dict(zip(table.lines, map(trimmed, cells), strict=True)))
        for heading, cells in leftovers.ignored
    ]
    table = fares_without_totals(table, _names(table, [cells for _, cells in unused]))
    check_one_flight(table, unused)
    return table


def _check_counts(table: Table) -> None:
    """Demand is held against seats, so its unit is fixed."""
    for name in (name for name in (*_DEMAND, "cancel_probability") if name in table.cells):
        said = stated_by(table.headings[name])
        is_scaled = said.multiple != 1 or any(size_of(x) for x in said.of_amount if x.isalpha())
        if is_scaled or said.is_per_time or (said.is_percent and name in _DEMAND):
            raise FileError(
                f"{table.path}: {excerpt(table.headings[name])} has a unit that is not converted. "
                f"Give plain numbers for the whole booking horizon, under the heading {name}",
                table.headings[name],
            )


def _say_how_read(table: Table, has_ignored: bool) -> None:
    notes = not_understood(table, _NUMBERS)
    is_converted = "variance" in table.headings or percentages(table, ["cancel_probability"])
    if notes or is_converted or has_ignored:
        formulas = [f"{name} = {term(table, name)}" for name in _NUMBERS if name in table.cells]
        give_account(table, formulas, notes)


def _names(table: Table, unused: Sequence[Mapping[int, str]]) -> Mapping[int, str]:
    """Of the rows, by line. Under a heading that we don't know, they are words that all differ."""
    if "class" in table.cells:
        return dict(zip(table.lines, table.cells["class"], strict=True))
    for column in unused:
        words = {cell for cell in column.values() if cell[:1].isalpha()}
        gaps = [*column.values()].count("")
        if len(words) + gaps == len(column) and gaps <= min(len(words), 2):
            return column
    return {line: cell for column in unused for line, cell in column.items() if claimed_by([cell])}


def _classes(table: Table) -> list[FareClass]:
    numbers = read_numbers(table, _NUMBERS)
    for name in numbers.keys() & _MONEY:
        suspicions.check_no_percentage(table, name)
    for name in numbers.keys() & {"fare", "cancel_penalty", "mean_demand"}:
        witnesses = [name] if name == "fare" else numbers
        suspicions.check_thousands(
            table, name, numbers[name], partial(shows_decimals, table, witnesses)
        )
    if 0 < max(numbers.get("cancel_penalty", [0])) <= 1 < min(numbers["fare"]) / 10:
        warn(
            f"{table.path}: cancel_penalty is read as money, though it looks like a share of the "
            "fare"
        )
    classes = []
    for row in range(len(table.lines)):
        fields: dict[str, Fraction | float] = {name: numbers[name][row] for name in numbers}
        if fields["fare"] <= 0:
            raise InvalidFaresError(
                f"{table.place(row)}: fare must be above 0, not {readable(numbers['fare'][row])}. "
                "A class that earns nothing or less, as with an adjusted fare, is always closed, "
                "so leave its row out",
                fields["fare"],
            )
        if (variance := fields.pop("variance", None)) is not None:
            fields["sd"] = math.copysign(math.sqrt(math.fabs(variance)), variance)
        try:
            classes.append(FareClass(**fields))
        except InvalidFaresError as error:
            raise InvalidFaresError(f"{table.place(row)}: {error}", error.value) from None
    return classes


def _pooled(classes: Sequence[FareClass]) -> FareClass:
    """Demands and variances add. The same number cancel, and pay the same penalties in all."""
    if len(classes) == 1 or not (demand := sum(each.mean_demand for each in classes)):
        return classes[0]
    sd = None if classes[0].sd is None else math.hypot(*(each.sd or 0 for each in classes))
    leaving = [each.mean_demand * each.cancel_probability for each in classes]
    kept = sum(count * each.cancel_penalty for count, each in zip(leaving, classes, strict=True))
    penalty = kept / sum(leaving) if any(leaving) else classes[0].cancel_penalty
    return FareClass(classes[0].fare, demand, sd, sum(leaving) / demand, penalty)
