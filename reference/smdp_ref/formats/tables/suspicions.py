"""What a careful colleague would query: amounts that stand out, and states that look misspelt."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from itertools import islice

from smdp_ref.formats.errors import FileError, excerpt, warn
from smdp_ref.formats.tables.headings import stated_by
from smdp_ref.formats.tables.table import Table
from smdp_ref.paper.scalars import readable

_FAR_SMALLER = 20
_SHOWN = 5


def check_no_percentage(table: Table, name: str, may_all_be: bool = False) -> None:
    """Money is no percentage, unless `may_all_be` and all of the column is, as returns are."""
    cells = table.cells[name]
    if stated_by(table.headings[name]).is_percent and not may_all_be:
        where = f"{table.path}: the heading {excerpt(table.headings[name])}"
    elif "%" in "".join(cells) and not (
        may_all_be and all("%" in c or not c.strip("0.,") for c in cells)
    ):
        row = next(row for row, cell in enumerate(cells) if "%" in cell)
        where = f"{table.place(row)}, {name}: {excerpt(cells[row])}"
    else:
        return
    raise FileError(
        f"{where} is ambiguous: it is a percentage, but {name} is money. If it is a share of "
        "the fare or of some other amount, write what that comes to",
        name,
    )


def check_thousands(
    table: Table, name: str, values: Sequence[Fraction], has_decimals: Callable[[], bool]
) -> None:
    """1.050 among whole hundreds. It passes with a notice if the file `has_decimals` elsewhere."""
    broken = [*islice((row for row, each in enumerate(values) if each.denominator != 1), 1000)]
    if not broken or len(broken) == 1000:
        return
    least = min(
        (abs(each.numerator) for each in values if each and each.denominator == 1), default=0
    )
    if not all(
        1 < abs(values[row]) < least / _FAR_SMALLER and 1000 % values[row].denominator == 0
        for row in broken
    ):
        return
    cell, value = table.cells[name][broken[0]], values[broken[0]]
    where = f"{table.place(broken[0])}, {name}: {excerpt(cell)}"
    if re.search(r"[.,]\d{3}(?!\d)", cell) and not has_decimals():
        raise FileError(
            f"{where} is ambiguous: among whole numbers from {least} up, it can mean "
            f"{readable(value)} or {readable(1000 * value)}. Write it as one of those",
            cell,
        )
    warn(
        f"{where} was read as {readable(value)}, far below its neighbours; is it "
        f"{readable(1000 * value)}?"
    )


def as_number(label: str) -> Decimal | None:
    """1.0 and 1 are the same number."""
    with suppress(InvalidOperation):
        if len(label) < 30 and (number := Decimal(label)).is_finite():
            return number
    return None


def _spellings(label: str) -> Iterator[object]:
    """Two labels are alike if they share one of these. Other digits make another state."""
    folded = re.sub(r"[\s_]|(?<=[^\W\d])-(?=[^\W\d])", "", label.casefold())
    yield folded
    if (number := as_number(label)) is not None:
        yield number
    if len(folded) < 50 and sum(map(str.isalpha, folded)) > 3:
        yield from (folded[:n] + folded[n + 1 :] for n, each in enumerate(folded) if each.isalpha())


def look_alikes(labels: Sequence[str], states: Iterable[str]) -> dict[str, str]:
    """For those of `labels` that have one, a state that is spelt almost the same."""
    wanted = {spelling: label for label in labels for spelling in _spellings(label)}
    digits, found = {re.sub(r"\D|0", "", label) for label in labels}, dict[str, str]()
    for state in states if labels else ():
        if re.sub(r"\D|0", "", state) in digits:
            for spelling in _spellings(state):
                if wanted.get(spelling, state) != state:
                    found.setdefault(wanted[spelling], state)
    return found


def check_spelling(table: Table, states: Sequence[str]) -> None:
    """A state that nothing leads to may be a slip for another, which then lacks an action."""
    pairs = zip(table.cells["state"], table.cells["next_state"], strict=True)
    entered = {there for here, there in pairs if here != there}
    orphans = [state for state in states if state not in entered]
    reached = (state for state in states if state in entered)
    for label, other in islice(look_alikes(orphans, reached).items(), _SHOWN):
        warn(
            f"{table.place(table.cells['state'].index(label))}: nothing leads to state "
            f"{excerpt(label)}; if it means {excerpt(other)}, the answer is wrong until it is "
            "mended"
        )
