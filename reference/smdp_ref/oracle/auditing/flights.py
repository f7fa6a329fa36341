"""Go through a log of flights once: replay each flight's books, and bet on its draws."""

import logging
import math
from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from msgspec import UNSET

from smdp_ref.extensions.baselines import NESTINGS
from smdp_ref.formats.logs.flight_log import FlightLine, FlightReader
from smdp_ref.oracle.auditing.coverage import FlightCoverage
from smdp_ref.oracle.auditing.findings import THE_LOG, FlightFinding
from smdp_ref.oracle.auditing.flight_draws import DrawsTest
from smdp_ref.oracle.auditing.flight_picks import BLUR, Flown
from smdp_ref.oracle.auditing.precision import is_six_digits
from smdp_ref.oracle.auditing.results import FlightAudit
from smdp_ref.oracle.rounding import Profile
from smdp_ref.paper.booking_state import Cabin
from smdp_ref.paper.simulator import Customer, fly

LAWS, MONEY, SEATS = "the laws of Section 5.4.2", "the money of Reading 9", "the count of seats"

_MOST_DOUBTFUL = 3
"""Real cancellations in the last hundred-thousandth of one flight's horizon."""

_log = logging.getLogger(__name__)


class _Fault(NamedTuple):
    rule: str
    entry: str
    customer: int | None = None
    expected: float | None = None
    actual: float | None = None
    tolerance: float | None = None
    note: str = ""


