"""Say how a file was read, in its own headings."""

from collections.abc import Iterable, Sequence

from smdp_ref.formats.errors import excerpt, warn
from smdp_ref.formats.tables.headings import stated_by
from smdp_ref.formats.tables.table import Table


def term(table: Table, name: str) -> str:
    """A column as it stands in a formula."""
    heading = table.headings[name]
    return f"{excerpt(heading)} / 100" if stated_by(heading).is_percent else excerpt(heading)


def percentages(table: Table, names: Iterable[str]) -> list[str]:
    """A formula for each of these columns that is in percent."""
    present = (name for name in names if name in table.cells)
    scaled = (name for name in present if stated_by(table.headings[name]).is_percent)
    return [f"{name} = {term(table, name)}" for name in scaled]


def not_understood(table: Table, names: Iterable[str]) -> list[str]:
    """A sentence, if these columns' headings have parts that had no effect."""
    headings = (table.headings[name] for name in names if name in table.cells)
    parts = [
        f"{excerpt(' '.join(words))} in {excerpt(heading)}"
        for heading in headings
        if (words := stated_by(heading).left_over)
    ]
    return [f"Not understood, and so not applied: {', '.join(parts)}."] if parts else []


def give_account(table: Table, formulas: Sequence[str], notes: Sequence[str]) -> None:
    """One notice."""
    warn(" ".join([f"{table.path}: read as {'; '.join(formulas)}.", *notes]))
