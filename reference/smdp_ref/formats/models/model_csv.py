"""A model from a table with a row for each transition, or from a matrix that is made into one."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction

from smdp_ref.formats.errors import FileError, excerpt, warn
from smdp_ref.formats.models import foreign
from smdp_ref.formats.models.amounts import MONEY, NO_TIME, Part, numbers_of
from smdp_ref.formats.models.assembly import Transitions
from smdp_ref.formats.models.labels import natural_order
from smdp_ref.formats.models.matrix import matrix_part
from smdp_ref.formats.models.matrix_columns import MATRIX
from smdp_ref.formats.models.source import ONLY_ACTION, Source
from smdp_ref.formats.tables import suspicions
from smdp_ref.formats.tables.delimited import HeaderError, first_layout, unmerged
from smdp_ref.formats.tables.headings import (
    IGNORE,
    Form,
    claims,
    given_columns,
    misspelt,
    plain,
    resembles,
)
from smdp_ref.formats.tables.rows import tidied
from smdp_ref.formats.tables.table import Choices, Located, Table, by_headings, located
from smdp_ref.formats.tables.totals import LABELS
from smdp_ref.formats.text import FilePath, start_of

_FLAGS = dict.fromkeys(["true", "t", "yes", "y", "1", "1.0", "x"], True) | dict.fromkeys(
    ["false", "f", "no", "n", "0", "0.0", ""], False
)


def _form(labels: Sequence[str], needs_money: bool) -> Form:
    needs = [*([name] for name in labels), ["probability", "rate"], *[MONEY] * needs_money]
    optional = {"time": NO_TIME, "done": "", **dict.fromkeys(() if needs_money else MONEY, "")}
    return Form(needs, optional, labels, row="transition")


def model_part(path: FilePath, content: bytes, choices: Choices, needs_money: bool) -> Part:
    """A table with a row for each transition, or else a transition matrix."""
    try:
        place, form = _located_rows(path, content, choices, needs_money)
    except HeaderError as error:
        # Other formats hold matrices too, but not the whole of their model in one.
        foreign.refuse_by_content(path, start_of(content))
        return matrix_part(_located_matrix(path, content, choices, error), needs_money)
    if place.header.separator == " " and "\t" in start_of(content):
        # Between tabs, the corner `from / to` and a state P would pass for three headings.
        with suppress(HeaderError):
            matrix = located(path, content, MATRIX, choices._replace(sheet=None))
            if (matrix.header.separator, matrix.header.line) == ("\t", place.header.line):
                return matrix_part(matrix, needs_money)
    if _is_lettered_matrix(place, form):
        return matrix_part(place, needs_money)
    return Part(*by_headings(place, form))


def _located_rows(
    path: FilePath, content: bytes, choices: Choices, needs_money: bool
) -> tuple[Located, Form]:
    """With no action column it is a Markov chain."""
    form = _form(LABELS, needs_money)
    try:
        return located(path, content, form, choices), form
    except HeaderError as error:
        if [*error.missing] != ["action"] or misspelt(error.nearest, ["action"], form):
            raise
    form = _form(("state", "next_state"), needs_money)
    return located(path, content, form, choices), form


def _is_lettered_matrix(place: Located, form: Form) -> bool:
    """States called j, p and so on make a matrix's header pass for that of the other layout."""
    _, position = claims(place.header.cells, form, place.given)["next_state"][0]
    if len(place.header.cells[position]) > 1:
        return False
    shape = first_layout(place.text, place.header, MATRIX, place.given)
    return shape is not None and shape.state is not None and position in shape.targets


def _located_matrix(
    path: FilePath, content: bytes, choices: Choices, error: HeaderError
) -> Located:
    """If there is none either, `error` says what the other layout lacks."""
    named = given_columns(choices.columns, _form(LABELS, needs_money=True)).values()
    if set(named) <= {*MATRIX.names, IGNORE}:
        with suppress(HeaderError):
            return located(path, content, MATRIX, choices)
    if "next_state" in error.missing:
        error.args = (
            f"{error}. A transition matrix needs the same names in its header and its first column",
        )
    raise error