class FlightAuditor:
    """For one log."""

    def __init__(self, log: FlightReader, profile: Profile, false_alarm: float) -> None:
        self._log, self._airline, self._profile = log, log.airline, profile
        self._draws, self._covered = DrawsTest(log.airline, false_alarm), FlightCoverage()
        self._false_alarm = false_alarm
        self._slack = 2 * BLUR * log.airline.horizon
        """How far rounding can move one time against another, the horizon included."""
        self._may_cancel = np.array(log.airline.cancel_probabilities) > 0
        self._accepted = np.zeros(len(log.airline.classes))
        if log.header.booking_limits is not None:
            self._covered.nesting = log.header.nesting or "paper"

    def run(self) -> FlightAudit:
        """It stops at the first fault."""
        covered, wrong = self._covered, None
        for line in self._log:
            if (wrong := self._check(line)) or self._draws.alarm:
                break
        else:
            self._draws.settle()
        flight = covered.flights + bool(wrong)
        if not wrong and self._draws.alarm:
            wrong = _Fault(LAWS, "the draws", note=f"fail: {self._draws.alarm}")
        self._state_blind_spots()
        covered.is_cut_off = self._log.lines.is_cut_off
        finding = wrong and FlightFinding(flight, self._log.lines.number, *wrong)
        return FlightAudit(covered, finding, None, {}, self._profile.name, self._false_alarm)

    def _state_blind_spots(self) -> None:
        covered, chances = self._covered, self._airline.cancel_probabilities
        expected = self._airline.demand * covered.flights
        covered.unseen_demand_error = min(self._draws.unseen_share(expected), 1.0)
        covered.unseen_cancel_errors = [
            q and min(self._draws.unseen_share(count * q / (1 - q), len(chances) + 1), 1.0)
            for count, q in zip(self._accepted.tolist(), chances, strict=True)
        ]

    def _check(self, line: FlightLine) -> _Fault | None:
        horizon, accepted = self._airline.horizon, np.array(line.actions) == 0
        times = np.array([math.inf if x is None else x for x in line.cancellations], np.float64)
        times[~accepted | (times > horizon + self._slack)] = math.inf
        arrivals, classes = np.array(line.arrivals, np.float64), np.array(line.classes, np.intp)
        logged = Flown(arrivals, classes, accepted, times)
        if wrong := self._impossible(logged):
            return wrong
        faults = []
        for reading in self._readings(logged):
            if not (wrong := self._replay(line, reading)):
                break
            faults.append(wrong)
        else:
            return faults[0]
        arrivals, _, _, times = reading
        self._draws.add(Flown(arrivals / horizon, classes, accepted, times / horizon))
        covered = self._covered
        covered.overbooked_flights += bool(
            (accepted & np.isinf(times)).sum() > self._airline.capacity
        )
        self._accepted += np.bincount(classes[accepted], minlength=len(self._accepted))
        covered.flights, covered.customers = covered.flights + 1, covered.customers + len(classes)
        covered.accepted += int(accepted.sum())
        covered.cancelled += int(np.isfinite(times).sum())
        if covered.flights % 64 == 0:
            _log.info("Auditing: flight %d", covered.flights)
        return None

    def _readings(self, logged: Flown) -> Iterator[Flown]:
        """The flights that the rounded times can stand for, fewest cancellations first.

        A cancellation that prints as the horizon may have come just before it, or just after.
        """
        horizon, (arrivals, classes, accepted, times) = self._airline.horizon, logged
        arrivals = np.maximum.accumulate(np.minimum(arrivals, horizon))
        inside, may_cancel = np.clip(times, arrivals, horizon), self._may_cancel[classes]
        is_doubtful = may_cancel & (abs(times - horizon) <= self._slack)
        sure = np.where(may_cancel & ~is_doubtful & np.isfinite(times), inside, math.inf)
        # The books tell only how many of each class were real, so the latest stand for them.
        latest = np.flatnonzero(is_doubtful)[::-1].tolist()
        by_class = [[n for n in latest if classes[n] == c] for c in {*classes[latest].tolist()}]
        for count in range(min(len(latest), _MOST_DOUBTFUL) + 1):
            for picks in combinations_with_replacement(range(len(by_class)), count):
                real = [n for c, own in enumerate(by_class) for n in own[: picks.count(c)]]
                chosen = sure.copy()
                chosen[real] = inside[real]
                yield Flown(arrivals, classes, accepted, chosen)

    def _impossible(self, logged: Flown) -> _Fault | None:
        arrivals, classes, _, times = logged
        airline = self._airline
        has_demand = np.array(airline.arrival_probabilities)[classes] > 0
        may_cancel = self._may_cancel[classes] | (times >= airline.horizon - self._slack)
        is_inside = (arrivals >= 0) & (arrivals <= airline.horizon + self._slack)
        is_sorted = arrivals >= np.fmax.accumulate(arrivals) - self._slack
        is_later = times >= arrivals - self._slack
        for entry, values, is_right, note in (
            ("arrivals", arrivals, is_inside, "is outside the horizon"),
            ("arrivals", arrivals, is_sorted, "is before the one before it"),
            ("classes", classes, has_demand, "is a class with no demand"),
            ("cancellations", times, is_later, "is not after the booking; never is null"),
            ("cancellations", times, may_cancel, "is for a class that has none"),
        ):
            if not is_right.all():
                n = int(is_right.argmin())
                return _Fault(LAWS, f"{entry}[{n}]", n, actual=float(values[n]), note=note)
        return None

    def _replay(self, line: FlightLine, logged: Flown) -> _Fault | None:
        limits, nesting = self._log.header.booking_limits, self._covered.nesting
        whole_limits = [math.ceil(min(each, 1e18)) for each in limits or ()]
        decisions, faults = enumerate(logged.accepted.tolist()), list[_Fault]()

        def as_logged(fare_class: int, cabin: Cabin) -> bool:
            n, accepts = next(decisions)
            is_off = nesting and NESTINGS[nesting](whole_limits, fare_class, cabin.sold) != accepts
            if is_off and not self._is_close_call(logged, n):
                verb, held = "accepts" if accepts else "denies", list(cabin.sold)
                note = f"{verb} class {fare_class} with {held} held, and limits {whole_limits}"
                rule = f"the rule of {nesting} nesting"
                faults.append(
                    _Fault(rule, f"actions[{n}]", n, int(accepts), 1 - accepts, note=note)
                )
            return bool(accepts)

        columns = (
            each.tolist() for each in (logged.arrivals, logged.classes, logged.cancellations)
        )
        revenue, boarded, bumped = fly(self._airline, map(Customer, *columns), as_logged)
        for name, due, given in ("boarded", boarded, line.boarded), ("bumped", bumped, line.bumped):
            if given is not UNSET and given != due:
                faults.append(_Fault(SEATS, name, None, due, given))
        return faults[0] if faults else self._money(revenue, line.revenue, logged)

    def _is_close_call(self, logged: Flown, customer: int) -> bool:
        """Rounded times cannot tell whether a cancellation came just before or just after."""
        distances = abs(logged.cancellations[:customer] - logged.arrivals[customer])
        return bool((distances <= self._slack).any())

    def _money(self, due: float, given: float | None, logged: Flown) -> _Fault | None:
        airline, sold = self._airline, logged.classes[logged.accepted]
        if given is None or not math.isfinite(given):
            return _Fault(MONEY, "revenue", note="is not a finite number")
        over = max(len(sold) - airline.capacity, 0)
        amounts = np.array(airline.fares) + np.array(airline.cancel_penalties)
        turnover = float(amounts[sold].sum()) + airline.bump_penalty * over
        tolerance = self._profile.tolerance(len(sold) * turnover / 2)
        if abs(given - due) <= tolerance:
            return None
        if is_six_digits(given, due):
            return _Fault(THE_LOG, "revenue", None, due, given, tolerance, "needs more digits")
        return _Fault(MONEY, "revenue", None, due, given, tolerance)
