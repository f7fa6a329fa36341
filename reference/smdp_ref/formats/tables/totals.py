"""Skip the rows of totals or averages at the top or the foot of a table."""

import re
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from fractions import Fraction
from functools import partial

from smdp_ref.formats.errors import FileError, excerpt, warn
from smdp_ref.formats.tables.numbers import read_numbers
from smdp_ref.formats.tables.summaries import Candidate, Column, Verdict, claimed_by, verdict
from smdp_ref.formats.tables.suspicions import look_alikes
from smdp_ref.formats.tables.table import Table
from smdp_ref.paper.errors import SmdpRefError

LABELS = "state", "action", "next_state"
NOTHING = {"", "-", "–", "—", "NA"}
_TOTAL = re.compile(r"(grand )?totals?:?|sum:?", re.IGNORECASE)


def _without(table: Table, row: int) -> Table:
    cells = {name: column[:row] + column[row + 1 :] for name, column in table.cells.items()}
    return table._replace(lines=table.lines[:row] + table.lines[row + 1 :], cells=cells)


def quiet_numbers(table: Table, name: str) -> list[Fraction] | None:
    """None if a cell is no number. Any notice comes later, when the column is read for good."""
    with warnings.catch_warnings(action="ignore"):
        try:
            return read_numbers(table, [name])[name]
        except SmdpRefError:
            return None


def _columns(table: Table, names: Collection[str], row: int) -> dict[str, Column]:
    """Those of `names` in which this row has a number."""
    found = {}
    for name in (name for name in names if table.cells[name][row] not in NOTHING):
        column = table.cells[name]
        cells = [cell for cell in column[:row] + column[row + 1 :] if cell not in NOTHING]
        if numbers := quiet_numbers(table._replace(cells={name: [column[row], *cells]}), name):
            found[name] = Column(numbers[0], numbers[1:])
    return found


def _judge_by_state(
    labels: Sequence[str], known: Mapping[str, Collection[str]], table: Table, row: int
) -> Verdict:
    """A row is data if it has all of its labels, or one that is in use."""
    own = {name: table.cells[name][row] for name in labels}
    rest = _without(table, row)
    used = set[str]().union(*known.values(), *(rest.cells[name] for name in labels)) - {""}
    names = [label for label in own.values() if label not in NOTHING]
    if used.intersection(names) or len(names) == len(own) > 1:
        return Verdict.DATA
    # NA and - mostly stand for nothing, but a state or an action may be called so.
    if not claimed_by(names) and (used.intersection(own.values()) or look_alikes(names, used)):
        return Verdict.DATA
    columns = _columns(table, [x for x in table.cells if x not in (*labels, "done")], row)
    lacks_label = len(names) < len(own)
    weight = "rate" if "rate" in columns else "probability"
    if lacks_label:  # It may be a new action, whose next state was forgotten.
        could_be_data = "next_state" in own and own.get("action") in names
    elif known and claimed_by(names):
        could_be_data = False
    else:  # It may be the row of a state that has none, under a wrong name.
        could_be_data = not known or not set(known["state"]) <= set(rest.cells["state"])
    return verdict(Candidate(names, used, columns, weight, lacks_label, could_be_data))


def _judge_fare(names: Mapping[int, str], table: Table, row: int) -> Verdict:
    """Only its fare and its demand count, as a spread is summed up in too many ways."""
    others = [names.get(line, "") for line in table.lines]
    name = others.pop(row)
    columns = _columns(table, ["fare", "mean_demand"], row)
    words = [name] if "fare" in columns else [name, table.cells["fare"][row]]
    cells = [column[row] for label, column in table.cells.items() if label != "class"]
    return verdict(
        Candidate(
            names=[word for word in words if word not in NOTHING],
            other_names=set(others) - NOTHING,
            columns=columns,
            weight="mean_demand",
            lacks_label=name in NOTHING and not NOTHING.intersection(others),
            could_be_data=len(columns) == 2 and not NOTHING.intersection(cells),
        )
    )


def _skipping(table: Table, judge: Callable[[Table, int], Verdict]) -> Table:
    """Two rows at the foot, as a total and an average come together; or one at either end."""
    last = len(table.lines) - 1
    if last < 1:
        return table
    rows = [last] if judge(table, last) is Verdict.SUMMARY else []
    if last >= 3:
        pair = {judge(_without(table, other), last - 1) for other in (last - 1, last)}
        # A sum that leaves out its neighbour shows that the neighbour is no data either.
        is_shown = min(pair) > Verdict.DATA and max(pair) >= Verdict.LIKE_A_SUM
        if is_shown and (pair == {Verdict.SUMMARY} or not rows):
            rows = [last, last - 1]
    if not rows and judge(table, 0) is Verdict.SUMMARY:
        rows = [0]
    for row in rows:
        warn(f"{table.place(row)}: skipped a row of totals or averages")
        table = _without(table, row)
    return table


def states_without_totals(
    table: Table, known: Mapping[str, Collection[str]], labels: Sequence[str] = LABELS
) -> Table:
    """`known` has the model's own labels, if it is a second table. A row that stays is refused."""
    labels = [name for name in labels if name in table.cells]
    ends = {table.cells[name][n] for name in labels for n in (0, -1)}
    if not (known or ends & NOTHING or claimed_by([*ends])):
        return table
    return _skipping(table, partial(_judge_by_state, labels, known))


def fares_without_totals(table: Table, names: Mapping[int, str]) -> Table:
    """`names` are by line."""
    judge = partial(_judge_fare, names)
    table = _skipping(table, judge)
    last = len(table.lines) - 1
    for row in (0, last) if last >= 2 else ():
        found = judge(table, row)
        name = names.get(table.lines[row]) or table.cells["fare"][row]
        if _TOTAL.fullmatch(name) or (found is Verdict.UNSURE and row == last):
            raise FileError(
                f"{table.place(row)}: is {excerpt(name)} a class, or the totals or averages of the "
                "others? Delete the row if it is no class, or else move it between two others",
                name,
            )
        if found > Verdict.DATA or claimed_by([name]):
            warn(f"{table.place(row)}: read as a class, though it could be totals or averages")
    return table
