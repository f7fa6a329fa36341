"""The columns of a transition matrix, as they stand in its file."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from smdp_ref.formats.errors import FileError, excerpt, warn
from smdp_ref.formats.models.amounts import MONEY, NO_TIME
from smdp_ref.formats.tables.delimited import body, trimmed
from smdp_ref.formats.tables.headings import Form, positions
from smdp_ref.formats.tables.ignored import Leftovers
from smdp_ref.formats.tables.matrix_layout import FROM, R_ROW, Layout, layout
from smdp_ref.formats.tables.table import Located, Table, picked

MATRIX = Form(
    needs=[["state"]],
    optional={"action": "", "time": NO_TIME, "done": "", **dict.fromkeys(MONEY, "")},
    labels=["state"],
    is_matrix=True,
)
TO = "to "
"""Before a state's name, it is the name of that state's column."""


class Wide(NamedTuple):
    """The matrix as it stands."""

    table: Table
    leftovers: Leftovers
    targets: Sequence[str]
    aliases: Mapping[str, str]
    """From what the rows and the columns are called to the states' names."""

    def only(self, rows: Sequence[int]) -> "Wide":
        """With these rows, which may repeat."""
        cells = {name: [column[n] for n in rows] for name, column in self.table.cells.items()}
        table = self.table._replace(lines=[self.table.lines[n] for n in rows], cells=cells)
        ignored = [(name, [column[n] for n in rows]) for name, column in self.leftovers.ignored]
        return self._replace(table=table, leftovers=self.leftovers._replace(ignored=ignored))

    def without_entries(self) -> "Wide":
        """With only the labels and the amounts."""
        cells = {x: each for x, each in self.table.cells.items() if not x.startswith(TO)}
        return self._replace(table=self.table._replace(cells=cells))


def read_wide(place: Located) -> Wide:
    header, width = place.header.cells, len(place.header.cells)
    lines, flat = body(place.source, place.text, place.header)
    tidy = cache(trimmed)
    grid = [[*map(tidy, flat[start : start + width])] for start in range(0, len(flat), width)]
    shape = layout(header, grid, MATRIX, place.given)
    if shape is None:
        raise _unnamed(place)
    taken = {shape.state, *shape.targets}
    rest = ["" if n in taken else heading for n, heading in enumerate(header)]
    corner = "" if shape.state is None else header[shape.state].casefold()
    given = {heading: name for heading, name in place.given.items() if heading != corner}
    found, unknown = positions(place.where, rest, MATRIX, given)
    if "state" in found:
        unknown.append(found.pop("state"))
    if shape.state is None:
        spare = [n for n in range(width) if n not in {*found.values(), *shape.targets}]
        _check_square(place, shape, [[row[n] for row in grid] for n in spare], len(grid))
    names = _names(shape, grid)
    for position, label in shape.targets.items():
        if found.setdefault(TO + names[label], position) != position:
            raise FileError(
                f"{place.where}: state {excerpt(label)} has two columns; a table holds one matrix",
                label,
            )
    targets = [names[label] for label in shape.targets.values()]
    if shape.state is None:
        table, leftovers = picked(place, MATRIX._replace(labels=()), found, unknown, (lines, flat))
        warn(f"{place.source}: its rows have no names, and were taken in the order of the headings")
        states = targets
    else:
        found["state"] = shape.state
        table, leftovers = picked(place, MATRIX, found, unknown, (lines, flat))
        states = [names[label] for label in table.cells["state"]]
    aliases = {header[position]: names[label] for position, label in shape.targets.items()}
    aliases |= names | {name: name for name in names.values()}
    return Wide(table._replace(cells={**table.cells, "state": states}), leftovers, targets, aliases)


def _check_square(place: Located, shape: Layout, spare: Sequence[list[str]], count: int) -> None:
    """For rows without names. A `spare` column may only number them, or it could name them."""
    numberings = [[str(n + start) for n in range(count)] for start in (0, 1)]
    numberings.append([f"[{n + 1},]" for n in range(count)])
    is_labelled = any(any(column) and column not in numberings for column in spare)
    # With no header at all, the first row of numbers is taken for one.
    headings = list(shape.targets.values())
    are_entries = len(set(headings)) < len(headings) or any(map(_is_decimal, headings))
    if is_labelled or are_entries or count != len(headings):
        raise _unnamed(place)


def _unnamed(place: Located) -> FileError:
    return FileError(
        f"{place.where}: this looks like a transition matrix, but its headings do not name its "
        "rows. Give each state the same name in a header and at the start of its row"
    )


def _is_decimal(cell: str) -> bool:
    return cell.startswith(("0.", "0,", ".")) and bool(cell.strip("0.,"))


def _names(shape: Layout, grid: Sequence[Sequence[str]]) -> dict[str, str]:
    """For each label of a row, its state's name. That of `From_Up` is `Up`, and of `[1,]` is 1."""
    if shape.state is None:
        return {label: label for label in shape.targets.values()}
    labels = {row[shape.state] for row in grid}
    if all(map(FROM.match, shape.targets.values())):
        return {
            label: FROM.sub("", label, count=1) if FROM.match(label) else label for label in labels
        }
    return {label: number[1] if (number := R_ROW.fullmatch(label)) else label for label in labels}
