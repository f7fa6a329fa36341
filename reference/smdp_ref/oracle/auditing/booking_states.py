"""The airline critic's states (c, PI): which one a customer finds, and their logged tables."""

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from smdp_ref.formats.logs.flight_log import BookingTablesLine
from smdp_ref.formats.logs.run_log import TablesLine
from smdp_ref.oracle.auditing.flight_picks import Flown
from smdp_ref.oracle.auditing.rerun import Single
from smdp_ref.oracle.auditing.snapshots import Snapshot
from smdp_ref.oracle.rounding import FLOAT32, Profile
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

    def possible(self, sold: Sequence[int]) -> tuple[int, ...]:
        """The reference's PI, and then the other one if right code can give that too.

        Where the sum is exact, only a known habit excuses the other: ⌈x⌉ - 1 is a real mistake.
        """
        index = revenue_index(self._fares, sold, self._divisor) + self._offset
        whole, jump = math.floor(index), round(index)
        if jump == 0 or abs(index - jump) > self._profile.tolerance(_ROUNDINGS * index):
            return (whole,)
        other = jump - 1 if whole == jump else jump
        return (whole,) if self._is_exact and other not in self.by_habit(sold) else (whole, other)

    def by_habit(self, sold: Sequence[int]) -> list[int]:
        """A PI that lies at a jump, as each usual way of computing it would round it."""
        number = Single if self._profile is FLOAT32 else float
        fares, one, divisor = [*map(number, self._fares)], number(1), number(self._divisor)
        ways = [
            revenue_index(fares, sold, divisor),
            revenue_index(fares, sold, one) * (one / divisor),
            revenue_index([fare / divisor for fare in fares], sold, one),
            revenue_index([fare * (one / divisor) for fare in fares], sold, one),
        ]
        in_fractions = round(float(ways[0]) + self._offset)
        found = [in_fractions, *(math.floor(float(each) + self._offset) for each in ways)]
        halves_to_even = [round(each) for each in ways] if self._offset else []
        return found + halves_to_even

    def by_running_sum(self, flight: Flown, customer: int) -> int:
        """The PI that a customer finds, if each booking and cancellation has changed one sum."""
        arrivals, classes, accepted, cancellations = flight
        number = self._profile.name
        fares = np.array(self._fares, number)[classes]
        is_booked = accepted & (np.arange(len(accepted)) < customer)
        is_cancelled = is_booked & (cancellations <= arrivals[customer])
        times = np.concatenate([arrivals[is_booked], cancellations[is_cancelled]])
        changes = np.concatenate([fares[is_booked], -fares[is_cancelled]])
        worth = changes[times.argsort(kind="stable")].cumsum()[-1]
        return math.floor(float(worth / np.array(self._divisor, number)) + self._offset)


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
