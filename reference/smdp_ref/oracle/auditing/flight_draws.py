"""Whether the customers of many flights follow Section 5's laws, and are independent."""

import math
from collections.abc import Hashable, Iterator

import numpy as np

from smdp_ref.oracle.auditing.betting import ENDS, Bettor, Tilts, even, shares
from smdp_ref.oracle.auditing.flight_picks import (
    BLUR,
    NO_FLIGHT,
    Customers,
    Flown,
    Picks,
    count_picks,
)
from smdp_ref.paper.fares import Airline

_LONGEST_BATCH = 20_000
_REMEMBERED = 4096
_SAME_CLASSES = 64


def is_batch_full(waiting: int, seen: int) -> bool:
    """A bet learns only between batches, so the first ones are short."""
    return waiting >= min(200 + seen // 4, _LONGEST_BATCH)


class Subject:
    """The bets on one kind of pick: on its law, and on its law in each context."""

    def __init__(self, picks: Picks) -> None:
        self._name, self._views = picks.subject, [even(4), even(32), ENDS]
        self._overall = [Bettor(np.diff(edges), 8 * len(edges)) for edges in self._views]
        self._tilts = Tilts()
        contexts = picks.contexts.items()
        self._given = {name: Bettor(np.diff(even(4)), 16, count) for name, (_, count) in contexts}
        self._tilts_given = {
            name: Tilts(count) for name, (_, count) in contexts if name in ("class", "the clock")
        }

    def bet(self, picks: Picks) -> None:
        found = [shares(edges, picks.low, picks.width) for edges in self._views]
        slacks = [np.minimum(2 * len(edges) * picks.blur, 1) for edges in self._views]
        for bettor, each, slack in zip(self._overall, found, slacks, strict=True):
            bettor.bet(each, slack)
        middles, blur = picks.low + picks.width / 2, np.minimum(2 * picks.blur, 1)
        self._tilts.bet(middles, blur, np.zeros(len(middles), np.intp))
        for name, (groups, _) in picks.contexts.items():
            self._given[name].bet(found[0], slacks[0], groups)
            if name in self._tilts_given:
                self._tilts_given[name].bet(middles, blur, groups)

    def wealths(self) -> Iterator[tuple[float, str]]:
        wrong = f"{self._name} does not follow its law"
        yield from ((each.log_wealth, wrong) for each in self._overall)
        yield self._tilts.log_wealth, wrong
        bets: list[tuple[str, Bettor | Tilts]] = [*self._given.items(), *self._tilts_given.items()]
        for name, bet in bets:
            where = f" in class {bet.richest}" if name == "class" else f", given {name}"
            yield bet.log_wealth, wrong + where.replace("given gap", "given the gap")


class _Repeats:
    """A bet that a flight repeats an earlier one, as when streams share a seed.

    Flight n stakes 1 / (n (n + 1)), spread over the first and the latest flights, at fair odds.
    """

    def __init__(self) -> None:
        self.log_wealth, self.flights, self._count = -math.inf, (0, 0), 0
        self._first: dict[int, int] = {}
        self._latest: dict[int, int] = {}

    def bet(self, content: Hashable, log_chance: float) -> None:
        key, self._count = hash(content), self._count + 1
        if earlier := self._first.get(key) or self._latest.get(key):
            stake = self._count * (self._count + 1) * 2 * _REMEMBERED
            if (won := -log_chance - math.log(stake)) > self.log_wealth:
                self.log_wealth, self.flights = won, (self._count, earlier)
        (self._first if len(self._first) < _REMEMBERED else self._latest)[key] = self._count
        if len(self._latest) > _REMEMBERED:
            del self._latest[next(iter(self._latest))]


class DrawsTest:
    """All the bets. Each gets an equal part of the false-alarm rate."""

    def __init__(self, airline: Airline, false_alarm: float) -> None:
        self.alarm: str | None = None
        self._airline, self._waiting, self._seen = airline, 0, 0
        self._batch = [NO_FLIGHT, NO_FLIGHT]
        self._subjects = [*map(Subject, self._picks())]
        self._batch = [NO_FLIGHT]
        self._repeats = {"arrivals": _Repeats(), "classes": _Repeats()}
        self._log_chances = np.log(np.maximum(airline.arrival_probabilities, 1e-300))
        self._threshold = math.log(len(self._wealths()) / false_alarm)

    def _picks(self) -> Iterator[Picks]:
        yield from count_picks(self._airline, self._batch)
        yield from Customers(self._airline, self._batch).draws()

    def add(self, flight: Flown) -> None:
        """The next flight."""
        each = math.log(min(2 * BLUR * self._airline.demand, 1))
        self._repeats["arrivals"].bet(flight.arrivals.tobytes(), each * len(flight.arrivals))
        first = flight.classes[:_SAME_CLASSES]
        self._repeats["classes"].bet(first.tobytes(), float(self._log_chances[first].sum()))
        self._batch.append(flight)
        self._waiting += len(flight.classes) + 1
        if is_batch_full(self._waiting, self._seen):
            self.settle()

    def settle(self) -> None:
        """Play the flights that are waiting."""
        if len(self._batch) == 1:
            return
        for subject, picks in zip(self._subjects, self._picks(), strict=True):
            subject.bet(picks)
        self._batch, self._seen, self._waiting = self._batch[-1:], self._seen + self._waiting, 0
        wealth, detail = max(self._wealths())
        if self.alarm is None and wealth > self._threshold:
            self.alarm = detail

    def _wealths(self) -> list[tuple[float, str]]:
        found = [each for subject in self._subjects for each in subject.wealths()]
        for name, each in self._repeats.items():
            later, earlier = each.flights
            found.append(
                (each.log_wealth, f"flight {later} repeats the {name} of flight {earlier}")
            )
        return found

    def unseen_share(self, information: float, groups: int = 1) -> float:
        """The relative error in a rate or a chance that could pass, given its Fisher information.

        The best tilt gains at least 0.3 z², and z has a standard deviation of about 1.
        """
        needed = math.sqrt((self._threshold + math.log(groups * len(Tilts.SLOPES))) / 0.3) + 3
        return needed / math.sqrt(information) if information else math.inf
