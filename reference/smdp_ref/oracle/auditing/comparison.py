"""Compare a replayed window with the tables line that ends it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from smdp_ref.oracle.auditing.findings import THE_SIZE, Mismatch
from smdp_ref.oracle.auditing.snapshots import PLACES, Cell, Snapshot
from smdp_ref.oracle.auditing.window import Move, Window
from smdp_ref.oracle.expectation import Place
from smdp_ref.oracle.rounding import Rounded

_MOST_LOST = 0.1
"""The share of a window's amounts that a running total may lose to rounding."""

UPDATED = "rho", "values", "preferences"
_TABLES = "total_reward", "total_time", *UPDATED


@dataclass
class TableFit:
    """How well the entries of one table agree."""

    wrong: dict[Cell, Mismatch] = field(default_factory=dict)
    miss: float = 0.0
    """The sum of the differences."""
    largest_miss: float = 0.0
    size: float = 0.0
    """That of the largest entry."""
    moved: float = 1e-300
    """The sum of the changes over the window."""
    tolerance: float = 0.0
    """The widest."""

    @property
    def share(self) -> float:
        """The differences, as a share of the changes."""
        return self.miss / self.moved

    def first(self) -> Mismatch | None:
        """In the order of the line."""
        return next(iter(self.wrong.values()), None)


class Comparison:
    """`changed` has the states in which `end` differs from the window's start."""

    def __init__(self, window: Window, end: Snapshot, changed: Sequence[int]) -> None:
        self.window, self.end, self.changed = window, end, changed
        self.tables = {name: TableFit() for name in _TABLES}
        self.is_sharp = False
        """Whether P or V moved by much more than rounding."""
        self.strays: list[Cell] = []
        """The entries that have moved though no step wrote them."""
        self._unbounded: Mismatch | None = None
        states = sorted({*changed, *window.visits})
        pairs = zip(window.start.entries(states), end.entries(states), strict=True)
        for (cell, old), (_, new) in pairs:
            replayed = window.replayed(cell)
            if replayed is not None or old != new:
                self._include(cell, old, new, replayed or Rounded(old))

    def with_moves(self, moves: Iterable[Move]) -> "Comparison":
        """The same two tables lines, with other steps between them."""
        window = Window(self.window.start, self.window.terms, self.window.profile)
        for move in moves:
            window.step(move)
        return Comparison(window, self.end, self.changed)

    def _include(self, cell: Cell, old: float, new: float, due: Rounded) -> None:
        fit, window = self.tables[cell.table], self.window
        tolerance, change = window.profile.tolerance(due.error), abs(due.value - old)
        if not math.isfinite(tolerance):
            note = "cannot be checked, as the bound on its rounding overflows"
            unbounded = Mismatch(self.end.label(cell), THE_SIZE, None, new, note=note)
            self._unbounded = self._unbounded or unbounded
            return
        self.is_sharp |= cell.table in PLACES and change > 10 * tolerance
        fit.miss += abs(new - due.value)
        fit.largest_miss = max(fit.largest_miss, abs(new - due.value))
        fit.size = max(fit.size, abs(old), abs(new))
        fit.moved += change
        fit.tolerance = max(fit.tolerance, tolerance)
        if cell.state is not None and new != old and window.last_step_of(cell) is None:
            self.strays.append(cell)
        if abs(new - due.value) <= tolerance:
            return
        is_at_bound = window.terms.bound in (abs(due.value), abs(new))
        place = Place.PROJECTION if cell.table == "preferences" and is_at_bound else cell.place
        fit.wrong[cell] = Mismatch(self.end.label(cell), place, due.value, new, tolerance)

    @property
    def largest_share(self) -> float:
        """The largest error of a table that is wrong, as a share of how far that moved."""
        return max(self._shares().values(), default=0.0)

    def _shares(self) -> dict[str, float]:
        return {name: self.tables[name].share for name in UPDATED if self.tables[name].wrong}

    def fault(self, counts_steps: bool) -> Mismatch | None:
        """The entry that best shows one. If the step sizes come from k, a wrong k can be it."""
        totals = self.tables["total_reward"].first() or self.tables["total_time"].first()
        return self._stalled() or totals or self._unbounded or self._likeliest(counts_steps)

    def _stalled(self) -> Mismatch | None:
        """Each addition can be within rounding while all of them are lost."""
        window, start, unit = self.window, self.window.start, self.window.profile.unit
        for name, before, after, added, size in (
            ("total_time", start.total_time, self.end.total_time, window.spent, window.spent),
            (
                "total_reward",
                start.total_reward,
                self.end.total_reward,
                window.earned,
                window.turnover,
            ),
        ):
            ends = 4 * unit * max(abs(before), abs(after), size)
            lost = _MOST_LOST * size if after != before else window.steps * unit * size
            if abs(after - before - added) > (allowed := ends + lost):
                note = f"grew by {after - before:.6g} in this window, not by {added:.6g}"
                due = before + added
                return Mismatch(name, Place.AVERAGE, due, after, allowed, note, is_explained=True)
        return None

    def _likeliest(self, counts_steps: bool) -> Mismatch | None:
        """An error spreads to other tables, but there it is a smaller share of what changed."""
        if not (shares := self._shares()):
            return None
        worst = max(shares, key=shares.__getitem__)
        alike = {name for name in shares if 5 * shares[name] >= shares[worst]}
        if rho := self.tables["rho"].first():
            is_shared = counts_steps and len(alike) == 3
            return rho._replace(equation=Place.STEP_SIZES) if is_shared else rho
        wrong = self.tables[worst].first()
        return wrong._replace(equation=Place.FEEDBACK) if wrong and len(alike) == 2 else wrong
