"""The wanted columns of a CSV file or a workbook."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from smdp_ref.formats.errors import FileError, warn
from smdp_ref.formats.tables import sheets
from smdp_ref.formats.tables.arguments import checked_columns, checked_path, optional_name
from smdp_ref.formats.tables.delimited import Header, body, find_header, trimmed
from smdp_ref.formats.tables.headings import Form, given_columns, plain, positions
from smdp_ref.formats.tables.ignored import Leftovers
from smdp_ref.formats.text import FilePath, decode, is_workbook, read_bytes
from smdp_ref.formats.workbooks.workbook import Sheet

__all__ = ["Columns", "Table", "plain", "read_table"]

_LABELS = "action", "next_state", "class"


class Columns(NamedTuple):
    """The columns of one kind of file."""

    labels: Sequence[str]
    """Required, and text."""
    numbers: Sequence[str]
    """Required."""
    optional: Sequence[str]
    """Numbers that a file may leave out."""


class Table(NamedTuple):
    """The wanted columns of a file. No cell is empty."""

    path: FilePath
    separator: str
    lines: list[int]
    """The line on which each row starts."""
    headings: Mapping[str, str]
    """Each column's heading as written."""
    cells: Mapping[str, list[str]]

    def place(self, row: int) -> str:
        """Where a row is, for a message."""
        return f"{self.path}, line {self.lines[row]}"


class Choices(NamedTuple):
    """What the user can say about how to read a table."""

    encoding: str | None = None
    columns: Mapping[str, str] | None = None
    """From headings to columns."""
    sheet: str | None = None


def checked_choices(encoding: object, columns: object = None, sheet: object = None) -> Choices:
    """From a program's arguments."""
    return Choices(
        optional_name(encoding, "encoding"), checked_columns(columns), optional_name(sheet, "sheet")
    )


def mention_unused(choices: Choices, reason: str, flags: str = "--") -> None:
    """For a file that has neither sheets nor columns."""
    if choices.sheet is not None:
        warn(f"the name given with {flags}sheet has no effect: {reason}")
    if choices.columns:
        warn(f"what is given with {flags}column has no effect: {reason}")


def read_table(path: FilePath, columns: Columns, encoding: str | None = None) -> Table:
    """Skip a title, empty rows, comments, units and a total; refuse a row that does not fit."""
    from smdp_ref.formats.tables.totals import states_without_totals  # It is built on this module.

    needs = [[name] for name in (*columns.labels, *columns.numbers)]
    form = Form(needs, dict.fromkeys(columns.optional, "it has its default"), columns.labels)
    table = gather(path, read_bytes(checked_path(path)), form, checked_choices(encoding))
    return filled(states_without_totals(table, {}, columns.labels or columns.numbers[:1]))


def gather(path: FilePath, content: bytes, form: Form, choices: Choices) -> Table:
    """The same for a file that has been read, with empty cells left as they are."""
    table, leftovers = gathered(path, content, form, choices)
    leftovers.report(table.cells)
    return table


class Located(NamedTuple):
    """The text of a file or of a sheet, and the header in it."""

    source: str
    """The file, with the sheet, for a message."""
    text: str
    header: Header
    sheet: Sheet | None
    given: Mapping[str, str]
    """The user's names for headings."""

    @property
    def where(self) -> str:
        """The header's place."""
        return f"{self.source}, line {self.header.line}"


def located(path: FilePath, content: bytes, form: Form, choices: Choices) -> Located:
    """It raises a `HeaderError` if nothing in the file has this form."""
    given = given_columns(choices.columns, form)
    if is_workbook(content):
        source, sheet, header = sheets.find_sheet(path, content, form, given, choices.sheet)
        return Located(source, sheet.text, header, sheet, given)
    text = decode(path, content, choices.encoding)
    header = find_header(str(path), text, form, given)
    mention_unused(Choices(sheet=choices.sheet), f"{path} is not a workbook", form.flags)
    return Located(str(path), text, header, None, given)


def gathered(
    path: FilePath, content: bytes, form: Form, choices: Choices
) -> tuple[Table, Leftovers]:
    """As `gather`, for a caller that will itself report what is left over."""
    return by_headings(located(path, content, form, choices), form)


def by_headings(place: Located, form: Form) -> tuple[Table, Leftovers]:
    """The columns whose headings mean something."""
    found, unknown = positions(place.where, place.header.cells, form, place.given)
    return picked(place, form, found, unknown, body(place.source, place.text, place.header))


def picked(
    place: Located,
    form: Form,
    found: dict[str, int],
    unknown: Sequence[int],
    rows: tuple[list[int], list[str]],
) -> tuple[Table, Leftovers]:
    """The columns at the positions `found`. `rows` are as `body` gives them."""
    source, _, header, sheet, given = place
    lines, flat = rows
    headings, width = header.cells, len(header.cells)
    labels = [found[name] for name in form.labels]
    if len(lines) > 1 and _is_units(units := [*map(trimmed, flat[:width])], labels):
        headings = [*map(_with_unit, headings, units)]
        warn(f"{source}, line {lines.pop(0)}: skipped a row of units")
        del flat[:width]
    if not lines:
        raise FileError(f"{source} has a header but no rows", source)
    has_row_names = not header.cells[0] and not flat[0].strip().isdigit() and flat[0].strip()
    if has_row_names and "class" in form.optional:
        found.setdefault("class", 0)
    cells = {name: _column(flat[position::width]) for name, position in found.items()}
    if sheet:
        # The last row may be totals, whose formulas need no value. `filled` looks at it.
        rows_read = None if form.is_matrix else -1
        sheets.refuse_faults(source, chain(*(column[:rows_read] for column in cells.values())))
        sheets.mention_hidden_rows(source, sheet, lines)
        amounts = {found[name]: cells[name] for name in cells.keys() - {*form.labels, *_LABELS}}
        sheets.show_formats(sheet, lines, amounts)
    empty = [name for name in form.optional if name in cells and set(cells[name]) <= {"", "NA"}]
    cells = {name: column for name, column in cells.items() if name not in empty}
    table = Table(source, header.separator, lines, {n: headings[found[n]] for n in cells}, cells)
    ignored = [(header.cells[n], flat[n::width]) for n in unknown]
    return table, Leftovers(place.where, form, ignored, empty, {*given.values()})


def filled(table: Table, may_be_empty: Collection[str] = ()) -> Table:
    """`table`, unless it has an empty cell."""
    sheets.refuse_faults(str(table.path), (column[-1] for column in table.cells.values()))
    for name, column in table.cells.items():
        if name not in may_be_empty and "" in column:
            raise FileError(f"{table.place(column.index(''))}: {name} is empty", name)
    return table


def _column(cells: list[str]) -> list[str]:
    joined = "".join(cells)
    if joined.isascii() and joined.isprintable() and " " not in joined:
        return cells
    return [*map({cell: trimmed(cell) for cell in set(cells)}.__getitem__, cells)]


def _with_unit(heading: str, unit: str) -> str:
    if not unit.strip("-–—"):
        return heading
    return f"{heading} {unit}" if unit[0] in "([" else f"{heading} ({unit})"


def _is_units(cells: Sequence[str], label_positions: Sequence[int]) -> bool:
    has_label = any(cells[position] for position in label_positions)
    return not has_label and not re.search(r"\d|\bnan\b|\binf|n/a|#", " ".join(cells), re.I)
