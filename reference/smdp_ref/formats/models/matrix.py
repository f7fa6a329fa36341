"""Turn a transition matrix into a table with a row for each transition."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

from smdp_ref.formats.errors import FileError, excerpt, warn
from smdp_ref.formats.models import matrix_sums
from smdp_ref.formats.models.amounts import MONEY, Part
from smdp_ref.formats.models.matrix_columns import MATRIX, TO, Wide, read_wide
from smdp_ref.formats.models.matrix_sums import NEAR, Row
from smdp_ref.formats.tables.delimited import trimmed, unmerged
from smdp_ref.formats.tables.headings import misspelt, stated_by
from smdp_ref.formats.tables.matrix_layout import BLANK
from smdp_ref.formats.tables.numbers import read_numbers
from smdp_ref.formats.tables.summaries import Candidate, Column, Verdict, claimed_by, verdict
from smdp_ref.formats.tables.table import Located, Table
from smdp_ref.formats.tables.totals import quiet_numbers

_MEANINGS = {1: "probabilities", 100: "percentages", 0: "rates"}


def matrix_part(place: Located, needs_money: bool) -> Part:
    """Each row's amounts and time go with every transition of that row."""
    wide = read_wide(place)
    _check_one_matrix(wide)
    wide = _without_notes(wide)
    wide, rows = _without_margins(wide, _rows(wide))
    _check_distinct(wide, rows)
    whole = matrix_sums.whole_of(rows)
    matrix_sums.check_direction(place.where, rows, whole)
    others = _other_numbers(wide, is_exact=matrix_sums.is_exact(rows, whole))
    matrix_sums.check_no_lost_state(place.where, rows, whole, others)
    matrix_sums.check_sums(rows, whole)
    if needs_money and not wide.table.cells.keys() & MONEY:
        raise _no_money(place, wide)
    warn(
        f"{place.source}: read as a transition matrix of {_MEANINGS[whole]}, from the state of "
        "each row to that of each column"
    )
    _mention_columnless(wide, rows)
    return _melted(wide, rows, whole)


def _without_notes(wide: Wide) -> Wide:
    """A row with no number and no state's name, such as the source of the figures."""
    cells, targets = wide.table.cells, set(wide.targets)
    others = [column for name, column in cells.items() if name != "state"]
    kept = []
    for row, state in enumerate(cells["state"]):
        if state in targets or not all(BLANK.fullmatch(column[row]) for column in others):
            kept.append(row)
        elif not BLANK.fullmatch(state):
            warn(f"{wide.table.place(row)}: skipped {excerpt(state)}, whose row has no numbers")
    return wide.only(kept)


def _check_one_matrix(wide: Wide) -> None:
    """Its header must not come again."""
    table = wide.table
    columns = [TO + target for target in wide.targets]
    for row, state in enumerate(table.cells["state"]):
        is_header = all(table.cells[name][row] == table.headings[name] for name in columns)
        # Under the headings 0 and 1, the same two cells are a row of probabilities.
        if is_header and state not in wide.targets and set(wide.targets) - {"0", "1"}:
            raise FileError(
                f"{table.place(row)}: a second matrix begins here. If each is for an action, put "
                "all rows under one header, with an action column. If they are separate models, "
                "split the file"
            )


def _entries(table: Table, lines: list[int], cells: list[str]) -> Table:
    return table._replace(lines=lines, headings={"probability": ""}, cells={"probability": cells})


def _rows(wide: Wide) -> list[Row]:
    """The entries are read together, as they share a decimal mark."""
    table = wide.table
    filled = [
        (row, target, cell)
        for target in wide.targets
        for row, cell in enumerate(table.cells[TO + target])
        if cell != "0" and not BLANK.fullmatch(cell)
    ]
    lines = [table.lines[row] for row, _, _ in filled]
    column = _entries(table, lines, [cell for _, _, cell in filled])
    numbers = quiet_numbers(column, "probability")
    if numbers is None:  # Read it again, to raise the error.
        numbers = read_numbers(column, ["probability"])["probability"]
    entries: list[dict[str, Fraction]] = [{} for _ in table.lines]
    for (row, target, _), number in zip(filled, numbers, strict=True):
        if number:
            entries[row][target] = number
    states = unmerged(table.cells["state"])
    actions = unmerged(table.cells.get("action", [""] * len(states)))
    return [Row(table.place(n), states[n], actions[n], entries[n]) for n in range(len(states))]


