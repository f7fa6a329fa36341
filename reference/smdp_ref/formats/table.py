"""Find the table in a CSV file: its separator, its header and its rows."""

import csv
import difflib
import io
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple, TypeAlias

from smdp_ref.formats.errors import FileError, excerpt, warn
from smdp_ref.formats.text import FilePath, read_text

__all__ = ["Columns", "Table", "plain", "read_table"]

_SEPARATORS = ",;\t|"
_HEADER_WITHIN = 100
_NUMBER_LIKE = re.compile(r"[\d\W]*\d[\d\We]*")
_TOTAL = re.compile(r"(grand )?totals?:?|sum:?", re.IGNORECASE)

_Line: TypeAlias = tuple[int, list[str]]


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


def read_table(path: FilePath, columns: Columns, encoding: str | None = None) -> Table:
    """Skip a title, empty rows, comments, units and a total; refuse a row that does not fit."""
    text = read_text(path, encoding)
    separator, start, header = _find_header(path, text, columns)
    positions = _positions(f"{path}, line {start}", header, columns)
    rows = [
        (line, _fitted(f"{path}, line {line}", cells, header))
        for line, cells in _lines(path, text, separator, start)
        if not _is_remark(cells)
    ]
    label_positions = [positions[name] for name in columns.labels]
    if len(rows) > 1 and _is_units(rows[0][1], label_positions):
        line, units = rows.pop(0)
        header = [f"{heading} {unit}" for heading, unit in zip(header, units, strict=False)]
        warn(f"{path}, line {line}: skipped a row of units")
    if rows and _is_total(rows[-1][1], label_positions):
        warn(f"{path}, line {rows.pop()[0]}: skipped a row of totals")
    if not rows:
        raise FileError(f"{path} has a header but no rows", path)
    cells = {name: [row[position] for _, row in rows] for name, position in positions.items()}
    for name in columns.optional:
        if name in cells and not any(cells[name]):
            warn(f"{path}: the column {name} is empty, and was ignored")
            del cells[name]
    headings = {name: header[positions[name]] for name in cells}
    table = Table(path, separator, [line for line, _ in rows], headings, cells)
    for name, column in cells.items():
        if "" in column:
            raise FileError(f"{table.place(column.index(''))}: {name} is empty", name)
    return table


def _lines(path: FilePath, text: str, separator: str, skipped: int) -> Iterator[_Line]:
    """The rows after the line `skipped`."""
    source = islice(io.StringIO(text, newline=None), skipped, None)
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    line = skipped + 1
    try:
        for cells in reader:
            following = skipped + reader.line_num + 1
            # An open quote would swallow the rows after it, unnoticed if its column is ignored.
            if following > line + 1 and any(_holds_a_row(c, separator, len(cells)) for c in cells):
                raise csv.Error("a quote is not closed")
            yield line, [_trimmed(cell) for cell in cells]
            line = following
    except csv.Error as error:
        raise FileError(f"{path}, line {line}: {error}", line) from None


def _holds_a_row(cell: str, separator: str, width: int) -> bool:
    return any(
        len(parts := line.split(separator)) >= width - 1 and any(map(_NUMBER_LIKE.fullmatch, parts))
        for line in cell.split("\n")[1:]
    )


def _trimmed(cell: str) -> str:
    return unicodedata.normalize("NFC", cell.strip().strip("\u200b"))


def plain(name: str) -> str:
    """A name without case, spacing, punctuation or a unit in brackets."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[(\[][^(\[]*[)\]]|[\W_]", "", folded)


def _find_header(path: FilePath, text: str, columns: Columns) -> tuple[str, int, list[str]]:
    """The separator, last line and cells of the first row that has every required column."""
    required = [*columns.labels, *columns.numbers]
    top = list(islice(io.StringIO(text, newline=None), _HEADER_WITHIN))
    nearest: tuple[int, list[str]] = 0, required
    for index in range(len(top)):
        for separator in _SEPARATORS:
            reader = csv.reader(top[index:], delimiter=separator, skipinitialspace=True)
            try:
                cells = [_trimmed(cell) for cell in next(reader)]
            except csv.Error:
                continue
            keys = set(map(plain, cells))
            missing = [name for name in required if plain(name) not in keys]
            if not missing:
                return separator, index + reader.line_num, cells
            if len(missing) < len(nearest[1]):
                nearest = index + 1, missing
    line, missing = nearest
    if line:
        raise FileError(f"{path}, line {line}: the header lacks {', '.join(missing)}", missing)
    found = f"has no header in its first {_HEADER_WITHIN} lines" if text.strip() else "is empty"
    raise FileError(f"{path} {found}; it needs the columns {', '.join(required)}", path)


def _positions(where: str, header: Sequence[str], columns: Columns) -> dict[str, int]:
    names = {plain(name): name for group in columns for name in group}
    positions: dict[str, int] = {}
    for position, heading in enumerate(header):
        if (name := names.get(plain(heading))) and positions.setdefault(name, position) != position:
            raise FileError(f"{where}: the column {name} is there twice", name)
    ignored = [heading for heading in header if heading and plain(heading) not in names]
    for heading in ignored:
        for name in columns.optional:
            if name not in positions and _resembles(plain(heading), plain(name)):
                raise FileError(
                    f"{where}: is the column {excerpt(heading)} meant as {name}? "
                    "Give it that name, or a clearly different one",
                    heading,
                )
    if ignored:
        warn(f"{where}: ignored the column(s) {', '.join(map(excerpt, ignored[:10]))}")
    return positions


def _resembles(key: str, wanted: str) -> bool:
    """Ignoring a misspelt or shortened optional column would quietly change the answer."""
    shortened = len(key) > len("cancel") and wanted.startswith(key)
    return shortened or bool(difflib.get_close_matches(key, [wanted], cutoff=0.8))


def _is_remark(cells: Sequence[str]) -> bool:
    if not cells or not cells[0]:
        return not any(cells)
    if cells[0].startswith("#"):
        return not any(map(_NUMBER_LIKE.fullmatch, cells[1:]))
    return cells[0].startswith("```") or not "".join(cells).strip("-=")


def _is_units(cells: Sequence[str], label_positions: Sequence[int]) -> bool:
    has_label = any(cells[position] for position in label_positions)
    return not has_label and not re.search(r"\d|\bnan\b|\binf|n/a|#", " ".join(cells), re.I)


def _is_total(cells: Sequence[str], label_positions: Sequence[int]) -> bool:
    """A state may be called "total", but then its row has all its labels."""
    is_whole = label_positions and all(cells[position] for position in label_positions)
    return not is_whole and any(map(_TOTAL.fullmatch, cells))


def _fitted(where: str, cells: list[str], header: Sequence[str]) -> list[str]:
    if len(cells) > len(header):
        named = max(position for position, heading in enumerate(header) if heading) + 1
        if any(cells[named:]):
            raise FileError(
                f"{where}: {len(cells)} cells under a header of {len(header)}; "
                "put a number or label that holds the separator in quotes",
                cells,
            )
    return cells + [""] * (len(header) - len(cells))
