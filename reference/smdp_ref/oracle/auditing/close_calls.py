"""Settle what a log of flights leaves open, by what fits its tables best.

Right code can go either way where a cancellation has the very time of an arrival, and where PI is
within rounding of a jump. Nor does the log give the class of a customer past its last flight.
"""

from collections import deque
from collections.abc import Hashable
from typing import TypeAlias

from smdp_ref.oracle.auditing.booking_steps import BookingSteps, Cabins, Rules
from smdp_ref.oracle.auditing.rerun import Rerun, run_all
from smdp_ref.oracle.auditing.snapshots import Snapshot
from smdp_ref.oracle.known_wrong.updates import Terms

Changes: TypeAlias = list[frozenset[Hashable]]

_MOST_TRIED_ALONE = 32


class CloseCalls:
    """Those of one window."""

    def __init__(
        self, steps: BookingSteps, start: Snapshot, end: Snapshot, terms: Terms, classes: int
    ) -> None:
        self._steps, self._start, self._end = steps, start, end
        self._terms, self._classes = terms, classes
        self.untried = 0
        """How many were too many to be tried one by one."""

    def misfit(self, rules: Rules) -> float:
        """The sum of the differences in P, V and ρ."""
        rerun = Rerun(self._start, self._terms)
        run_all([rerun], self._steps.moves(rules))
        return sum(abs(entry - self._end.entry(cell)) for cell, entry in rerun.entries())

    def settled(self, rules: Rules) -> Rules:
        """With each call made in the way that fits best."""
        if self._steps.run_past_the_log:
            guesses = [rules._replace(unlogged_class=each) for each in range(self._classes)]
            rules = min(guesses, key=self.misfit)
        habits, alone = self._changes(rules)
        if len(alone) > _MOST_TRIED_ALONE:
            self.untried, alone = len(alone), []
        return self._best(rules, [*dict.fromkeys([*habits, *alone])])

    def by_habit(self, rules: Rules) -> Rules:
        """With all the calls of a kind made in the one way that fits best."""
        habits, _ = self._changes(rules)
        return self._best(rules, habits)

    def _best(self, rules: Rules, changes: Changes) -> Rules:
        best = self.misfit(rules) if changes else 0.0
        for change in changes:
            other = rules._replace(other_way=rules.other_way ^ change)
            if (misfit := self.misfit(other)) < best:
                rules, best = other, misfit
        return rules

    def _changes(self, rules: Rules) -> tuple[Changes, Changes]:
        """Those of a habit, and those of one call alone."""
        ties: list[Hashable] = [
            (flight.number, customer)
            for flight in self._steps.flights()
            for customer in flight.tied_cancellations()
        ]
        cabins: Cabins = {}
        if rules.indices.can_be_in_doubt:
            deque(self._steps.moves(rules, cabins), maxlen=0)
        exact = [call for call, (ours, other) in cabins.items() if other > ours]
        half_to_even = [call for call, (ours, other) in cabins.items() if ours % 2 and other < ours]
        habits = [frozenset(calls) for calls in (ties, exact, half_to_even) if calls]
        return habits, [frozenset([call]) for call in [*ties, *cabins]]