def _without_margins(wide: Wide, rows: list[Row]) -> tuple[Wide, list[Row]]:
    """A last row of column sums. If the column of row sums has its name, they look like a state."""
    label, last, above = wide.table.cells["state"][-1], rows[-1], rows[:-1]
    if len(above) < 2 or any(row.state == label for row in above):
        return wide, rows
    if label in wide.targets and not all(_has_own_sum(row, label) for row in above):
        return wide, rows
    targets = [each for each in wide.targets if each != label]
    last, *above = (row._replace(entries=_without(row.entries, label)) for row in (last, *above))
    whole, zero = matrix_sums.whole_of(above), Fraction()
    could_be_data = bool(whole) and abs(last.total - whole) <= NEAR * whole
    if could_be_data and not claimed_by([label]):
        return wide, rows
    columns = {
        target: Column(last.entries.get(target, zero), [x.entries.get(target, zero) for x in above])
        for target in targets
    }
    names = [label] if label else []
    if verdict(Candidate(names, targets, columns, "", True, could_be_data)) is not Verdict.SUMMARY:
        return wide, rows
    warn(f"{last.place}: skipped a row of totals or averages")
    return wide._replace(targets=targets).only(range(len(above))), above


def _without(entries: Mapping[str, Fraction], target: str) -> dict[str, Fraction]:
    return {name: entry for name, entry in entries.items() if name != target}


def _has_own_sum(row: Row, column: str) -> bool:
    own = float(row.entries.get(column, 0))
    return own not in (0.5, 50) and abs(row.total - 2 * own) <= NEAR * max(own, 1)


def _check_distinct(wide: Wide, rows: Sequence[Row]) -> None:
    keys, seen = [(row.state, row.action) for row in rows], set()
    for row, key in zip(rows, keys, strict=True):
        if key not in seen:
            seen.add(key)
            continue
        if abs(row.total - rows[0].total) > NEAR * sum(map(abs, row.entries.values())):
            remedy = ". If such rows hold standard deviations or other notes, delete them"
        else:
            wide.leftovers.check_one_model(keys, [1] * len(keys))
            remedy = (
                ". If its rows are actions, give each a name of its own in a column headed action. "
                "If they are of separate models, split the file"
            )
        raise FileError(
            f"{row.place}: state {excerpt(row.state)} has a second row{remedy}", row.state
        )


def _mention_columnless(wide: Wide, rows: Sequence[Row]) -> None:
    """A slip in the name of one of a state's rows would make a new state of it."""
    targets = set(wide.targets)
    for row in [row for row in rows if row.state not in targets][:5]:
        warn(
            f"{row.place}: no column is headed {excerpt(row.state)}, so nothing leads to that state"
        )


def _other_numbers(wide: Wide, is_exact: bool) -> dict[str, list[Fraction]]:
    """The columns that could be states without a row. One called C or R passes for an amount."""
    table, columns = wide.table, dict(wide.leftovers.ignored)
    for name in (*MONEY, "time"):
        is_a_letter = name in table.cells and len(table.headings[name]) == 1
        if is_a_letter and not is_exact and name not in wide.leftovers.named:
            columns[table.headings[name]] = table.cells[name]
    found = {}
    for heading, column in columns.items():
        cells = ["0" if BLANK.fullmatch(cell) else cell for cell in map(trimmed, column)]
        if numbers := quiet_numbers(_entries(table, table.lines, cells), "probability"):
            found[heading] = numbers
    return found


def _no_money(place: Located, wide: Wide) -> FileError:
    unknown = [heading for heading, _ in wide.leftovers.ignored]
    remedy = "add a reward or a cost column, or give --rewards FILE with a row for each state"
    for heading, name in misspelt(unknown, ["reward"], MATRIX._replace(needs=[MONEY]))[:1]:
        remedy = f"is {excerpt(heading)} meant as {name}? If not, {remedy}"
    return FileError(f"{place.where}: this transition matrix has no rewards; {remedy}", ["reward"])


def _melted(wide: Wide, rows: Sequence[Row], whole: int) -> Part:
    owners, targets, cells = [], [], []
    for n, row in enumerate(rows):
        # A generator's diagonal only restates the rest of its row.
        moves = [target for target in row.entries if whole or target != row.state]
        for target in moves or [row.state]:
            owners.append(n)
            targets.append(target)
            cells.append(wide.table.cells[TO + target][n] if moves else "0")
    table, leftovers, _, aliases = wide.without_entries().only(owners)
    weight = "probability" if whole else "rate"
    headings = {name: table.headings.get(name, name) for name in table.cells}
    headings |= {"next_state": "next_state", weight: "entry (%)" if whole == 100 else weight}
    corner = headings["state"]
    if not whole and re.search(r"[(\[]", corner) and stated_by(corner).unit:  # As in `Q (1/day)`
        headings["rate"] = corner
    columns = {**table.cells, "next_state": targets, weight: cells}
    return Part(table._replace(headings=headings, cells=columns), leftovers, aliases=aliases)
