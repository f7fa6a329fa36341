"""Cut the flights of a critic that learns into windows, and judge each as a run's is judged."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import takewhile

from smdp_ref.formats.logs.flight_log import BookingTablesLine, LearningCritic, LearningFlightLine
from smdp_ref.oracle.auditing.booking_causes import Causes
from smdp_ref.oracle.auditing.booking_states import BookingSnapshot, Indices
from smdp_ref.oracle.auditing.booking_steps import BookingSteps, LoggedFlight, Rules
from smdp_ref.oracle.auditing.bound import Bound
from smdp_ref.oracle.auditing.close_calls import CloseCalls, fits_closely
from smdp_ref.oracle.auditing.comparison import Comparison
from smdp_ref.oracle.auditing.coverage import LearningCoverage
from smdp_ref.oracle.auditing.findings import JUMPED, FlightFinding, Mismatch
from smdp_ref.oracle.auditing.flight_actions import ActionsTest
from smdp_ref.oracle.auditing.flight_picks import Flown
from smdp_ref.oracle.auditing.replay import Replay
from smdp_ref.oracle.auditing.snapshots import number
from smdp_ref.oracle.auditing.spool import Spool, scratch_file
from smdp_ref.oracle.expectation import Place
from smdp_ref.oracle.readings.choices import INDEX_NEAREST, Reading
from smdp_ref.oracle.rounding import Profile
from smdp_ref.paper.fares import Airline
from smdp_ref.paper.step_sizes import StepSizes

OWN_DRAW = "Each action needs a draw of its own, which is uniform on [0, 1) and has no other use."
_CHANCES = "The chance of an action is exp(P) / Σ exp(P), with the P that its state has just then."


class LearningAuditor:
    """For one log. A tables line waits until the customer who ends its last step is known."""

    def __init__(
        self,
        airline: Airline,
        critic: LearningCritic,
        profile: Profile,
        false_alarm: float,
        readings: Sequence[Reading],
    ) -> None:
        self.covered = LearningCoverage()
        # Two customers can come at once, so there is no least time and no Q.
        self.replay = Replay(critic, profile, Bound(math.inf, profile), readings, self.covered)
        self._airline, self._critic, self._profile = airline, critic, profile
        self._actions = ActionsTest(airline, false_alarm)
        indices = Indices(airline, critic.divisor, profile, INDEX_NEAREST in readings)
        self._rules = Rules(critic.timing, indices)
        self._causes = Causes(airline, critic, profile, INDEX_NEAREST in readings)
        self._flights = Spool[LoggedFlight](scratch_file())
        self._tables = Spool[tuple[int, BookingTablesLine]](scratch_file())
        self._waiting = deque[int]()
        """The k of each tables line in the spool."""
        self._decisions = 0
        self._first: BookingSnapshot | None = None
        self._start: BookingSnapshot | None = None
        self._first_flight: LoggedFlight | None = None
        """The first to begin after the first tables."""

    def add_flight(self, line: LearningFlightLine, flown: Flown, at: int) -> FlightFinding | None:
        """One that has passed and been counted, from line `at`."""
        k, count = int(line.k), self.covered.flights
        if k < self._decisions:
            note = "falls short of the decisions logged before this flight"
            wrong = Mismatch("k", Place.LOOP, self._decisions, k, note=note)
            return FlightFinding.of(wrong, count, at)
        self.covered.gaps += count > 1 and k > self._decisions
        columns = (map(number, each) for each in (line.alpha, line.beta, line.gamma))
        sizes = [] if self.replay.is_paper else [*map(StepSizes, *columns)]
        flight = LoggedFlight(count, at, k, flown, sizes, self.covered.gaps)
        self._flights.append(flight)
        self._causes.times.include(line.arrivals)
        self._decisions = flight.end
        return self._judge_tables_before(self._decisions)

    def add_tables(self, line: BookingTablesLine, at: int) -> FlightFinding | None:
        """From line `at`."""
        self._tables.append((at, line))
        self._waiting.append(int(line.k))
        return self._judge_tables_before(self._decisions)

    def finish(self) -> FlightFinding | None:
        """At the end of a log in which nothing was wrong so far."""
        if finding := self._judge_tables_before(math.inf):
            return finding
        self._actions.settle()
        return self._draws_fault()

    def close(self) -> None:
        """However the audit has ended."""
        self._flights.close()
        self._tables.close()
        self._actions.close()
        self.covered.unchecked_steps = self.covered.customers - self.covered.steps
        self.covered.unseen_action_fault = self._actions.blind_spot()

    def _judge_tables_before(self, limit: float) -> FlightFinding | None:
        while self._waiting and self._waiting[0] < limit:
            self._waiting.popleft()
            at, line = self._tables.pop()
            end = BookingSnapshot(line, len(self._airline.classes))
            if finding := self._judge(end, at) or self._draws_fault():
                return finding
            self._first, self._start = self._first or end, end
            self._flights.drop_while(partial(_is_over, k=end.k))
        return None

    def _judge(self, end: BookingSnapshot, at: int) -> FlightFinding | None:
        start, least = self._start, self._start.k if self._start else 0
        changed = end.changed_since(start)
        wrong = self.replay.tables_fault(end, changed)
        if end.k < least:
            wrong = Mismatch("k", Place.LOOP, least, end.k, note=JUMPED)
        if wrong := wrong or self._false_gaps(end):
            before = takewhile(lambda flight: flight.k < end.k, self._flights)
            flight = max((each.number for each in before), default=max(self.covered.flights, 1))
            return FlightFinding.of(wrong, flight, at)
        if start is None:
            return None
        sizes = self.replay.sizes
        steps = BookingSteps(self._airline, self._profile, self._flights, start, end, sizes)
        if not steps.are_all_there:
            return None
        return self._sizes_fault(steps, start.k, end.k) or self._window(
            steps, start, end, changed, at
        )

    def _false_gaps(self, end: BookingSnapshot) -> Mismatch | None:
        """A k that counts more than decisions would make each flight look like the end of a gap."""
        if self._first is None:
            return None
        last = None
        for last in takewhile(lambda flight: flight.k < end.k, self._flights):
            if self._first_flight is None and last.k > self._first.k:
                self._first_flight = last
        first = self._first_flight
        if first is None or last is None or last.gaps == first.gaps:
            return None
        gaps = last.gaps - first.gaps
        least = (last.number - first.number + gaps - 1) * self._airline.horizon
        if end.total_time - self._first.total_time >= 0.9 * least:
            return None
        note = f"has skipped ahead {gaps:,} time(s), but T leaves no room for unlogged flights"
        advice = "A flight's k is the number of decisions before it. Nothing else counts as a step."
        return Mismatch("k", Place.LOOP, None, None, note=note, advice=advice)

    def _sizes_fault(self, steps: BookingSteps, after: int, last: int) -> FlightFinding | None:
        for flight in steps.flights():
            for n, sizes in enumerate(flight.sizes):
                k = flight.k + n + 1
                if after < k <= last and (wrong := self.replay.logged_sizes_fault(k, sizes, False)):
                    wrong = wrong._replace(entry=f"{wrong.entry}[{n}]")
                    return FlightFinding.of(wrong, flight.number, flight.line, n)
        return None

    def _window(
        self,
        steps: BookingSteps,
        start: BookingSnapshot,
        end: BookingSnapshot,
        changed: Sequence[int],
        at: int,
    ) -> FlightFinding | None:
        calls = CloseCalls(steps, start, end, self._critic, len(self._airline.classes))
        rules = self._rules
        found = self._compare(steps, rules, start, end, changed)
        if not fits_closely(found) and (settled := calls.settled(rules)) != rules:
            rules = settled
            found = self._compare(steps, rules, start, end, changed)
        if (wrong := self.replay.fault(found, partial(steps.moves, rules))) is None:
            self._actions.play(steps.flights())
            if found.window.steps:
                self.replay.count(found)
            return None
        if not found.window.steps:
            return FlightFinding.of(wrong, max(self.covered.flights, 1), at)
        wrong = self.replay.explained(self._causes.of(wrong, found, end, calls, rules))
        last = wrong.step or end.k
        flight, customer = steps.place(last)
        finding = FlightFinding.of(wrong, flight.number, at, customer)
        return replace(finding, steps=(start.k + 1, last))

    def _compare(
        self,
        steps: BookingSteps,
        rules: Rules,
        start: BookingSnapshot,
        end: BookingSnapshot,
        changed: Sequence[int],
    ) -> Comparison:
        self._actions.forget()
        moves = partial(steps.moves, rules)
        return self.replay.compare(start, end, changed, moves, self._actions.note)

    def _draws_fault(self) -> FlightFinding | None:
        alarm, flight = self._actions.alarm, self._actions.flight
        if alarm is None or flight is None:
            return None
        note = f"fail: {alarm}"
        advice = f"{_CHANCES}\n{OWN_DRAW}"
        wrong = Mismatch("the draws", Place.SELECTION, None, None, note=note, advice=advice)
        return FlightFinding.of(wrong, flight.number, flight.line)


def _is_over(flight: LoggedFlight, k: int) -> bool:
    return flight.end <= k
