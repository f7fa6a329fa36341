"""A batch of flights as picks: intervals of [0, 1] that are uniform if Section 5's laws hold.

However a right simulator draws, its customers can be read in order of arrival as independent picks:
the gap, the class, and for one who is accepted, whether and when the booking is cancelled.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special

from smdp_ref.oracle.auditing.betting import GRAIN, Floats
from smdp_ref.paper.fares import Airline

Indices: TypeAlias = NDArray[np.intp]

BLUR = 5.001e-6
"""How far a time may be off, as a share of the horizon: half a unit in the sixth digit."""

_CLOCK_BINS, _BINS = 8, 4


class Flown(NamedTuple):
    """One flight."""

    arrivals: Floats
    classes: Indices
    accepted: NDArray[np.bool_]
    cancellations: Floats
    """Infinite for never, and for a customer who was denied."""

    def in_shares(self, horizon: float) -> "Flown":
        """With times as shares of the horizon, as the bets take them."""
        arrivals, cancellations = self.arrivals / horizon, self.cancellations / horizon
        return self._replace(arrivals=arrivals, cancellations=cancellations)


NO_FLIGHT = Flown(np.zeros(0), np.zeros(0, np.intp), np.zeros(0, np.bool_), np.zeros(0))


class Picks(NamedTuple):
    """Of one kind. A pick that is sure has a width of 1, and no bet gains or loses on it."""

    subject: str
    low: Floats
    width: Floats
    blur: Floats
    """How far rounding can move a pick against the edge of a bin."""
    contexts: dict[str, tuple[Indices, int]]
    """Things known before each pick, which it must not depend on: a group, and their number."""


def _binned(shares: Floats, count: int = _BINS) -> tuple[Indices, int]:
    return np.clip(shares * count, 0, count - 1).astype(np.intp), count


def _poisson(
    subject: str, counts: Indices, means: Floats, contexts: dict[str, tuple[Indices, int]]
) -> Picks:
    low = np.where(counts > 0, special.pdtr(np.maximum(counts - 1, 0), means), 0)
    width = np.asarray(special.pdtr(counts, means) - low, np.float64)
    return Picks(subject, low, width, GRAIN * means + BLUR, contexts)


def count_picks(airline: Airline, flights: Sequence[Flown]) -> Iterator[Picks]:
    """How many customers each flight has, but the first, which is there as a context."""
    size, demand = len(airline.classes), airline.demand
    totals = np.array([len(each.classes) for each in flights])
    before = _binned(np.asarray(special.pdtr(totals[:-1], demand), np.float64))
    contexts = {"the flight before": before}
    yield _poisson(
        "the number of customers", totals[1:], np.full(len(totals) - 1, demand), contexts
    )
    counts = np.concatenate([np.bincount(each.classes, minlength=size) for each in flights[1:]])
    groups = np.tile(np.arange(size), len(flights) - 1)
    means = demand * np.array(airline.arrival_probabilities)[groups]
    yield _poisson("the demand", counts, means, {"class": (groups, size)})


class Customers:
    """Those of a batch, end to end. Each flight ends with an entry for the gap past departure.

    The first flight is there only as a context.
    """

    def __init__(self, airline: Airline, flights: Sequence[Flown]) -> None:
        self._airline, size = airline, len(airline.classes)
        self._time, self._class, self._accepted, cancellation = (
            np.concatenate([np.append(flight[n], last) for flight in flights])
            for n, last in enumerate((1.0, size, False, np.inf))
        )
        time, lengths = self._time, np.array([len(each.classes) + 1 for each in flights])
        self._place = place = np.arange(len(time)) - np.repeat(
            np.cumsum(lengths) - lengths, lengths
        )
        self._cancels = cancels = np.isfinite(cancellation)
        self._since = np.where(place == 0, 0, np.roll(time, 1))
        self._gap = -np.expm1(-airline.demand * (time - self._since))
        self._left = np.maximum(1 - time, 1e-12)
        self._when = np.where(cancels, np.clip((cancellation - time) / self._left, 0, 1), 0)

        self._own = own = {
            "gap": _binned(self._gap),
            "class": (self._class, size + 1),
            "booking": (self._accepted + cancels * (1 + _binned(self._when)[0]), _BINS + 2),
        }
        self._now = now = np.arange(lengths[0], len(time))
        earlier = np.repeat(lengths[:-1], lengths[1:])
        last_flight = now - place[now] - earlier + np.minimum(place[now], earlier - 1)
        self._past = {f"the {name} before": (x[now - 1], n) for name, (x, n) in own.items()}
        self._past |= {
            f"the last flight's {name}": (x[last_flight], n) for name, (x, n) in own.items()
        }

    def _picks(
        self,
        subject: str,
        kept: NDArray[np.bool_],
        parts: Sequence[Floats],
        clock: Floats,
        *known: str,
    ) -> Picks:
        now, own = self._now, self._own
        contexts = {name: (own[name][0][now], own[name][1]) for name in known}
        contexts |= {"the clock": _binned(clock[now], _CLOCK_BINS), **self._past}
        chosen, (low, width, blur) = kept[now], (each[now][kept[now]] for each in parts)
        return Picks(
            subject, low, width, blur, {k: (x[chosen], n) for k, (x, n) in contexts.items()}
        )

    def actions(self, places: Sequence[int], *parts: Floats) -> Picks:
        """A critic's picks, given their places among these customers and their intervals."""
        kept, spread = np.zeros(len(self._time), np.bool_), np.zeros((3, len(self._time)))
        kept[places], spread[:, places] = True, parts
        return self._picks("the action", kept, [*spread], self._time, "class", "gap")

    def draws(self) -> Iterator[Picks]:
        """The customers' own picks."""
        airline, size, picks = self._airline, len(self._airline.classes), self._picks
        time, fare_class, gap, cancels = self._time, self._class, self._gap, self._cancels
        is_end, ones = fare_class == size, np.ones(len(time))
        gaps = gap, np.where(is_end, 1 - gap, 0), ones * (2 * BLUR * airline.demand + GRAIN)
        yield picks("the time between arrivals", ones > 0, gaps, self._since)
        yield picks("the first arrival", self._place == 0, gaps, self._since)
        chance = np.append(airline.arrival_probabilities, 0)
        classes = (np.cumsum(chance) - chance)[fare_class], chance[fare_class], ones * size * GRAIN
        yield picks("the class", ~is_end, classes, time, "gap")
        q = np.append(airline.cancel_probabilities, 0)[fare_class]
        whether = (
            np.where(cancels, 0, q),
            np.where(cancels, q, 1 - q),
            GRAIN + q * np.minimum(BLUR / self._left, 1),
        )
        yield picks("whether a booking is cancelled", self._accepted, whether, time, "class", "gap")
        timing = self._when, 0 * ones, np.minimum(2 * BLUR / self._left, 1) + GRAIN
        yield picks("when a booking is cancelled", cancels, timing, time, "class", "gap")
