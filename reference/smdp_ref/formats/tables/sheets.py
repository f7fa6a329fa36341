"""Choose a workbook's sheet, and read its cells as they are shown."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

from smdp_ref.formats.currencies import bracketed
from smdp_ref.formats.errors import FileError, excerpt, warn
from smdp_ref.formats.tables.delimited import Header, HeaderError, find_header
from smdp_ref.formats.tables.headings import Form
from smdp_ref.formats.text import FilePath
from smdp_ref.formats.workbooks.workbook import FAULT, Sheet, read_sheets

_NUMBER = re.compile(r"-?[\d.]+(e[-+]\d+)?")
"""As the reader writes the value of a numeric cell."""


def _names(sheets: Sequence[Sheet]) -> str:
    return ", ".join(map(_name, sheets[:30]))


def _name(sheet: Sheet) -> str:
    return f"{excerpt(sheet.name)} (hidden)" if sheet.is_hidden else excerpt(sheet.name)


def find_sheet(
    path: FilePath, content: bytes, form: Form, given: Mapping[str, str], wanted: str | None
) -> tuple[str, Sheet, Header]:
    """The `wanted` one, or else the one visible sheet that has the columns; and its place."""
    sheets = read_sheets(path, content)
    if wanted is None:
        tried = [each for each in sheets if not each.is_hidden]
    elif not (tried := [each for each in sheets if each.name.casefold() == wanted.casefold()]):
        raise FileError(f"{path} has no sheet {excerpt(wanted)}; it has {_names(sheets)}", wanted)
    found, errors = [], []
    for sheet in tried:
        source = f"{path}, sheet {excerpt(sheet.name)}"
        try:
            found.append((source, sheet, find_header(source, sheet.text, form, given)))
        except HeaderError as error:
            errors.append((source, error))
    if len(found) == 1:
        source, sheet, header = found[0]
        refuse_faults(source, header.cells)
        if others := [each for each in sheets if each is not sheet]:
            warn(f"{path}: read the sheet {_names([sheet])}, and not {_names(others)}")
        return found[0]
    choice = f"choose among {_names(sheets)} with {form.flags}sheet"
    near = errors if len(errors) == 1 else [each for each in errors if each[1].nearest]
    if near and not found:
        source, nearest = min(near, key=lambda each: len(each[1].missing))
        refuse_faults(source, nearest.nearest)
        if len(sheets) > 1:
            nearest.args = (f"{nearest}; or {choice}",)
        raise nearest
    columns = ", ".join(group[0] for group in form.needs)
    refusal = FileError if found else HeaderError
    raise refusal(
        f"{path}: {len(found) or 'no'} visible sheets have the columns {columns}; {choice}", path
    )


def refuse_faults(source: str, cells: Iterable[str]) -> None:
    """Refuse a cell that has no value."""
    for cell in cells:
        if cell.startswith(FAULT):
            raise FileError(f"{source}: {cell.removeprefix(FAULT)}", cell.removeprefix(FAULT))


def mention_hidden_rows(source: str, sheet: Sheet, lines: Sequence[int]) -> None:
    """They count like any other, which someone who has filtered the sheet may not expect."""
    if hidden := sorted(set(sheet.hidden_lines).intersection(lines)):
        listed = ", ".join(map(str, hidden[:10]))
        if len(hidden) > 10:
            listed += ", ..."
        warn(f"{source}: {len(hidden):,} hidden row(s) were read with the rest: {listed}")


def show_formats(sheet: Sheet, lines: Sequence[int], columns: Mapping[int, list[str]]) -> None:
    """Write what the cells' formats add into these columns, as it would be in a CSV file."""
    rows = {line: row for row, line in enumerate(lines)}

    def is_a_number(line: int, position: int) -> bool:
        is_read = line in rows and position in columns
        return is_read and bool(_NUMBER.fullmatch(columns[position][rows[line]]))

    for line, position, is_scaled in sheet.percentages:
        if is_a_number(line, position):
            column, row = columns[position], rows[line]
            column[row] = _plainly(f"{Decimal(column[row]).scaleb(2 if is_scaled else 0):f}") + "%"
    for line, position, currency in sheet.currencies:
        if is_a_number(line, position):
            column, row = columns[position], rows[line]
            column[row] = bracketed(currency) + _plainly(column[row])


def _plainly(number: str) -> str:
    """Three decimals could pass for thousands."""
    return f"{number}0" if re.search(r"\.\d{3}$", number) else number