def table_source(
    part: Part, check_size: Callable[[int], object]
) -> tuple[Source, dict[str, list[Fraction]]]:
    """Its transitions, which as yet earn nothing; and all its numbers."""
    _check_one_header(part.table)
    table = tidied(part.table, {})
    states, count = natural_order(table.cells["state"]), len(table.lines)
    check_size(len(states))
    table = _with_numeric_labels_matched(table, states)
    suspicions.check_spelling(table, states)
    numbers = numbers_of(table)
    has_rates, actions = "rate" in numbers, table.cells.get("action", [ONLY_ACTION] * count)
    given = Transitions(
        table.cells["state"], actions, table.cells["next_state"],
        numbers["rate" if has_rates else "probability"], [Fraction()] * count,
        [Fraction(1)] * count, table.place,
    )  # fmt: skip
    source = Source(given, states, None, has_rates, frozenset(), _flags(table))
    if part.leftovers.ignored and not has_rates and table.lines[0] == part.table.lines[0]:
        _check_one_model(given, part)
    if "action" not in table.cells:
        _check_is_chain(source, part)
    return source, numbers


def _check_one_header(table: Table) -> None:
    weight = "rate" if "rate" in table.cells else "probability"
    if table.headings[weight] in (cells := table.cells[weight]):
        raise FileError(
            f"{table.place(cells.index(table.headings[weight]))}: the header comes again. If a "
            "separate model begins here, split the file. If not, delete this row"
        )


def _check_one_model(given: Transitions, part: Part) -> None:
    keys = list(zip(given.state, given.action, strict=True))
    shares = [*map(float, given.probability)]
    if sum(shares) > len(set(keys)) + 0.9:
        part.leftovers.check_one_model(keys, shares)


def _check_is_chain(source: Source, part: Part) -> None:
    """Probabilities show by their sums that a state has several actions. With rates, only a
    column that varies within a state can.
    """
    sums, lacks = (
        dict.fromkeys(source.states, 0.0),
        f"{part.leftovers.where}: the header lacks action",
    )
    for state, chance in zip(source.given.state, source.given.probability, strict=True):
        sums[state] += float(chance)
    if not source.has_rates and max(sums.values()) > 1.9:
        raise FileError(
            f"{lacks}; name it with --column HEADING=action. A Markov chain's rows would sum to 1, "
            "so if there are several chains, split the file"
        )
    owners = unmerged(part.table.cells["state"])
    for heading, cells in part.leftovers.ignored if source.has_rates else ():
        pairs = {pair for pair in zip(owners, cells, strict=True) if pair[1]}
        if len(pairs) > len(dict(pairs)) and not resembles(plain(heading), "time"):
            raise FileError(
                f"{lacks}. If {excerpt(heading)} is the action, give --column HEADING=action; "
                "if it tells separate chains apart, split the file; for one chain, HEADING=ignore"
            )
    warn(f"{part.table.path}: with no action column, it is a Markov chain")


def _with_numeric_labels_matched(table: Table, states: Sequence[str]) -> Table:
    """A data frame may write one column as 1 and another as 1.0."""
    if not (strays := set(table.cells["next_state"]).difference(states)):
        return table
    by_value = {suspicions.as_number(state): state for state in states}
    same = {
        label: by_value[number]
        for label in sorted(strays)
        if (number := suspicions.as_number(label)) is not None and number in by_value
        if len(by_value) == len(states) and re.fullmatch(r"-?\d+(\.0+)?", label)
    }
    for label, state in list(same.items())[:1]:
        warn(f"{table.path}: read the next state {excerpt(label)} as {excerpt(state)}, and so on")
    targets = [same.get(label, label) for label in table.cells["next_state"]]
    return table._replace(cells={**table.cells, "next_state": targets})


def _flags(table: Table) -> list[bool]:
    cells = table.cells.get("done", [])
    for cell in sorted(set(cells)):
        if cell.casefold() not in _FLAGS:
            raise FileError(
                f"{table.place(cells.index(cell))}: {excerpt(cell)} is neither true nor false; if "
                f"{excerpt(table.headings['done'])} does not end episodes, give --column "
                "HEADING=ignore",
                cell,
            )
    return [_FLAGS[cell.casefold()] for cell in cells]
