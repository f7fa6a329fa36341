"""Find the table in a CSV file: its separator, its header and its rows."""

import csv
import difflib
import io
import logging
import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from smdp_ref.formats.errors import FileError, excerpt, warn
from smdp_ref.formats.text import FilePath, read_text

__all__ = ["Columns", "Table", "plain", "read_table"]

_SEPARATORS = ",;\t|"
_HEADER_WITHIN = 100
_NUMBER_LIKE = re.compile(r"[\d\W]*\d[\d\We]*")
_TOTAL = re.compile(r"(grand )?totals?:?|sum:?", re.IGNORECASE)

_log = logging.getLogger(__name__)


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
    return parse_table(path, read_text(path, encoding), columns)


def parse_table(path: FilePath, text: str, columns: Columns) -> Table:
    """The same, for a file that has been read."""
    separator, start, header = _find_header(path, text, columns)
    positions = _positions(f"{path}, line {start}", header, columns)
    lines, flat = _body(path, text, separator, start, header)
    width = len(header)
    label_positions = [positions[name] for name in columns.labels]
    if len(lines) > 1 and _is_units(units := [*map(_trimmed, flat[:width])], label_positions):
        header = [f"{heading} {unit}" for heading, unit in zip(header, units, strict=True)]
        warn(f"{path}, line {lines.pop(0)}: skipped a row of units")
        del flat[:width]
    if lines and _is_total([*map(_trimmed, flat[-width:])], label_positions):
        warn(f"{path}, line {lines.pop()}: skipped a row of totals")
        del flat[-width:]
    if not lines:
        raise FileError(f"{path} has a header but no rows", path)
    cells = {name: _column(flat[position::width]) for name, position in positions.items()}
    for name in columns.optional:
        if name in cells and not any(cells[name]):
            warn(f"{path}: the column {name} is empty, and was ignored")
            del cells[name]
    headings = {name: header[positions[name]] for name in cells}
    table = Table(path, separator, lines, headings, cells)
    for name, column in cells.items():
        if "" in column:
            raise FileError(f"{table.place(column.index(''))}: {name} is empty", name)
    return table


def _body(
    path: FilePath, text: str, separator: str, skipped: int, header: Sequence[str]
) -> tuple[list[int], list[str]]:
    """The rows after the line `skipped`: where each starts, and all their cells in one list."""
    source = islice(io.StringIO(text, newline=None), skipped, None)
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    lines: list[int] = []
    flat: list[str] = []
    following, width = skipped + 1, len(header)
    try:
        for cells in reader:
            line = following
            # An open quote would swallow the rows after it, unnoticed if its column is ignored.
            is_long = skipped + reader.line_num > line
            if is_long and any(_holds_a_row(cell, separator, len(cells)) for cell in cells):
                raise csv.Error("a quote is not closed")
            following = skipped + reader.line_num + 1
            if len(cells) != width or not cells[0][-1:].isalnum() or cells[0][0] in "#`":
                cells = [_trimmed(cell) for cell in cells]
                if _is_remark(cells):
                    continue
                cells = _fitted(f"{path}, line {line}", cells, header)
            lines.append(line)
            if line % 2**18 == 0:
                _log.info("Reading: line %d", line)
            flat += cells
    except csv.Error as error:
        raise FileError(f"{path}, line {following}: {error}", following) from None
    return lines, flat


def _column(cells: list[str]) -> list[str]:
    joined = "".join(cells)
    if joined.isascii() and joined.isprintable() and " " not in joined:
        return cells
    return [*map({cell: _trimmed(cell) for cell in set(cells)}.__getitem__, cells)]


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
    top = list(islice(io.StringIO(text[: 2**22], newline=None), _HEADER_WITHIN))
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
    return cells[: len(header)] + [""] * (len(header) - len(cells))
