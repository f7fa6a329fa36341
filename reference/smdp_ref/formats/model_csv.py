"""A model from a CSV file with a row for each transition."""

from collections.abc import Callable
from fractions import Fraction

from smdp_ref.formats.assembly import Transitions, assemble, collection_paused
from smdp_ref.formats.labels import natural_order
from smdp_ref.formats.numbers import read_numbers
from smdp_ref.formats.table import Columns, read_table
from smdp_ref.formats.text import FilePath
from smdp_ref.paper.model import SMDP

__all__ = ["read_model"]

_COLUMNS = Columns(("state", "action", "next_state"), ("probability", "reward"), ("time",))


def read_model(
    path: FilePath,
    encoding: str | None = None,
    *,
    check_size: Callable[[int], object] | None = None,
) -> SMDP:
    """States and actions come in natural order, whatever the order of the rows.

    `check_size` gets the number of states early, so that it can refuse before the slow part.
    """
    with collection_paused():
        table = read_table(path, _COLUMNS, encoding)
        states = natural_order(table.cells["state"])
        if check_size is not None:
            check_size(len(states))
        numbers = read_numbers(table, [*_COLUMNS.numbers, *_COLUMNS.optional])
        times = numbers.get("time", [Fraction(1)] * len(table.lines))
        state, action, next_state = (table.cells[name] for name in _COLUMNS.labels)
        columns = state, action, next_state, numbers["probability"], numbers["reward"], times
        return assemble(Transitions(*columns, table.place), states)
