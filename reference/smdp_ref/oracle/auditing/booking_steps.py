"""Logged flights as the learner's steps: the states, rewards and times of Section 5.2."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from smdp_ref.oracle.auditing.booking_states import Indices, sums_are_exact
from smdp_ref.oracle.auditing.flight_picks import Flown
from smdp_ref.oracle.auditing.snapshots import Snapshot
from smdp_ref.oracle.auditing.window import Move
from smdp_ref.oracle.rounding import FLOAT64, Profile, Rounded
from smdp_ref.paper.booking_smdp import ACCEPT, DENY, BookingEnvironment
from smdp_ref.paper.booking_state import Cabin
from smdp_ref.paper.fares import Airline
from smdp_ref.paper.simulator import Customer, PenaltyTiming
from smdp_ref.paper.step_sizes import StepSizes

Cabins: TypeAlias = dict[Hashable, list[bool]]
"""Close calls in PI, each with whether each habit goes against the reference there."""

_LONGEST_WAIT = 100
"""In mean times between arrivals. A right simulator passes it with a chance of exp(-100)."""


class LoggedFlight(NamedTuple):
    """One whose money and seats have passed."""

    number: int
    line: int
    k: int
    """The decisions before it."""
    flown: Flown
    """With its times in days."""
    sizes: Sequence[StepSizes[float]]
    """Those of each decision, if they are logged."""
    gaps: int
    """How often k has skipped ahead, up to here."""

    @property
    def end(self) -> int:
        """The k of its last decision."""
        return self.k + len(self.flown.classes)

    def tied_cancellations(self) -> list[int]:
        """The customers who cancel at the very time of a later one's arrival."""
        arrivals, _, _, times = self.flown
        return [int(n) for n in np.flatnonzero(np.isin(times, arrivals) & (times > arrivals))]


class Rules(NamedTuple):
    """One way of making steps from flights."""

    timing: PenaltyTiming
    indices: Indices
    other_way: frozenset[Hashable] = frozenset()
    """Close calls that go against the reference: a flight's number, with a customer or a cabin."""
    unlogged_class: int = 0
    """That of the next customer, if the last step runs on into a flight that is not logged."""


class BookingSteps:
    """Those between two tables lines. `flights` begins with the first that has one of them."""

    def __init__(
        self,
        airline: Airline,
        profile: Profile,
        flights: Iterable[LoggedFlight],
        start: Snapshot,
        end: Snapshot,
        sizes: Callable[[int, Sequence[float]], StepSizes[Rounded]],
    ) -> None:
        self._airline, self._logged, self._sizes = airline, flights, sizes
        self._start, self._end = start, end
        reached = max((flight.end for flight in self.flights()), default=start.k)
        self.are_all_there = reached >= end.k
        self.run_past_the_log = reached == end.k > start.k
        amounts = [*airline.fares, *airline.cancel_penalties, airline.bump_penalty]
        # A reward can be a difference of running sums, and a time one of a clock that runs on.
        is_exact = sums_are_exact(amounts, airline, profile)
        self._money_error = 0.0 if is_exact else 4 * (airline.demand + 1) * max(amounts)
        self._time_error = 2 * airline.horizon + (2 * end.total_time if profile is FLOAT64 else 0)

    def flights(self) -> Iterator[LoggedFlight]:
        """Up to the one with the customer who ends the last step, or up to a gap."""
        reached = self._start.k
        for flight in self._logged:
            if flight.k > reached or reached > self._end.k:
                return
            reached = flight.end
            yield flight

    def place(self, k: int) -> tuple[LoggedFlight, int]:
        """The flight and the customer of step k."""
        flight = next(each for each in self.flights() if k <= each.end)
        return flight, k - flight.k - 1

    def moves(self, rules: Rules, cabins: Cabins | None = None) -> Iterator[Move]:
        """Close calls in PI are noted in `cabins`."""
        spent = 0.0
        for flight, following in self._with_followers(rules):
            for move in self._moves_of(flight, following, rules, cabins):
                if move.k == self._end.k and self.run_past_the_log:
                    move = move._replace(time=self._last_time(move.time, spent))
                spent += move.time.value
                yield move

    def _last_time(self, least: Rounded, spent: float) -> Rounded:
        """Only T tells when the next customer came."""
        start, end = self._start, self._end
        most = least.value + _LONGEST_WAIT * self._airline.horizon / self._airline.demand
        time = min(max(end.total_time - start.total_time - spent, least.value), most)
        return Rounded(time, least.error + (end.k - start.k) * end.total_time)

    def _with_followers(self, rules: Rules) -> Iterator[tuple[LoggedFlight, list[list[Customer]]]]:
        """Each flight that has customers, with the flights up to the next customer."""
        last, following = None, list[list[Customer]]()
        for flight in self.flights():
            arrivals, classes, _, _ = flight.flown
            following.append([*map(Customer, arrivals[:1].tolist(), classes[:1].tolist())])
            if len(classes):
                if last:
                    yield last, following
                last, following = flight, []
        if last:
            yield last, [*following, [Customer(0.0, rules.unlogged_class)]]

    def _moves_of(
        self,
        flight: LoggedFlight,
        following: list[list[Customer]],
        rules: Rules,
        cabins: Cabins | None,
    ) -> Iterator[Move]:
        observe = _Observer(flight, rules, cabins)
        waiting, no_draws = iter([_customers(flight, rules), *following]), iter(()).__next__
        environment = BookingEnvironment(
            self._airline, observe, rules.timing, lambda *_: next(waiting)
        )
        state = environment.start(no_draws)
        for n, accepts in enumerate(flight.flown.accepted[: self._end.k - flight.k].tolist()):
            k, action = flight.k + n + 1, ACCEPT if accepts else DENY
            next_state, money, days = environment.transition(state, action, no_draws)
            if k > self._start.k:
                reward, time = Rounded(money, self._money_error), Rounded(days, self._time_error)
                sizes = self._sizes(k, flight.sizes[n] if flight.sizes else ())
                yield Move(k, state, action, next_state, reward, time, sizes)
            state = next_state


class _Observer:
    """Gives each customer of one flight a state, and then the first of the next."""

    def __init__(self, flight: LoggedFlight, rules: Rules, cabins: Cabins | None) -> None:
        self._flight, self._rules, self._cabins = flight, rules, cabins
        self._customer = self._since = -1
        self._held: list[int] = []

    def __call__(self, fare_class: int, cabin: Cabin) -> int:
        has_booked = self._customer >= 0 and self._flight.flown.accepted[self._customer]
        self._customer += 1
        if has_booked or self._held != cabin.sold:
            self._held, self._since = [*cabin.sold], self._customer
        return self._index() * len(self._held) + fare_class

    def _index(self) -> int:
        """A close call holds until the cabin changes."""
        indices = self._rules.indices
        ours, *others = indices.possible(self._held)
        if not others:
            return ours
        call = self._flight.number, "cabin", self._since
        if self._cabins is not None and call not in self._cabins:
            running = indices.by_running_sum(self._flight.flown, self._customer)
            self._cabins[call] = [each != ours for each in [running, *indices.by_habit(self._held)]]
        return others[0] if call in self._rules.other_way else ours


def _customers(flight: LoggedFlight, rules: Rules) -> list[Customer]:
    arrivals, classes, _, times = (each.tolist() for each in flight.flown)
    for n, time in enumerate(times):
        if (flight.number, n) in rules.other_way:
            times[n] = math.nextafter(time, math.inf)
    return [*map(Customer, arrivals, classes, times)]
