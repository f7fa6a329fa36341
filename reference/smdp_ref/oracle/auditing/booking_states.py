"""The airline critic's states (c, PI): which one a customer finds, and their logged tables."""

import math
from collections.abc import Sequence
from typing import TypeVar

from smdp_ref.formats.logs.flight_log import BookingTablesLine
from smdp_ref.formats.logs.run_log import TablesLine
from smdp_ref.oracle.auditing.snapshots import Snapshot
from smdp_ref.oracle.rounding import Profile
from smdp_ref.paper.booking_state import revenue_index
from smdp_ref.paper.fares import Airline

Item = TypeVar("Item")

_ROUNDINGS = 12
"""Those of a sum over the classes, or what is left of those of a running sum."""


def sums_are_exact(amounts: Sequence[float], airline: Airline, profile: Profile) -> bool:
    """Sums of small whole numbers are, in any order."""
    most = 2 * (airline.demand + 10) * max(amounts)
    return all(each % 1 == 0 for each in amounts) and most * profile.unit < 1


class Indices:
    """Equation (13), rounded down or to the nearest whole number."""

    def __init__(self, airline: Airline, divisor: float, profile: Profile, nearest: bool) -> None:
        self._fares, self._divisor, self._profile = airline.fares, divisor, profile
        self._offset = 0.5 if nearest else 0.0
        self._is_exact = sums_are_exact([*airline.fares, divisor], airline, profile)
        self.can_be_in_doubt = nearest or not self._is_exact

    def possible(self, sold: Sequence[int]) -> tuple[int, ...]:
        """The reference's PI, and then the other one if right code can give that too."""
        index = revenue_index(self._fares, sold, self._divisor) + self._offset
        whole, jump = math.floor(index), round(index)
        slack = 0.0 if self._is_exact else self._profile.tolerance(_ROUNDINGS * index)
        if not self.can_be_in_doubt or jump == 0 or abs(index - jump) > slack:
            return (whole,)
        return whole, jump - 1 if whole == jump else jump


class BookingSnapshot(Snapshot):
    """One tables line. State (c, PI) has the number PI × classes + c."""

    def __init__(self, line: BookingTablesLine, classes: int) -> None:
        self._classes = classes
        self._lengths = [*map(len, line.values)]
        indices = max([0, *self._lengths, *map(len, line.preferences)])
        states = [(c, index) for index in range(indices) for c in range(classes)]
        rows = [_at(_at(line.preferences, c, []), index, []) for c, index in states]
        preferences = [[_at(row, 0, 0.0), _at(row, 1, 0.0)] for row in rows]
        values = [_at(_at(line.values, c, []), index, 0.0) for c, index in states]
        totals = line.total_reward, line.total_time, line.rho
        super().__init__(TablesLine(line.k, preferences, values, *totals))

    def row(self, state: int) -> list[float]:
        return super().row(state) if state < len(self._values) else [0.0, 0.0]

    def value(self, state: int) -> float:
        return super().value(state) if state < len(self._values) else 0.0

    def index(self, state: int) -> tuple[int, ...]:
        index, fare_class = divmod(state, self._classes)
        return fare_class, index

    def length(self, fare_class: int) -> int:
        """How many indices the line has for V in this class."""
        return _at(self._lengths, fare_class, 0)


def _at(entries: Sequence[Item], place: int, default: Item) -> Item:
    return entries[place] if place < len(entries) else default
