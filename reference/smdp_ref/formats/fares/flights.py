"""Refuse a fare table that holds several flights or cabins. Each has seats of its own."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from smdp_ref.formats.errors import FileError, excerpt, warn
from smdp_ref.formats.tables.delimited import unmerged
from smdp_ref.formats.tables.headings import plain
from smdp_ref.formats.tables.table import Table

_FLIGHT = re.compile(
    r"(?:flight|flt|flug|vol|volo|voo|vuelo|cabin[ae]?|kabine|compartment|leg|route|sector|market"
    r"|origin|destination|od|itinerary|departure|dep|date|scenario|case)"
    r"(?:no|nr|num|number|nummer|id|code|name|date|class|type|leg)?"
)


def check_one_flight(table: Table, unused: Sequence[tuple[str, Mapping[int, str]]]) -> None:
    """`unused` has each column that means nothing: its heading, and its cells by line."""
    names = table.cells.get("class", [""] * len(table.lines))
    repeated = [name for name, count in Counter(names).items() if name and count > 1]
    splits = []
    for heading, by_line in unused:
        cells = unmerged([by_line[line] for line in table.lines])
        groups = len(set(cells))
        is_a_flight = bool(_FLIGHT.fullmatch(plain(heading)))
        if _tells_apart(names, cells) or (is_a_flight and 1 < groups < len(cells)):
            splits.append((not is_a_flight, groups, heading, cells))
    if splits:
        *_, heading, cells = min(splits)
        values = ", ".join(map(excerpt, list(dict.fromkeys(cells))[:5]))
        raise FileError(
            f"{table.path} seems to hold several flights or cabins, which the column "
            f"{excerpt(heading)} tells apart: {values}. Give each a file or a sheet of its own. "
            "If all its rows do share the same seats, give --column HEADING=ignore",
            heading,
        )
    if repeated:
        warn(
            f"{table.path}: class {excerpt(repeated[0])} is there more than once. All rows were "
            "read as classes of one flight; if it holds several, give each a file of its own"
        )


def _tells_apart(names: Sequence[str], cells: Sequence[str]) -> bool:
    """Whether some name comes with two different cells."""
    pairs = {(name, cell) for name, cell in zip(names, cells, strict=True) if name}
    return len(pairs) > len({name for name, _ in pairs})
