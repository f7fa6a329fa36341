"""Replay the money and the seats of one logged flight, and its decisions if they have a rule."""

import math
from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from msgspec import UNSET

from smdp_ref.formats.logs.flight_log import FlightLine
from smdp_ref.oracle.auditing.decisions import Objection
from smdp_ref.oracle.auditing.findings import THE_LOG, Mismatch
from smdp_ref.oracle.auditing.flight_picks import BLUR, Flown
from smdp_ref.oracle.auditing.precision import is_six_digits
from smdp_ref.oracle.rounding import Profile
from smdp_ref.paper.booking_smdp import ACCEPT, DENY
from smdp_ref.paper.booking_state import Cabin
from smdp_ref.paper.fares import Airline
from smdp_ref.paper.simulator import Customer, fly

LAWS, MONEY, SEATS = "the laws of Section 5.4.2", "the money of Reading 9", "the count of seats"

_MOST_DOUBTFUL = 3
"""Real cancellations in the last hundred-thousandth of one flight's horizon."""


class Fault(NamedTuple):
    """What is wrong with a flight."""

    wrong: Mismatch
    customer: int | None = None


class Books:
    """For the flights of one log. Their times may be rounded, unless they have `all_digits`."""

    def __init__(
        self, airline: Airline, profile: Profile, objection: Objection | None, all_digits: bool
    ) -> None:
        self._airline, self._profile = airline, profile
        self._objection, self._has_all_digits = objection, all_digits
        self._slack = 2 * BLUR * airline.horizon
        """How far rounding can move one time against another, the horizon included."""
        self._may_cancel = np.array(airline.cancel_probabilities) > 0

    def check(self, line: FlightLine) -> Flown | Fault:
        """The flight that the line stands for, if there is a right one."""
        horizon, accepted = self._airline.horizon, np.array(line.actions) == ACCEPT
        times = np.array([math.inf if x is None else x for x in line.cancellations], np.float64)
        times[~accepted | (times > horizon + self._slack)] = math.inf
        arrivals, classes = np.array(line.arrivals, np.float64), np.array(line.classes, np.intp)
        logged = Flown(arrivals, classes, accepted, times)
        if fault := self._impossible(logged):
            return fault
        faults = []
        for reading in self._readings(logged):
            if not (fault := self._replay(line, reading)):
                return reading
            faults.append(fault)
        return faults[0]

    def _readings(self, logged: Flown) -> Iterator[Flown]:
        """The flights that the rounded times can stand for, fewest cancellations first.

        A cancellation that prints as the horizon may have come just before it, or just after.
        """
        horizon, (arrivals, classes, accepted, times) = self._airline.horizon, logged
        arrivals = np.maximum.accumulate(np.minimum(arrivals, horizon))
        inside, may_cancel = np.clip(times, arrivals, horizon), self._may_cancel[classes]
        if self._has_all_digits:
            as_logged = np.where(may_cancel & (times <= horizon), inside, math.inf)
            yield Flown(arrivals, classes, accepted, as_logged)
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

    def _impossible(self, logged: Flown) -> Fault | None:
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
                return Fault(Mismatch(f"{entry}[{n}]", LAWS, None, float(values[n]), note=note), n)
        return None

    def _replay(self, line: FlightLine, logged: Flown) -> Fault | None:
        decisions, faults = enumerate(logged.accepted.tolist()), list[Fault]()

        def as_logged(fare_class: int, cabin: Cabin) -> bool:
            n, accepts = next(decisions)
            action = ACCEPT if accepts else DENY
            wrong = self._objection(fare_class, cabin.sold, action) if self._objection else None
            if wrong and not self._is_close_call(logged, n):
                faults.append(Fault(wrong._replace(entry=f"actions[{n}]"), n))
            return bool(accepts)

        columns = (
            each.tolist() for each in (logged.arrivals, logged.classes, logged.cancellations)
        )
        revenue, boarded, bumped = fly(self._airline, map(Customer, *columns), as_logged)
        for name, due, given in ("boarded", boarded, line.boarded), ("bumped", bumped, line.bumped):
            if given is not UNSET and given != due:
                faults.append(Fault(Mismatch(name, SEATS, due, given)))
        if wrong := self._money(revenue, line.revenue, logged):
            faults.append(Fault(wrong))
        return faults[0] if faults else None

    def _is_close_call(self, logged: Flown, customer: int) -> bool:
        """Rounded times cannot tell whether a cancellation came just before or just after."""
        distances = abs(logged.cancellations[:customer] - logged.arrivals[customer])
        return bool((distances <= self._slack).any())

    def _money(self, due: float, given: float | None, logged: Flown) -> Mismatch | None:
        airline, sold = self._airline, logged.classes[logged.accepted]
        if given is None or not math.isfinite(given):
            return Mismatch("revenue", MONEY, None, None, note="is not a finite number")
        over = max(len(sold) - airline.capacity, 0)
        amounts = np.array(airline.fares) + np.array(airline.cancel_penalties)
        turnover = float(amounts[sold].sum()) + airline.bump_penalty * over
        tolerance = self._profile.tolerance(len(sold) * turnover / 2)
        if abs(given - due) <= tolerance:
            return None
        if is_six_digits(given, due):
            return Mismatch("revenue", THE_LOG, due, given, tolerance, "needs more digits")
        return Mismatch("revenue", MONEY, due, given, tolerance)
