"""Go through a log of flights once: each flight's books, the bets on its draws, and its critic."""

import logging
from collections.abc import Sequence

import numpy as np

from smdp_ref.formats.logs.flight_log import (
    BookingTablesLine,
    FlightLine,
    FlightReader,
    FrozenCritic,
    LearningCritic,
    LearningFlightLine,
)
from smdp_ref.oracle.auditing.coverage import FlightCoverage, FrozenCoverage
from smdp_ref.oracle.auditing.decisions import Objection, StepSeven, by_limits
from smdp_ref.oracle.auditing.findings import FlightFinding, Mismatch
from smdp_ref.oracle.auditing.flight_books import LAWS, Books, Fault
from smdp_ref.oracle.auditing.flight_draws import DrawsTest
from smdp_ref.oracle.auditing.flight_picks import Flown
from smdp_ref.oracle.auditing.learning_flights import OWN_DRAW, LearningAuditor
from smdp_ref.oracle.auditing.results import FlightAudit
from smdp_ref.oracle.readings.choices import Reading, as_mapping
from smdp_ref.oracle.rounding import Profile

_log = logging.getLogger(__name__)


class FlightAuditor:
    """For one log."""

    def __init__(
        self,
        log: FlightReader,
        profile: Profile,
        false_alarm: float,
        readings: Sequence[Reading] = (),
    ) -> None:
        self._log, self._airline, self._profile = log, log.airline, profile
        self._false_alarm, self._readings = false_alarm, readings
        self._accepted = np.zeros(len(log.airline.classes))
        self._covered = FlightCoverage()
        self._learner: LearningAuditor | None = None
        self._frozen: StepSeven | None = None
        objection: Objection | None = None
        if isinstance(log.critic, LearningCritic):
            false_alarm /= 2  # Half is for the actions, and half for the customers.
            self._learner = LearningAuditor(log.airline, log.critic, profile, false_alarm, readings)
            self._covered = self._learner.covered
        elif isinstance(log.critic, FrozenCritic):
            objection = self._frozen = StepSeven(log.airline, log.critic, profile, readings)
            self._covered = FrozenCoverage()
        elif log.header.booking_limits is not None:
            self._covered.nesting = log.header.nesting or "paper"
            objection = by_limits(log.header.booking_limits, self._covered.nesting)
        self._books = Books(log.airline, profile, objection, all_digits=bool(self._learner))
        self._draws = DrawsTest(log.airline, false_alarm)

    def run(self) -> FlightAudit:
        """It stops at the first fault."""
        try:
            finding = self._first_finding()
        finally:
            if self._learner:
                self._learner.close()
        ratios = None
        if self._learner:
            self._learner.replay.finish()
            ratios = self._learner.replay.ratios.trend()
        if self._frozen and isinstance(self._covered, FrozenCoverage):
            self._covered.states = len(self._frozen.states)
        self._state_blind_spots()
        self._covered.is_cut_off = self._log.lines.is_cut_off
        terms = as_mapping(self._readings), self._profile.name, self._false_alarm
        return FlightAudit(self._covered, finding, ratios, *terms)

    def _first_finding(self) -> FlightFinding | None:
        if self._frozen and (wrong := self._frozen.table_fault()):
            return FlightFinding.of(wrong, 1, self._log.lines.number)
        for line in self._log:
            if finding := self._line(line) or self._draws_fault():
                return finding
        self._draws.settle()
        return self._draws_fault() or (self._learner.finish() if self._learner else None)

    def _line(self, line: FlightLine | BookingTablesLine) -> FlightFinding | None:
        at = self._log.lines.number
        if isinstance(line, BookingTablesLine):
            return self._learner.add_tables(line, at) if self._learner else None
        flown = self._books.check(line)
        if isinstance(flown, Fault):
            return FlightFinding.of(flown.wrong, self._covered.flights + 1, at, flown.customer)
        self._draws.add(flown.in_shares(self._airline.horizon))
        self._count(flown)
        if self._learner and isinstance(line, LearningFlightLine):
            return self._learner.add_flight(line, flown, at)
        return None

    def _count(self, flown: Flown) -> None:
        covered, (_, classes, accepted, times) = self._covered, flown
        showed_up = int((accepted & np.isinf(times)).sum())
        self._accepted += np.bincount(classes[accepted], minlength=len(self._accepted))
        covered.flights += 1
        covered.customers += len(classes)
        covered.accepted += int(accepted.sum())
        covered.cancelled += int(np.isfinite(times).sum())
        covered.overbooked_flights += showed_up > self._airline.capacity
        if covered.flights % 64 == 0:
            _log.info("Auditing: flight %d", covered.flights)

    def _draws_fault(self) -> FlightFinding | None:
        if self._draws.alarm is None:
            return None
        wrong = Mismatch("the draws", LAWS, None, None, note=f"fail: {self._draws.alarm}")
        if self._learner:
            wrong = wrong._replace(advice=f"The critic can cause this too. {OWN_DRAW}")
        return FlightFinding.of(wrong, self._covered.flights, self._log.lines.number)

    def _state_blind_spots(self) -> None:
        covered, chances = self._covered, self._airline.cancel_probabilities
        expected = self._airline.demand * covered.flights
        covered.unseen_demand_error = min(self._draws.unseen_share(expected), 1.0)
        covered.unseen_cancel_errors = [
            q and min(self._draws.unseen_share(count * q / (1 - q), len(chances) + 1), 1.0)
            for count, q in zip(self._accepted.tolist(), chances, strict=True)
        ]
