"""The rows of any table by state: a model, its rewards, or a policy."""

from collections.abc import Collection, Mapping

from smdp_ref.formats.errors import warn
from smdp_ref.formats.tables.delimited import unmerged
from smdp_ref.formats.tables.table import Table, filled
from smdp_ref.formats.tables.totals import states_without_totals

_MERGED = "state", "action"


def tidied(table: Table, known: Mapping[str, Collection[str]]) -> Table:
    """Without totals, and with no empty cell. A second table comes with the model's labels."""
    table = states_without_totals(table, known)
    cells, labels = dict(table.cells), {x: table.cells[x] for x in _MERGED if x in table.cells}
    for name in "time", "reward_rate", "cost_rate":  # An empty reward could mean 0, so it stays.
        if "" in cells.get(name, ()):
            cells[name] = unmerged(cells[name], lambda n: not any(x[n] for x in labels.values()))
    if gapped := {name: unmerged(column) for name, column in labels.items() if "" in column}:
        warn(f"{table.path}: an empty state or action was taken to be the one above it")
    return filled(table._replace(cells=cells | gapped), may_be_empty=["done"])
