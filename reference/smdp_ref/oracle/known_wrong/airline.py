"""Slips in EMSR-b and the booking simulator."""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate
from statistics import fmean

from msgspec.structs import replace

from smdp_ref.oracle.adapters.adapter import Functions
from smdp_ref.oracle.expectation import Place
from smdp_ref.oracle.known_wrong.mistake import Mistake, implementing
from smdp_ref.oracle.operations.base import Record
from smdp_ref.oracle.operations.flights import BookingRewards, IndexOutput, OneFlight, RevenueIndex
from smdp_ref.oracle.operations.protection import Emsr, EmsrOutput
from smdp_ref.paper.booking_state import revenue_index
from smdp_ref.paper.emsr import booking_limits, emsr_b, protection_levels, raw_protection_levels
from smdp_ref.paper.simulator import PenaltyTiming

__all__ = ["MISTAKES"]


def _with_levels(levels: Callable[[Emsr], Sequence[float]]) -> Functions:
    def answer(call: Emsr) -> Record:
        seats = emsr_b(call.classes(), call.capacity)[-1]
        return EmsrOutput(list(levels(call)), booking_limits(levels(call), seats))

    return implementing(Emsr, answer)


def _with_seats(seats: Callable[[Emsr], float]) -> Functions:
    def answer(call: Emsr) -> Record:
        levels = protection_levels(call.classes())
        return EmsrOutput(levels, booking_limits(levels, math.floor(seats(call))))

    return implementing(Emsr, answer)


def _summed_deviations(call: Emsr) -> list[float]:
    """Class deviations whose variances add up to the squares of the plain sums."""
    sums = [*reversed(list(accumulate(reversed(call.sds)))), 0.0]
    sds = [math.sqrt(sums[i] ** 2 - sums[i + 1] ** 2) for i in range(len(call.sds))]
    return protection_levels(replace(call, sds=sds).classes())


def _poisson_one_short(call: Emsr) -> list[float]:
    levels = protection_levels(call.classes())
    return levels if call.sds else [max(level - 1, 0) for level in levels]


def _unweighted_fares(call: Emsr) -> Record:
    means = [fmean(call.fares[first:]) for first in range(1, len(call.fares))]
    return replace(call.answer(), aggregate_fares=means)


def _fare_kept(call: OneFlight) -> Record:
    kept = [fare + penalty for fare, penalty in zip(call.fares, call.cancel_penalties, strict=True)]
    return replace(call, cancel_penalties=kept).answer()


def _whole_fares(call: OneFlight | BookingRewards) -> Record:
    return replace(call, fares=[float(int(fare)) for fare in call.fares]).answer()


def _limit_inclusive(call: OneFlight) -> Record:
    return replace(call, booking_limits=[limit + 1 for limit in call.booking_limits]).answer()


MISTAKES = [
    Mistake("standard deviations summed", Place.LITTLEWOOD, _with_levels(_summed_deviations)),
    Mistake("the Poisson quantile one short", Place.LITTLEWOOD, _with_levels(_poisson_one_short)),
    Mistake(
        "normal levels not repaired",
        Place.LITTLEWOOD,
        _with_levels(lambda call: raw_protection_levels(call.classes())),
    ),
    Mistake("fares not weighted by demand", Place.AGGREGATE, implementing(Emsr, _unweighted_fares)),
    Mistake(
        "q weighted by demand",
        Place.LIMITS,
        _with_seats(lambda c: c.capacity / (1 - fmean(c.cancel_probabilities, c.mean_demands))),
    ),
    Mistake(
        "C (1 + q) for C / (1 - q)",
        Place.LIMITS,
        _with_seats(lambda call: call.capacity * (1 + fmean(call.cancel_probabilities))),
    ),
    Mistake(
        "C / (1 - q) rounded down in floats",
        Place.LIMITS,
        _with_seats(lambda call: call.capacity / (1 - fmean(call.cancel_probabilities))),
    ),
    Mistake("the fare not refunded", Place.BOOKS, implementing(OneFlight, _fare_kept)),
    Mistake(
        "a bumped passenger refunded",
        Place.BOOKS,
        implementing(
            OneFlight, lambda c: replace(c, bump_penalty=c.bump_penalty + c.fares[0]).answer()
        ),
    ),
    Mistake(
        "bumping always charged at departure",
        Place.BOOKS,
        implementing(BookingRewards, lambda c: replace(c, timing=PenaltyTiming.DEPARTURE).answer()),
    ),
    Mistake(
        "fares kept as whole numbers",
        Place.BOOKS,
        {**implementing(OneFlight, _whole_fares), **implementing(BookingRewards, _whole_fares)},
    ),
    Mistake("a seat sold at the limit", Place.SELLING, implementing(OneFlight, _limit_inclusive)),
    Mistake(
        "PI rounded to the nearest",
        Place.INDEX,
        implementing(
            RevenueIndex, lambda c: IndexOutput(round(revenue_index(c.fares, c.sold, c.divisor)))
        ),
    ),
]
