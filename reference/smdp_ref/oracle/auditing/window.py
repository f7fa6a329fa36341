"""Replay the steps between two tables lines with the shipped equations and rounding bounds."""

import math
from collections.abc import Iterator, Sequence
from itertools import compress, count
from operator import ne, or_

from msgspec import UnsetType

from smdp_ref.formats.logs.run_log import Entry, Header, TablesLine
from smdp_ref.oracle.auditing.findings import Mismatch
from smdp_ref.oracle.expectation import Place
from smdp_ref.oracle.operations.equations import projected
from smdp_ref.oracle.rounding import Profile, Rounded
from smdp_ref.paper.step_sizes import StepSizes
from smdp_ref.paper.updates import (
    accumulate,
    feedback,
    update_preference,
    update_rho,
    update_value,
)

_MOST_LOST = 0.1
"""The share of a window's amounts that a running total may lose to rounding."""


def number(entry: Entry | UnsetType) -> float:
    """null is how some programs write NaN."""
    return entry if isinstance(entry, float) else math.nan


def _entries(
    line: TablesLine, states: Sequence[int]
) -> Iterator[tuple[str, tuple[int, ...], Entry]]:
    for name in ("total_reward", "total_time", "rho"):
        yield name, (), getattr(line, name)
    yield from (("values", (i,), line.values[i]) for i in states)
    for i in states:
        yield from (("preferences", (i, a), each) for a, each in enumerate(line.preferences[i]))


def changed_states(before: TablesLine | None, after: TablesLine) -> list[int]:
    """In a big model most states are as they were, and need no closer look."""
    if before is None:
        return [*range(len(after.values))]
    rows = map(ne, before.preferences, after.preferences)
    return [*compress(count(), map(or_, rows, map(ne, before.values, after.values)))]


def _label(name: str, index: tuple[int, ...]) -> str:
    return name + "".join(f"[{each}]" for each in index)


_PLACES = {"values": Place.CRITIC, "preferences": Place.ACTOR}


def impossible_entry(
    line: TablesLine, states: Sequence[int], bound: float, profile: Profile
) -> Mismatch | None:
    """The first that no run can hold, whatever came before."""
    for name, index, entry in _entries(line, states):
        if entry is None or not math.isfinite(entry):
            place = _PLACES.get(name, Place.AVERAGE)
            return Mismatch(_label(name, index), place, None, None, note="is not a finite number")
        if name == "preferences" and abs(entry) - bound > profile.tolerance(bound):
            return Mismatch(_label(name, index), Place.PROJECTION, None, entry, note="is past ±q_0")
        if name == "total_time" and entry < 0:
            return Mismatch(name, Place.AVERAGE, None, entry, note="is below 0")
    return None


