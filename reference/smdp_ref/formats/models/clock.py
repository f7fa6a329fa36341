"""Put a model's times and rates on one clock, or say which part of a heading prevents it."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from smdp_ref.formats.errors import FileError, excerpt
from smdp_ref.formats.tables.headings import Form, stated_by
from smdp_ref.formats.tables.table import Table
from smdp_ref.formats.tables.unit_words import Unit
from smdp_ref.formats.tables.units import are_same_words
from smdp_ref.paper.scalars import readable

CLOCKS = "time", "rate"
ACCRUING = "reward_rate", "cost_rate"
_KNOWN = "ms, s, min, h, day, week, month or year"


class Timed(NamedTuple):
    """A column whose heading states a unit of time, or may do so."""

    table: int
    name: str
    heading: str
    unit: Unit | None
    unknown: Sequence[str]
    """The parts of the heading that could be its unit, or change it."""


def _unknown(name: str, heading: str) -> list[str]:
    said = stated_by(heading)
    words = [*said.of_unit]
    if name in CLOCKS:
        words += sorted(said.currencies)
        if said.multiple != 1:
            words.append(readable(said.multiple))
    if name == "time":
        words += said.of_amount + [word for word in said.per if word in said.like_time]
        if said.is_per_time and said.has_number:  # But `t/s` is how physicists write seconds.
            words.append("1/")
    elif not (said.unit or said.is_per_time):
        words += said.per or said.of_amount
    elif name == "rate":  # The failures of `failures/h` are only what is counted.
        words += [word for word in said.of_amount if not word.isalpha()]
    return list(dict.fromkeys(words))


def timed(tables: Sequence[Table]) -> list[Timed]:
    """The first has the model's unit: that of the last times or transition rates to state one."""
    found = []
    for position, table in enumerate(tables):
        for name in (name for name in (*CLOCKS, *ACCRUING) if name in table.cells):
            heading = table.headings[name]
            column = Timed(
                position, name, heading, stated_by(heading).unit, _unknown(name, heading)
            )
            if column.unit or column.unknown:
                found.append(column)
    return sorted(found, key=lambda each: (each.name not in CLOCKS, -each.table))


def scales(tables: Sequence[Table]) -> list[dict[str, Fraction]]:
    """For each table, by what to multiply those of its columns that are in another unit."""
    found: list[dict[str, Fraction]] = [{} for _ in tables]
    columns = timed(tables)
    for each in columns[1:]:
        ratio = _ratio(tables[each.table], each, columns[0])
        if ratio != 1:
            found[each.table][each.name] = ratio if each.name == "time" else 1 / ratio
    return found


def _ratio(table: Table, column: Timed, base: Timed) -> Fraction:
    """A unit that we do not know is still equal to itself."""
    if column.unit == base.unit and are_same_words(column.unknown, base.unknown):
        return Fraction(1)
    both = f"{table.path}: {excerpt(column.heading)} and {excerpt(base.heading)}"
    if column.unknown or base.unknown or not (column.unit and base.unit):
        part = " ".join(column.unknown or base.unknown)
        raise FileError(
            f"{both} may be in different units of time, as {excerpt(part)} is not understood. If "
            f"it is a mere remark, delete it. If not, write each unit as {_KNOWN}, with any "
            "multiple in digits, as in 'time (min)' and 'cost ($/8 h)'",
            part,
        )
    if base.name not in CLOCKS or column.unit.measure != base.unit.measure:
        raise FileError(
            f"{both} are in different units of time; give all times and rates in one unit",
            column.heading,
        )
    return column.unit.size / base.unit.size


def accrues(table: Table, name: str, base: Timed | None) -> bool:
    """Whether the amount `name` is for each unit of time, as `€/Std` is beside `time (Std)`."""
    said = stated_by(table.headings[name])
    is_per_base = base and not base.unit and are_same_words(said.per, base.unknown)
    return bool(said.is_per_time or is_per_base) and f"{name}_rate" not in table.cells


def check_paid_once(table: Table, form: Form, name: str, base: Timed | None) -> None:
    """Refuse an amount whose heading has something that may be a unit of time."""
    heading = table.headings[name]
    said = stated_by(heading)
    doubts = said.like_time
    if base and not base.unit:
        doubts = doubts or said.per
    if said.unit and (said.currencies or said.of_unit):
        doubts = doubts or [*said.of_unit, said.unit.name]
    if doubts:
        part = " ".join(doubts)
        raise FileError(
            f"{table.path}: in {excerpt(heading)}, {excerpt(part)} may be a unit of time. If the "
            f"{name} accrues, write it as in '{name} ($/h)', with {_KNOWN}. If it is paid once at "
            f"each transition, delete that part or give {form.naming(name)}",
            part,
        )
