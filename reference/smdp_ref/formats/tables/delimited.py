"""Split text into a header and rows of cells."""

import csv
import io
import logging
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

from smdp_ref.formats.errors import FileError, excerpt
from smdp_ref.formats.tables.headings import Form, claims, misspelt
from smdp_ref.formats.tables.matrix_layout import Layout, layout

_HEADER_WITHIN = 100
_NESTED = "{", "[", "<"
"""How JSON and XML begin."""
_NUMBER_LIKE = re.compile(r"[\d\W]*\d[\d\We]*")

_log = logging.getLogger(__name__)


class Header(NamedTuple):
    """An empty heading comes first if the rows have names, as R writes them."""

    separator: str
    line: int
    """Its last."""
    cells: list[str]


class HeaderError(FileError):
    """No row has every needed column. `nearest` lacks the fewest, if any has one."""

    nearest: Sequence[str] = ()
    missing: Sequence[str] = ()


def trimmed(cell: str) -> str:
    """Without the spaces around it, and with its accents composed."""
    return unicodedata.normalize("NFC", cell.strip().strip("\u200b"))


def unmerged(column: Sequence[str], may_be: Callable[[int], bool] = lambda _: True) -> list[str]:
    """A merged cell is saved in its first row only."""
    cells = list(column)
    for row in range(1, len(cells)):
        if not cells[row] and may_be(row):
            cells[row] = cells[row - 1]
    return cells


def _lines(text: str, separator: str) -> Iterator[str]:
    if separator == " ":  # A corner such as `from \ to` is one cell.
        text = text.replace("\t", " ").replace(" \\ ", "\\")
    return io.StringIO(text, newline=None)


def _candidates(text: str, separators: str) -> Iterator[Header]:
    tops = {each: [*islice(_lines(text[: 2**22], each), _HEADER_WITHIN)] for each in separators}
    for index in range(len(tops[separators[0]])):
        for separator, top in tops.items():
            reader = csv.reader(top[index:], delimiter=separator, skipinitialspace=True)
            try:
                cells = [trimmed(cell) for cell in next(reader)]
            except csv.Error:
                continue
            yield Header(separator, index + reader.line_num, cells)


def find_header(source: str, text: str, form: Form, given: Mapping[str, str]) -> Header:
    """The first row that has every needed column: by its own name, or failing that by any."""
    if form.is_matrix:
        return _matrix_header(source, text, form, given)
    required = [group[0] for group in form.needs]
    nearest, loose = (Header("", 0, []), required), list[Header]()
    for separators in ",;\t|", " ":
        for header in _candidates(text, separators):
            found = claims(header.cells[:1000], form, given)
            if not form.lacks({name: 1 for name, ranked in found.items() if ranked[0][0] <= 1}):
                return _with_row_names(header, text)
            if not (missing := form.lacks(found)):
                loose.append(header)
            elif len(missing) < len(nearest[1]) and (separators != " " or len(missing) == 1):
                nearest = header, missing
        if loose:
            return _with_row_names(loose[0], text)
    raise _no_header(source, text, *nearest, form)


def _matrix_header(source: str, text: str, form: Form, given: Mapping[str, str]) -> Header:
    for separators in ",;\t|", " ":
        for header in _candidates(text, separators):
            if len(header.cells) < 2:
                continue
            rows = _first_rows(text, header)
            width = len(header.cells)
            # R writes no heading above the rows' labels.
            if rows and all(len(row) == width + 1 for row in rows) and any(x[-1] for x in rows):
                header = header._replace(cells=["", *header.cells])
            if layout(header.cells, _padded(rows, header), form, given):
                return header
    raise HeaderError(f"{source} holds no transition matrix", source)


def first_layout(text: str, header: Header, form: Form, given: Mapping[str, str]) -> Layout | None:
    """That of the matrix under this header, by its first rows; None if there is none."""
    return layout(header.cells, _padded(_first_rows(text, header), header), form, given)