class Window:
    """The tables of `start`, as the steps since must have left them."""

    def __init__(self, start: TablesLine, header: Header, profile: Profile) -> None:
        self.start, self.steps, self._profile = start, 0, profile
        self.side_steps = 0
        self._discount, self._bound = Rounded(header.discount), Rounded(header.bound)
        self._counts_steps = header.schedule == "paper"
        self._preferences: dict[int, list[Rounded]] = {}
        self._values: dict[int, Rounded] = {}
        self._reward, self._time, self._rho = (
            Rounded(number(each)) for each in (start.total_reward, start.total_time, start.rho)
        )
        self.farthest_rho = self._rho.value
        """The one farthest from 0, of all that the window has had."""
        self._earned = self._turnover = self._spent = 0.0
        self.tolerances = dict.fromkeys(["rho", *_PLACES], 0.0)
        """Once it is closed, the widest that each table was allowed."""
        self.largest_share = 0.0
        """Once it is closed, the largest error of a table, as a share of how far that moved."""

    def preferences(self, state: int) -> list[Rounded]:
        """P(i, ·) now."""
        if state not in self._preferences:
            row = self.start.preferences[state]
            self._preferences[state] = [Rounded(number(each)) for each in row]
        return self._preferences[state]

    def _value(self, state: int) -> Rounded:
        return self._values.get(state) or Rounded(number(self.start.values[state]))

    def step(
        self,
        i: int,
        a: int,
        j: int,
        reward: Rounded,
        time: Rounded,
        sizes: StepSizes[Rounded],
        is_side: bool,
    ) -> None:
        """Steps 3 to 5, or for a side step 3 and 4."""
        row, value, next_value, rho = self.preferences(i), self._value(i), self._value(j), self._rho
        signal = feedback(reward, time, rho, self._discount, value, next_value)
        row[a] = projected(
            update_preference(row[a], sizes.alpha, signal), self._bound, self._profile
        )
        self._values[i] = update_value(
            value, sizes.beta, reward, time, rho, self._discount, next_value
        )
        self.steps += 1
        self.side_steps += is_side
        if is_side:
            return
        self._reward, self._time = accumulate(self._reward, self._time, reward, time)
        self._rho = update_rho(rho, sizes.gamma, self._reward, self._time)
        self.farthest_rho = max(self.farthest_rho, self._rho.value, key=abs)
        self._earned += reward.value
        self._turnover += abs(reward.value)
        self._spent += time.value

    def _stalled(self, end: TablesLine) -> Mismatch | None:
        """Each addition can be within rounding while all of them are lost."""
        for name, added, size in (
            ("total_time", self._spent, self._spent),
            ("total_reward", self._earned, self._turnover),
        ):
            before, after = (number(getattr(line, name)) for line in (self.start, end))
            ends = 4 * self._profile.unit * max(abs(before), abs(after), size)
            allowed = ends + (
                _MOST_LOST * size if after != before else self.steps * self._profile.unit * size
            )
            if abs(after - before - added) > allowed:
                note = f"grew by {after - before:.6g} in this window, not by {added:.6g}"
                due = before + added
                return Mismatch(name, Place.AVERAGE, due, after, allowed, note, is_explained=True)
        return None

    def _replayed(self, name: str, index: tuple[int, ...]) -> Rounded | None:
        if name == "preferences":
            row = self._preferences.get(index[0])
            return row[index[1]] if row else None
        if name == "values":
            return self._values.get(index[0])
        return {"total_reward": self._reward, "total_time": self._time, "rho": self._rho}[name]

    def close(self, end: TablesLine, changed: Sequence[int]) -> tuple[Mismatch | None, bool]:
        """The entry that best shows a fault; and whether P or V moved by more than rounding."""
        first: dict[str, Mismatch] = {}
        states = sorted({*changed, *self._values})
        off, is_sharp = dict.fromkeys(["rho", *_PLACES], 0.0), False
        moved = dict.fromkeys(off, 1e-300)
        for (name, index, old), (_, _, new) in zip(
            _entries(self.start, states), _entries(end, states), strict=True
        ):
            replayed = self._replayed(name, index)
            if replayed is None and old == new:
                continue
            expected, actual = replayed or Rounded(number(old)), number(new)
            tolerance, change = (
                self._profile.tolerance(expected.error),
                abs(expected.value - number(old)),
            )
            is_sharp |= name in _PLACES and change > 10 * tolerance
            if name in off:
                off[name] += abs(actual - expected.value)
                moved[name] += change
                self.tolerances[name] = max(self.tolerances[name], tolerance)
            if not abs(actual - expected.value) <= tolerance:
                place = _PLACES.get(name, Place.AVERAGE)
                if name == "preferences" and self._bound.value in (
                    abs(expected.value),
                    abs(actual),
                ):
                    place = Place.PROJECTION
                first.setdefault(
                    name, Mismatch(_label(name, index), place, expected.value, actual, tolerance)
                )
        shares = {name: off[name] / moved[name] for name in off if name in first}
        self.largest_share = max(shares.values(), default=0.0)
        totals = self._stalled(end) or first.get("total_reward") or first.get("total_time")
        return totals or self._likeliest(first, shares), is_sharp

    def _likeliest(self, first: dict[str, Mismatch], shares: dict[str, float]) -> Mismatch | None:
        """An error spreads to other tables, but there it is a smaller share of what changed."""
        if not shares:
            return None
        worst = max(shares, key=shares.__getitem__)
        alike = {name for name in shares if 5 * shares[name] >= shares[worst]}
        if "rho" in first:
            is_shared = self._counts_steps and len(alike) == 3
            return first["rho"]._replace(equation=Place.STEP_SIZES) if is_shared else first["rho"]
        return first[worst]._replace(equation=Place.FEEDBACK) if len(alike) == 2 else first[worst]
