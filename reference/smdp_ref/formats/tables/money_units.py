"""Amounts are added up only if their headings and cells are in one unit of money."""

import re
from collections.abc import Iterable
from itertools import combinations

from smdp_ref.formats.currencies import CURRENCY, are_mixed, unbracketed
from smdp_ref.formats.errors import FileError, excerpt
from smdp_ref.formats.tables.headings import stated_by
from smdp_ref.formats.tables.table import Table
from smdp_ref.formats.tables.units import are_same_words

_REMEDY = "give all amounts in one currency and one unit"


def check_one_unit_of_money(table: Table, names: Iterable[str], are_added: bool = True) -> None:
    """A column that states nothing is taken to be in the unit of the others."""
    currencies = {name: _currencies(table, name) for name in names if name in table.cells}
    stating = [name for name in currencies if currencies[name] or has_own_scale(table, name)]
    for one, other in combinations(stating, 2):
        first, second = stated_by(table.headings[one]), stated_by(table.headings[other])
        both = f"{table.path}: {excerpt(table.headings[one])} and {excerpt(table.headings[other])}"
        signs = currencies[one] | currencies[other]
        if are_mixed(signs):
            raise FileError(
                f"{both} are in different units of money, {' and '.join(sorted(signs))}; {_REMEDY}",
                table.headings[other],
            )
        these, those = _unknown(table, one), _unknown(table, other)
        if are_added and not are_same_words(these, those):
            part = " ".join(these or those)
            raise FileError(
                f"{both} may be in different units of money, as {excerpt(part)} is not understood. "
                f"If it is a mere remark, delete it. If not, {_REMEDY}, and write that unit in "
                "both headings",
                part,
            )
        if (first.multiple, first.is_percent) != (second.multiple, second.is_percent):
            raise FileError(
                f"{both} are in different units of money; {_REMEDY}", table.headings[other]
            )


def has_own_scale(table: Table, name: str) -> bool:
    """Whether its heading may say that it is not in plain money."""
    stated = stated_by(table.headings[name])
    return bool(stated.multiple != 1 or stated.is_percent or _unknown(table, name))


def _unknown(table: Table, name: str) -> list[str]:
    """What else it may be counted in. `cost (hours)` is counted in hours."""
    stated = stated_by(table.headings[name])
    if stated.unit and not (stated.is_per_time or name.endswith("_rate")):
        return [*stated.of_amount, stated.unit.name]
    return stated.of_amount


def _currencies(table: Table, name: str) -> set[str]:
    """Those of its heading and its cells."""
    heading = table.headings[name]
    text = "\n".join(table.cells[name])
    is_plain = not re.search(r"[^\d\n.,/e-]", text)
    shown = set() if is_plain else {*map(unbracketed, re.findall(CURRENCY, text))}
    stated = stated_by(heading).currencies
    if shown and stated and are_mixed(shown | stated):
        raise FileError(
            f"{table.path}: the column {excerpt(heading)} has cells in "
            f"{' and '.join(sorted(shown))}; {_REMEDY}",
            heading,
        )
    return shown | stated