def _first_rows(text: str, header: Header) -> list[list[str]]:
    """Fewer of a wide table, so that the search for a header stays quick."""
    count = max(min(_HEADER_WITHIN, 5000 // len(header.cells)), 10)
    following = islice(_lines(text[: 2**22], header.separator), header.line, header.line + count)
    lines = [line.rstrip(" \n") for line in following if line.strip()]
    try:
        rows = list(csv.reader(lines, delimiter=header.separator, skipinitialspace=True))
    except csv.Error:
        return []
    return [[trimmed(cell) for cell in row] for row in rows]


def _padded(rows: Sequence[list[str]], header: Header) -> list[list[str]]:
    return [row + [""] * (len(header.cells) - len(row)) for row in rows]


def _is_tabular(text: str, near: Header) -> bool:
    """Whether most lines, from the likeliest header on, have the same number of cells."""
    if text.lstrip().startswith(_NESTED):
        return False
    for separator in near.separator or ",;\t| ":
        top = islice(_lines(text[: 2**22], separator), max(near.line - 1, 0), 2 * _HEADER_WITHIN)
        lines = [line.strip(" \n") for line in top if line.strip() and line[0] != "#"]
        with suppress(csv.Error):
            rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
            width, count = max(Counter(map(len, rows)).items(), key=itemgetter(1), default=(0, 0))
            has_numbers = any(_NUMBER_LIKE.fullmatch(cell) for row in rows for cell in row)
            if width > 1 and 2 * count >= len(rows) and (has_numbers or separator != " "):
                return True
    return False


def _is_sideways(text: str, form: Form) -> bool:
    """Whether the needed headings stand at the starts of the rows."""
    if text.lstrip().startswith(_NESTED):
        return False
    starts: dict[str, list[str]] = {}
    for row in _candidates(text, ",;\t| "):
        cells = [cell for cell in row.cells if cell]
        if len(cells) > 1:
            starts.setdefault(row.separator, []).append(cells[0])
    for column in starts.values():
        found = claims(column, form, {})
        # A model's states may well be called a, j, p and r.
        worded = {name for name, ranked in found.items() if any(column[n][1:] for _, n in ranked)}
        if not form.lacks(dict.fromkeys(worded)):
            return True
    return False


def _no_header(source: str, text: str, near: Header, missing: list[str], form: Form) -> HeaderError:
    remedy, needed = f"name a column with {form.naming('NAME')}", ", ".join(missing)
    if _is_sideways(text, form):
        error = HeaderError(
            f"{source} has its headings down the first column. Transpose it: put the headings in "
            f"the first row, and give a row to each {form.row}",
            source,
        )
        error.nearest = near.cells
        return error
    if text.strip() and not _is_tabular(text, near):
        columns = ", ".join(group[0] for group in form.needs)
        return HeaderError(f"{source} is not a table with a header; it needs {columns}", source)
    if near.line:
        for heading, name in misspelt(near.cells, missing, form)[:1]:
            remedy = f"is {excerpt(heading)} meant as {name}? Mend it, or {remedy}"
        error = HeaderError(
            f"{source}, line {near.line}: the header lacks {needed}; {remedy}", missing
        )
        error.nearest, error.missing = near.cells, missing
        return error
    if not text.strip():
        return HeaderError(f"{source} is empty; it needs the columns {needed}", source)
    return HeaderError(
        f"{source} has no header in its first {_HEADER_WITHIN} lines; it needs the columns "
        f"{needed}, or {remedy}",
        source,
    )


def _with_row_names(header: Header, text: str) -> Header:
    """Every row has one cell more. A stray separator in a number does that too, so look closer."""
    following = islice(_lines(text[: 2**22], header.separator), header.line, None)
    top = [line.strip() for line in islice(following, _HEADER_WITHIN) if line.strip()]
    try:
        rows = list(csv.reader(top, delimiter=header.separator, skipinitialspace=True))
    except csv.Error:
        return header
    width = max(position for position, cell in enumerate(header.cells) if cell) + 1
    if not rows or any(len(row) != width + 1 or not row[-1] for row in rows):
        return header
    if header.separator != " " and len(header.cells) > width:
        return header
    names = [row[0] for row in rows]
    are_counted = any(names == [str(n + start) for n in range(len(rows))] for start in (0, 1))
    are_marked = header.separator in " \t" or all(line.startswith('"') for line in top)
    if are_counted or (are_marked and len(set(names)) == len(names)):
        return header._replace(cells=["", *header.cells[:width]])
    return header


def body(source: str, text: str, header: Header) -> tuple[list[int], list[str]]:
    """The rows after the header: where each starts, and all their cells in one list."""
    separator, skipped, width = header.separator, header.line, len(header.cells)
    rest = islice(_lines(text, separator), skipped, None)
    reader = csv.reader(rest, delimiter=separator, skipinitialspace=True)
    lines: list[int] = []
    flat: list[str] = []
    following = skipped + 1
    try:
        for cells in reader:
            line = following
            # An open quote would swallow the rows after it, unnoticed if its column is ignored.
            is_long = skipped + reader.line_num > line
            if is_long and any(_holds_a_row(cell, separator, len(cells)) for cell in cells):
                raise csv.Error("a quote is not closed")
            following = skipped + reader.line_num + 1
            if len(cells) != width or not cells[0][-1:].isalnum() or cells[0][0] in "#`":
                cells = [trimmed(cell) for cell in cells]
                if _is_remark(cells, separator):
                    continue
                cells = _fitted(f"{source}, line {line}", cells, header)
            lines.append(line)
            if line % 2**18 == 0:
                _log.info("Reading: line %d", line)
            flat += cells
    except csv.Error as error:
        raise FileError(f"{source}, line {following}: {error}", following) from None
    return lines, flat


def _holds_a_row(cell: str, separator: str, width: int) -> bool:
    return any(
        len(parts := line.split(separator)) >= width - 1 and any(map(_NUMBER_LIKE.fullmatch, parts))
        for line in cell.split("\n")[1:]
    )


def _is_remark(cells: Sequence[str], separator: str) -> bool:
    if not cells or not cells[0]:
        return not any(cells)
    if cells[0].startswith("#"):
        is_prose = separator == " " and cells[0] == "#"
        return is_prose or not any(map(_NUMBER_LIKE.fullmatch, cells[1:]))
    return cells[0].startswith("```") or not "".join(cells).strip("-=")


def _fitted(where: str, cells: list[str], header: Header) -> list[str]:
    width = len(header.cells)
    named = max(position for position, heading in enumerate(header.cells) if heading) + 1
    # Between spaces an empty cell leaves no trace, so the others would shift.
    is_short = header.separator == " " and len([*filter(None, cells)]) < named
    if is_short or (len(cells) > width and any(cells[named:])):
        raise FileError(
            f"{where}: {len(cells)} cells under a header of {width}; "
            + (
                "fill every cell"
                if is_short
                else "put a number or label that holds the separator in quotes"
            ),
            cells,
        )
    return cells[:width] + [""] * (width - len(cells))
