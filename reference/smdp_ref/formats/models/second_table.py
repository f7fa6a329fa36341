"""A table of amounts or times: by state, by state and action, or by transition."""

from collections.abc import Mapping
from fractions import Fraction

from smdp_ref.formats.errors import FileError, excerpt, warn
from smdp_ref.formats.models.amounts import MONEY, NO_TIME, Part, numbers_of, scaled
from smdp_ref.formats.models.matrix_columns import MATRIX
from smdp_ref.formats.models.source import Source
from smdp_ref.formats.tables.delimited import HeaderError, first_layout
from smdp_ref.formats.tables.headings import Form
from smdp_ref.formats.tables.rows import tidied
from smdp_ref.formats.tables.table import Choices, Located, Table, by_headings, located
from smdp_ref.formats.tables.totals import LABELS
from smdp_ref.formats.text import FilePath, read_bytes

_FORM = Form(
    needs=[["state"], [*MONEY, "time"]],
    optional={
        "action": "a row is for all of its state's actions",
        "next_state": "a row is for all next states",
        "time": NO_TIME,
    },
    labels=["state"],
    flags="--rewards-",
)


def second_part(path: FilePath, choices: Choices) -> Part:
    """That of --rewards."""
    place = _located(path, choices)
    table, leftovers = by_headings(place, _FORM)
    _check_no_matrix(place, table)
    return Part(table, leftovers)


def _located(path: FilePath, choices: Choices) -> Located:
    content = read_bytes(path)
    try:
        return located(path, content, _FORM, choices)
    except HeaderError as error:
        try:
            matrix = MATRIX._replace(flags=_FORM.flags)
            place = located(path, content, matrix, choices._replace(columns=None))
        except FileError:
            raise error from None
        # A workbook that holds the model's own matrix may just lack a sheet of rewards.
        raise (error if place.sheet and choices.sheet is None else _as_a_matrix(place)) from None


def _check_no_matrix(place: Located, table: Table) -> None:
    """In a matrix of rewards, the column of a state called c would pass for the costs."""
    shape = first_layout(place.text, place.header, MATRIX, place.given)
    if shape is None or shape.state is None:
        return
    letters = {heading for heading in table.headings.values() if len(heading) == 1}
    states = {place.header.cells[position] for position in shape.targets}
    if states & letters and states - letters:
        raise _as_a_matrix(place)


def _as_a_matrix(place: Located) -> FileError:
    return FileError(
        f"{place.where}: amounts and times cannot be given as a matrix. Give a row to each "
        "transition, under the headings state, next_state and reward, with action if there is one"
    )


def by_transition(
    part: Part, source: Source, aliases: Mapping[str, str]
) -> dict[str, list[Fraction]]:
    """Its numbers, with an entry for each of the model's transitions. Times are scaled."""
    cells = dict(part.table.cells)
    for name in cells.keys() & {"state", "next_state"} if aliases else ():
        cells[name] = [aliases.get(label, label) for label in cells[name]]
    table = tidied(
        part.table._replace(cells=cells),
        {name: set(getattr(source.given, name)) for name in LABELS},
    )
    numbers = numbers_of(table)
    rows = _matched(table, source)
    if "time" in numbers:
        numbers["time"] = scaled(part, "time", numbers["time"])
        if "time" in source.columns:
            warn(f"{table.path}: its times take the place of the model's own")
    unlisted = {"time": source.given.time, **dict.fromkeys(MONEY, [Fraction()] * len(rows))}
    return {
        name: [unlisted[name][n] if row is None else column[row] for n, row in enumerate(rows)]
        for name, column in numbers.items()
    }


def _described(names: list[str], key: tuple[str, ...]) -> str:
    return ", ".join(f"{name} {excerpt(label)}" for name, label in zip(names, key, strict=True))


def _matched(table: Table, source: Source) -> list[int | None]:
    """For each transition, its row of `table`."""
    names = [name for name in LABELS if name in table.cells]
    wanted = list(zip(*(getattr(source.given, name) for name in names), strict=True))
    known, rows = set(wanted), dict[tuple[str, ...], int]()
    for row, key in enumerate(zip(*(table.cells[name] for name in names), strict=True)):
        if key not in known:
            raise FileError(f"{table.place(row)}: the model has no {_described(names, key)}", key)
        if (first := rows.setdefault(key, row)) != row:
            raise FileError(
                f"{table.place(row)}: {_described(names, key)} is also on line "
                f"{table.lines[first]}",
                key,
            )
    pairs = zip(wanted, source.given.probability, strict=True)
    if missing := [*dict.fromkeys(key for key, chance in pairs if chance and key not in rows)]:
        gap = f"{table.path} has no row for {_described(names, missing[0])}"
        gap += f", nor for {len(missing) - 1:,} more" * (len(missing) > 1)
        if "time" in table.cells and "time" not in source.columns:
            raise FileError(f"{gap}, so a time is missing", missing[0])
        warn(f"{gap}; what is not listed earns 0" if table.cells.keys() & set(MONEY) else gap)
    return [*map(rows.get, wanted)]
