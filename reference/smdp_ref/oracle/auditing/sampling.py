"""Whether actions follow Step 2, transitions follow the model, and the picks are independent."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from smdp_ref.oracle.auditing.betting import GRAIN
from smdp_ref.oracle.auditing.findings import Mismatch
from smdp_ref.oracle.auditing.picks import NOT_BOLTZMANN, Alarm, Law, Pairs, Pick, Staleness, pick
from smdp_ref.oracle.expectation import Place
from smdp_ref.paper.model import SMDP

_LONGEST_BATCH = 2048


class SamplingTest:
    """All the bets. Each gets an equal part of the false-alarm rate."""

    def __init__(self, model: SMDP, false_alarm: float, side_steps: float = 0) -> None:
        self.alarm: Alarm | None = None
        self._share, self._starts = side_steps, list[tuple[float, ...]]()
        self._start_laws = [Law(1), Law(1)] if side_steps else []
        self._model, self._first_row = model, [0, *accumulate(map(len, model.rows))]
        self._actions, self._transitions = Law(len(model.rows)), Law(self._first_row[-1])
        self._pairs = {
            "a transition depends on how its action was drawn": Pairs(),
            "an action depends on how the transition before it was drawn": Pairs(),
            "an action depends on how the action before it was drawn": Pairs(),
            "a transition depends on how the transition before it was drawn": Pairs(),
        }
        self._stale = Staleness()
        self._known: dict[tuple[int, int], Pick] = {}
        self._batch: list[tuple[float, ...]] = []
        self._last, self._seen = np.ones((1, 10)), 0
        self._threshold = math.log(len(self._wealths()) / false_alarm)

    def add(
        self, state: int, action: int, outcome: int, chances: Sequence[float], slack: float
    ) -> None:
        """One step. `chances` are Step 2's, known to within `slack`; `outcome` indexes the row."""
        row = self._first_row[state] + action
        if (moved := self._known.get((row, outcome))) is None:
            law = [float(each.probability) for each in self._model.rows[state][action]]
            moved = self._known[row, outcome] = pick(law, outcome, 0, row)
        chosen = pick(chances, action, slack, state)
        if len(chances) > 1:
            self._stale.bet(state, action, chances, chosen.slack)
        self._batch.append(chosen + moved)
        if len(self._batch) >= min(16 + self._seen // 8, _LONGEST_BATCH):
            self.settle()

    def add_start(self, side_state: int | None) -> None:
        """In a run with side steps: the state of one, or None for a step of the main trajectory."""
        size = len(self._model.rows)
        kind = pick([self._share, 1 - self._share], int(side_state is None), 0, 0)
        below, chance = (0.0, 1.0) if side_state is None else (side_state / size, 1 / size)
        self._starts.append(kind + Pick(below, below, chance, size * GRAIN, 0))

    def settle(self) -> None:
        """Play the steps that are waiting."""
        if self._starts:
            for law, picks in zip(
                self._start_laws, np.hsplit(np.array(self._starts), 2), strict=True
            ):
                law.bet(picks)
            self._starts = []
        if not self._batch:
            return
        now = np.array(self._batch)
        before = np.concatenate([self._last, now[:-1]])
        self._batch, self._last, self._seen = [], now[-1:], self._seen + len(now)
        (chosen, moved), (last_chosen, last_moved) = np.hsplit(now, 2), np.hsplit(before, 2)
        self._actions.bet(chosen)
        self._transitions.bet(moved)
        links = (chosen, moved), (last_moved, chosen), (last_chosen, chosen), (last_moved, moved)
        for pairs, link in zip(self._pairs.values(), links, strict=True):
            pairs.bet(*link)
        if self.alarm is None:
            self.alarm = next(
                (alarm for wealth, alarm in self._wealths() if wealth > self._threshold), None
            )

    def fault(self) -> Mismatch | None:
        """After all the steps so far."""
        self.settle()
        if self.alarm is None:
            return None
        places = {"action": Place.SELECTION, "start": "the side steps"}
        place = places.get(self.alarm.subject, Place.TRANSITION)
        return Mismatch("the draws", place, None, None, note=f"fail: {self.alarm.detail}")

    def _wealths(self) -> list[tuple[float, Alarm]]:
        actions = NOT_BOLTZMANN
        moves = "transitions do not follow the model"
        found = [
            (each.log_wealth, Alarm("action", f"{actions}, most of all in state {each.richest}"))
            for each in self._actions.by_group
        ]
        for each in self._transitions.by_group:
            state = bisect_right(self._first_row, each.richest) - 1
            place = f"from state {state} under action {each.richest - self._first_row[state]}"
            found.append((each.log_wealth, Alarm("transition", f"{moves}, most of all {place}")))
        found += [(each.log_wealth, Alarm("action", actions)) for each in self._actions.overall]
        stale = Alarm("action", f"{actions}, but older ones")
        found += [(each, stale) for each in self._stale.log_wealths]
        found += [
            (each.log_wealth, Alarm("transition", moves)) for each in self._transitions.overall
        ]
        starts = "their share is not the header's", "their states are not uniform"
        for law, detail in zip(self._start_laws, starts, strict=False):
            found += [(each.log_wealth, Alarm("start", detail)) for each in law.overall]
        for detail, pairs in self._pairs.items():
            found += [(each, Alarm("independence", detail)) for each in pairs.log_wealths]
        return found

    def blind_spots(self) -> tuple[float, float]:
        """For actions and transitions: the share that could fall in the wrong half unseen."""
        return self._actions.blind_spot(self._threshold), self._transitions.blind_spot(
            self._threshold
        )
