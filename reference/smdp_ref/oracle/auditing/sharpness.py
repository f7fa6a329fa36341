"""Whether a tolerance was so wide that a table went unchecked, and what window would mend that."""

from collections import defaultdict
from dataclasses import dataclass

from smdp_ref.oracle.auditing.comparison import UPDATED
from smdp_ref.oracle.auditing.snapshots import Cell
from smdp_ref.oracle.auditing.window import Window

LENGTHS = frozenset(digit * 10**power for digit in (1, 2, 5) for power in range(12))
"""Those that can be advised."""

_WIDEST = 0.1
"""The most that a tolerance may be, as a share of how far its table moved."""


@dataclass
class _Reach:
    """The most that any window has had, in one table."""

    tolerance: float = 0.0
    moved: float = 0.0
    tolerance_a_step: float = 0.0

    def include(self, cell: Cell, window: Window) -> None:
        if (due := window.replayed(cell)) is None:
            return
        tolerance = window.profile.tolerance(due.error)
        self.tolerance = max(self.tolerance, tolerance)
        self.tolerance_a_step = max(self.tolerance_a_step, tolerance / window.steps)
        self.moved = max(self.moved, abs(due.value - window.start.entry(cell)))
        if cell.table == "preferences":  # One that is held at ±q_0 is pushed, and does not move.
            self.moved = max(self.moved, window.largest_push)

    def allowed(self, table: str) -> float:
        """An error of 1 in P changes a probability by a factor of e, however far P has moved."""
        share = _WIDEST * self.moved
        return min(share, 1.0) if table == "preferences" else share


class Sharpness:
    """For one log. It watches whole windows, and how each began."""

    def __init__(self) -> None:
        self._whole = defaultdict[str, _Reach](_Reach)
        self._begun = defaultdict[int, defaultdict[str, _Reach]](lambda: defaultdict(_Reach))
        self._longest = 0

    def include_start(self, window: Window) -> None:
        """A window whose steps so far are one of the `LENGTHS`."""
        _include(self._begun[window.steps], window)

    def include(self, window: Window) -> None:
        """One that has passed."""
        _include(self._whole, window)
        self._longest = max(self._longest, window.steps)

    def unchecked(self) -> dict[str, int | None]:
        """Each table that was in effect not checked, and a length of window that would do."""
        return {
            table: self._length_for(table)
            for table in reversed(UPDATED)
            if self._whole[table].tolerance > self._whole[table].allowed(table) > 0
        }

    def _length_for(self, table: str) -> int | None:
        """A window that starts later can have larger entries, so its start alone can't tell."""
        allowed = {
            length: begun[table].allowed(table)
            for length, begun in self._begun.items()
            if length < self._longest and 2 * begun[table].tolerance <= begun[table].allowed(table)
        }
        a_step = self._whole[table].tolerance_a_step
        safe = [length for length in allowed if length * a_step <= allowed[length]]
        return max(safe) if safe else min(allowed, default=None)


def _include(reaches: defaultdict[str, _Reach], window: Window) -> None:
    for cell, _ in window.start.entries([*window.visits]):
        reaches[cell.table].include(cell, window)
