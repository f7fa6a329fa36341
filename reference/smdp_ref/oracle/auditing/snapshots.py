"""The tables that a log holds at one moment."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, count
from operator import ne, or_
from typing import NamedTuple

from msgspec import UnsetType

from smdp_ref.formats.logs.run_log import Entry, TablesLine
from smdp_ref.oracle.auditing.findings import Mismatch
from smdp_ref.oracle.expectation import Place
from smdp_ref.oracle.rounding import Profile

PLACES = {"values": Place.CRITIC, "preferences": Place.ACTOR}


def number(entry: Entry | UnsetType) -> float:
    """null is how some programs write NaN."""
    return entry if isinstance(entry, float) else math.nan


class Cell(NamedTuple):
    """Where a number stands in the tables. R, T and ρ have no state."""

    table: str
    state: int | None = None
    action: int | None = None

    @property
    def place(self) -> Place:
        """The equation that writes it."""
        return PLACES.get(self.table, Place.AVERAGE)


class Snapshot:
    """One tables line."""

    def __init__(self, line: TablesLine) -> None:
        self.k = int(line.k)
        self.total_reward = number(line.total_reward)
        self.total_time = number(line.total_time)
        self.rho = number(line.rho)
        self._preferences = line.preferences
        self._values = line.values

    def row(self, state: int) -> list[float]:
        """P(i, ·)."""
        return [*map(number, self._preferences[state])]

    def value(self, state: int) -> float:
        """V(i)."""
        return number(self._values[state])

    def entry(self, cell: Cell) -> float:
        """The number that stands there."""
        if cell.state is None:
            return dict(self.entries([]))[cell]
        return self.value(cell.state) if cell.action is None else self.row(cell.state)[cell.action]

    def index(self, state: int) -> tuple[int, ...]:
        """Where the line has this state."""
        return (state,)

    def label(self, cell: Cell) -> str:
        """As in `preferences[1][0]`."""
        state = () if cell.state is None else self.index(cell.state)
        action = () if cell.action is None else (cell.action,)
        return cell.table + "".join(f"[{each}]" for each in (*state, *action))

    def entries(self, states: Sequence[int]) -> Iterator[tuple[Cell, float]]:
        """R, T and ρ, and then V and P of these states."""
        yield Cell("total_reward"), self.total_reward
        yield Cell("total_time"), self.total_time
        yield Cell("rho"), self.rho
        for i in states:
            yield Cell("values", i), self.value(i)
        for i in states:
            for a, entry in enumerate(self.row(i)):
                yield Cell("preferences", i, a), entry

    def changed_since(self, before: "Snapshot | None") -> list[int]:
        """In a big model most states are as they were, and need no closer look."""
        if before is None:
            return [*range(len(self._values))]
        rows = map(ne, before._preferences, self._preferences)
        values = map(ne, before._values, self._values)
        fewer, more = sorted([len(before._values), len(self._values)])
        return [*compress(count(), map(or_, rows, values)), *range(fewer, more)]

    def impossible_entry(
        self, states: Iterable[int], bound: float, profile: Profile
    ) -> Mismatch | None:
        """The first that no run can hold, whatever came before."""
        for cell, entry in self.entries([*states]):
            if not math.isfinite(entry):
                note = "is not a finite number"
                return Mismatch(self.label(cell), cell.place, None, None, note=note)
            if cell.table == "preferences" and abs(entry) - bound > profile.tolerance(bound):
                note = "is past ±q_0"
                return Mismatch(self.label(cell), Place.PROJECTION, None, entry, note=note)
            if cell.table == "total_time" and entry < 0:
                return Mismatch(cell.table, Place.AVERAGE, None, entry, note="is below 0")
        return None
