"""Whether an airline critic's actions follow Step 2, on draws of their own."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from smdp_ref.oracle.auditing.booking_steps import LoggedFlight
from smdp_ref.oracle.auditing.flight_draws import Subject, is_batch_full
from smdp_ref.oracle.auditing.flight_picks import NO_FLIGHT, Customers, Picks
from smdp_ref.oracle.auditing.picks import NOT_BOLTZMANN, Law, Pick, Staleness, pick
from smdp_ref.oracle.auditing.spool import Spool, scratch_file
from smdp_ref.oracle.auditing.window import Move
from smdp_ref.paper.fares import Airline

_INDICES = 64
"""States whose PI differ by this much share a group."""


class ActionsTest:
    """The bets on a run's actions, and those in a customer's contexts, with equal parts."""

    def __init__(self, airline: Airline, false_alarm: float) -> None:
        self.alarm: str | None = None
        self.flight: LoggedFlight | None = None
        """That of the latest action."""
        self._airline, self._seen = airline, 0
        self._groups = _INDICES * len(airline.classes)
        self._law, self._stale = Law(self._groups), Staleness()
        self._batch = [NO_FLIGHT, NO_FLIGHT]
        self._first_place = 1
        """Where the latest flight begins among the batch's customers."""
        self._noted = Spool[tuple[int, int, int, Sequence[float], float]](scratch_file())
        self._places: list[int] = []
        self._chosen: list[Pick] = []
        self._in_context = Subject(self._picks())
        self._threshold = math.log(len(self._wealths()) / false_alarm)

    def note(self, move: Move, chances: Sequence[float], slack: float) -> None:
        """One step of a replay. `chances` are Step 2's, known to within `slack`."""
        self._noted.append((move.k, move.state, move.action, chances, slack))

    def forget(self) -> None:
        """Before another replay."""
        self._noted.clear()

    def close(self) -> None:
        """Give the disk back."""
        self._noted.close()

    def play(self, flights: Iterable[LoggedFlight]) -> None:
        """Bet on the noted steps, now that their replay has agreed with the log."""
        noted = iter(self._noted)
        step = next(noted, None)
        for flight in flights:
            while step and step[0] <= flight.end:
                self._add(flight, *step)
                step = next(noted, None)

    def _add(
        self,
        flight: LoggedFlight,
        k: int,
        state: int,
        action: int,
        chances: Sequence[float],
        slack: float,
    ) -> None:
        if self.flight is None or flight.number != self.flight.number:
            if is_batch_full(len(self._chosen), self._seen):
                self.settle()
            self.flight = flight
            self._first_place += len(self._batch[-1].classes) + 1
            self._batch.append(flight.flown.in_shares(self._airline.horizon))
        chosen = pick(chances, action, slack, state % self._groups)
        self._stale.bet(state, action, chances, chosen.slack)
        self._chosen.append(chosen)
        self._places.append(self._first_place + k - flight.k - 1)

    def _picks(self) -> Picks:
        low, _, width, slack, _ = np.array(self._chosen).reshape(-1, len(Pick._fields)).T
        return Customers(self._airline, self._batch).actions(self._places, low, width, slack)

    def settle(self) -> None:
        """Play the steps that are waiting. No later step is of one of their flights."""
        if not self._chosen:
            return
        self._law.bet(np.array(self._chosen))
        self._in_context.bet(self._picks())
        self._seen += len(self._chosen)
        self._batch, self._first_place = self._batch[-1:], 0
        self._chosen, self._places = [], []
        wealth, detail = max(self._wealths())
        if self.alarm is None and wealth > self._threshold:
            self.alarm = detail

    def _wealths(self) -> list[tuple[float, str]]:
        found = [(each.log_wealth, NOT_BOLTZMANN) for each in self._law.overall]
        for each in self._law.by_group:
            fare_class = each.richest % len(self._airline.classes)
            found.append((each.log_wealth, f"{NOT_BOLTZMANN}, most of all in class {fare_class}"))
        found += [(each, f"{NOT_BOLTZMANN}, but older ones") for each in self._stale.log_wealths]
        return [*found, *self._in_context.wealths()]

    def blind_spot(self) -> float:
        """The share of actions that could fall in the wrong half of their law, and go unseen."""
        return self._law.blind_spot(self._threshold)
