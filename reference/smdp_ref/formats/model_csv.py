"""A model from a CSV file with a row for each transition."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from smdp_ref.extensions.normalising import SLACK, build_model
from smdp_ref.formats.errors import FileError, excerpt
from smdp_ref.formats.labels import natural_order
from smdp_ref.formats.numbers import read_numbers
from smdp_ref.formats.table import Columns, Table, plain, read_table
from smdp_ref.formats.text import FilePath
from smdp_ref.paper.errors import NoActionError, NonPositiveTimeError, NotADistributionError
from smdp_ref.paper.model import SMDP
from smdp_ref.paper.scalars import readable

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
    table = read_table(path, _COLUMNS, encoding)
    states = natural_order(table.cells["state"])
    if check_size is not None:
        check_size(len(states))
    numbers = read_numbers(table, [*_COLUMNS.numbers, *_COLUMNS.optional])
    chances, rewards = numbers["probability"], numbers["reward"]
    times = numbers.get("time", [Fraction(1)] * len(chances))
    grouped = _group(table, states)
    actions = [natural_order(grouped[state]) for state in states]
    rows = [[grouped[state][action] for action in actions[i]] for i, state in enumerate(states)]
    for choices, labels in zip(rows, actions, strict=True):
        for row in choices:
            _check_row(table, list(row.values()), chances, times, labels)
    outcomes = [
        [[(j, chances[n], rewards[n], times[n]) for j, n in sorted(row.items())] for row in choices]
        for choices in rows
    ]
    return build_model(outcomes, states, actions)


def _group(table: Table, states: Sequence[str]) -> Mapping[str, Mapping[str, Mapping[int, int]]]:
    """The table's row for each state, action and index of the next state."""
    index = {state: position for position, state in enumerate(states)}
    grouped: dict[str, dict[str, dict[int, int]]] = {state: {} for state in states}
    labels = zip(*(table.cells[name] for name in _COLUMNS.labels), strict=True)
    for row, (state, action, next_state) in enumerate(labels):
        if next_state not in index:
            raise NoActionError(
                f"{table.place(row)}: state {excerpt(next_state)} has no action, as no row starts "
                "from it. Check its spelling, or add a row that keeps it where it is",
                next_state,
            )
        first = grouped[state].setdefault(action, {}).setdefault(index[next_state], row)
        if first != row:
            raise FileError(
                f"{_place(table, row)}: the transition to {next_state} is listed twice; "
                f"it is also on line {table.lines[first]}",
                next_state,
            )
    return grouped


def _place(table: Table, row: int) -> str:
    state, action = table.cells["state"][row], table.cells["action"][row]
    return f"{table.place(row)}: state {state}, action {action}"


def _check_row(
    table: Table,
    rows: Sequence[int],
    chances: Sequence[Fraction],
    times: Sequence[Fraction],
    actions: Sequence[str],
) -> None:
    """`SMDP` would refuse these too, but could not name the line."""
    for row in rows:
        if chances[row] < 0:
            raise NotADistributionError(
                f"{_place(table, row)}: probability {readable(chances[row])} is negative",
                chances[row],
            )
        if times[row] <= 0 < chances[row]:
            raise NonPositiveTimeError(
                f"{_place(table, row)}: time must be above 0, not {readable(times[row])}",
                times[row],
            )
    mass = sum((chances[row] for row in rows), Fraction())
    if abs(mass - 1) > SLACK:
        hint = _spelling_hint(table.cells["action"][rows[0]], actions)
        raise NotADistributionError(
            f"{_place(table, rows[0])}: probabilities sum to {readable(mass)}, not 1{hint}", mass
        )


def _spelling_hint(action: str, actions: Sequence[str]) -> str:
    alike = [each for each in actions if each != action and plain(each) == plain(action)]
    return f"; the action {excerpt(alike[0])} counts as a different one" if alike else ""
