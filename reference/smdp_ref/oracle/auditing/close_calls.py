"""Settle what a log of flights leaves open, by what fits its tables best.

Right code can go either way where a cancellation has the very time of an arrival, and where PI is
within rounding of a jump. Nor does the log give the class of a customer past its last flight.
"""

from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from typing import TypeAlias

from smdp_ref.oracle.auditing.booking_steps import BookingSteps, Cabins, Rules
from smdp_ref.oracle.auditing.comparison import UPDATED, Comparison
from smdp_ref.oracle.auditing.rerun import Rerun, run_all
from smdp_ref.oracle.auditing.snapshots import Snapshot
from smdp_ref.oracle.known_wrong.updates import Terms

Changes: TypeAlias = list[frozenset[Hashable]]

_MOST_TRIED_ALONE = 32
_CLOSE, _NEGLIGIBLE = 1e-4, 1e-10


@dataclass(frozen=True, order=True)
class _Fit:
    misfit: float
    rules: Rules = field(compare=False)


def fits_closely(found: Comparison) -> bool:
    """A step in another state can hide in a wide tolerance, and would still spoil the bets."""
    is_wrong = any(fit.wrong for fit in found.tables.values())
    return not is_wrong and found.tables["values"].share < _CLOSE


class CloseCalls:
    """Those of one window."""

    def __init__(
        self, steps: BookingSteps, start: Snapshot, end: Snapshot, terms: Terms, classes: int
    ) -> None:
        self._steps, self._start, self._end = steps, start, end
        self._terms, self._classes = terms, classes
        self.count = 0
        """How many the window has. They are looked for only if it does not fit at once."""

    @cached_property
    def _moved(self) -> float:
        start, end = self._start, self._end
        entries = end.entries(end.changed_since(start))
        updated = [(cell, entry) for cell, entry in entries if cell.table in UPDATED]
        return sum(abs(entry - start.entry(cell)) for cell, entry in updated) or 1e-300

    def misfit(self, rules: Rules) -> float:
        """The differences in P, V and ρ, as a share of how far those moved."""
        rerun = Rerun(self._start, self._terms)
        run_all([rerun], self._steps.moves(rules))
        missed = sum(abs(entry - self._end.entry(cell)) for cell, entry in rerun.entries())
        return missed / self._moved

    def settled(self, rules: Rules) -> Rules:
        """With each call made in the way that fits best."""
        guesses = range(self._classes if self._steps.run_past_the_log else 1)
        fit = min(self._fit(rules._replace(unlogged_class=each)) for each in guesses)
        if fit.misfit < _NEGLIGIBLE:
            return fit.rules
        habits, alone = self._changes(fit.rules)
        self.count = len(alone)
        fit = self._best(fit, habits)
        # Two calls can hide each other, so go on while any helps.
        while self.count <= _MOST_TRIED_ALONE and (better := self._improved(fit, alone)) < fit:
            fit = better
        return fit.rules

    def misfit_by_habit(self, rules: Rules) -> float:
        """With all the calls of a kind made in the one way that fits best."""
        habits, _ = self._changes(rules)
        return self._best(self._fit(rules), habits).misfit

    def _fit(self, rules: Rules) -> _Fit:
        return _Fit(self.misfit(rules), rules)

    def _best(self, fit: _Fit, habits: Changes) -> _Fit:
        """With one of them at most."""
        return min([fit, *(self._improved(fit, [habit]) for habit in habits)])

    def _improved(self, fit: _Fit, changes: Changes) -> _Fit:
        """With each of them that helps."""
        for change in changes:
            if fit.misfit >= _NEGLIGIBLE:
                fit = min(
                    fit, self._fit(fit.rules._replace(other_way=fit.rules.other_way ^ change))
                )
        return fit

    def _changes(self, rules: Rules) -> tuple[Changes, Changes]:
        """Those of a habit, and those of one call alone."""
        ties: list[Hashable] = [
            (flight.number, customer)
            for flight in self._steps.flights()
            for customer in flight.tied_cancellations()
        ]
        cabins: Cabins = {}
        deque(self._steps.moves(rules, cabins), maxlen=0)
        habits = [frozenset(compress(cabins, each)) for each in zip(*cabins.values(), strict=True)]
        habits += [each.union(ties) for each in [*habits, frozenset()]]
        habits = [each for each in dict.fromkeys(habits) if each]
        return habits, [frozenset([call]) for call in [*ties, *cabins]]
