"""Narrowings of fare classes, and of the flights that sell them."""

import math
from collections.abc import Callable
from itertools import pairwise

from msgspec.structs import replace

from smdp_ref.oracle.extents import Extent
from smdp_ref.oracle.narrowing.rule import Narrowing, changed, each_changed
from smdp_ref.oracle.operations.base import Call
from smdp_ref.oracle.operations.booking import BookingRun, Customers
from smdp_ref.oracle.operations.flights import (
    BookingRewards,
    FlightCall,
    OneFlight,
    RevenueIndex,
    jump_offset,
)
from smdp_ref.oracle.operations.protection import FaresCall
from smdp_ref.paper.booking_state import revenue_index
from smdp_ref.paper.simulator import PenaltyTiming

_BY_CLASS = (
    "mean_demands", "sds", "cancel_probabilities", "cancel_penalties", "booking_limits", "sold",
)  # fmt: skip
_DIVISORS_TRIED = 50


def _whole_fares(fares: list[float]) -> list[float]:
    """A fare that was above 0, or above the one before, still is."""
    whole = [0.0]
    for before, fare in pairwise([0.0, *fares]):
        least = whole[-1] + 1 if fare > before else -math.inf
        whole.append(max(float(math.floor(fare)), least))
    return whole[1:]


def _whole_money(call: Call) -> Call:
    call = changed(call, fares=_whole_fares)
    return each_changed(call, lambda money: money // 1, "cancel_penalties", "bump_penalty")


def _whole_divisor(call: Call) -> Call:
    """For a single PI, the nearby whole divisor that comes nearest to a jump and is not on it."""
    if not isinstance(call, RevenueIndex | BookingRun) or call.divisor % 1 == 0:
        return call
    least = math.ceil(call.divisor)
    if isinstance(call, BookingRun):
        return replace(call, divisor=float(least))
    revenue = revenue_index(call.fares, call.sold, 1.0)
    offset = jump_offset(call.whole_index)

    def distance(divisor: int) -> float:
        return abs(math.remainder(revenue / divisor + offset, 1)) or math.inf

    return replace(call, divisor=float(min(range(least, least + _DIVISORS_TRIED), key=distance)))


def _whole_horizon(call: Call) -> Call:
    """The whole clock is stretched, so that events keep their order."""
    if not isinstance(call, Customers | FlightCall | BookingRun) or call.horizon % 1 == 0:
        return call
    horizon = float(math.ceil(call.horizon))
    stretch = horizon / call.horizon
    call = each_changed(call, lambda time: stretch * time, "arrivals", "cancellations")
    return replace(call, horizon=horizon)


def _charged(timing: PenaltyTiming) -> Callable[[Call], Call]:
    def narrow(call: Call) -> Call:
        is_timed = isinstance(call, BookingRewards | BookingRun)
        return replace(call, timing=timing) if is_timed else call

    return narrow


def _nobody_cancels(call: Call) -> Call:
    if isinstance(call, FlightCall | BookingRun):
        return each_changed(call, lambda _: 2 * call.horizon, "cancellations")
    return each_changed(call, lambda _: 0.0, "cancel_probabilities")


def _no_zeros(call: Call) -> Call:
    def filled(column: list[float]) -> list[float]:
        return [each or 1.5 + i % 3 for i, each in enumerate(column)]

    return changed(call, mean_demands=filled, sds=filled)


def _second_class(call: Call) -> Call:
    """A lone class gets a dearer one."""
    longer = changed(call, **dict.fromkeys(_BY_CLASS, lambda x: x * 2 if len(x) == 1 else x))
    return changed(longer, fares=lambda fares: [*fares, 3 * fares[0]] if len(fares) == 1 else fares)


def _two_classes(call: Call) -> Call:
    """The cheapest two. The others' customers join the second."""
    call = changed(call, **dict.fromkeys(("fares", *_BY_CLASS), lambda column: column[:2]))
    return each_changed(call, lambda fare_class: min(fare_class, 1), "classes")


def _no_overbooking(call: Call) -> Call:
    if not isinstance(call, OneFlight):
        return call
    return replace(call, booking_limits=[min(x, call.capacity) for x in call.booking_limits])


def _deviations(sds: Callable[[FaresCall], list[float]]) -> Callable[[Call], Call]:
    return lambda call: replace(call, sds=sds(call)) if isinstance(call, FaresCall) else call


def _uneven(call: FaresCall) -> list[float]:
    """Not the roots of the means, so that code that ignores them shows."""
    means = enumerate(call.mean_demands)
    return call.sds or [round((1 + i % 3) * math.sqrt(abs(mean) / 3) + 1, 1) for i, mean in means]


_SEVERAL = Narrowing("two classes or more", _second_class)
_ONE_CHANCE = Narrowing(
    "one cancellation probability",
    lambda x: changed(x, cancel_probabilities=lambda q: q[:1] * len(q)),
)
_NO_PENALTY = Narrowing(
    "no cancellation penalties", lambda x: each_changed(x, lambda _: 0.0, "cancel_penalties")
)
_NORMAL = Narrowing("normal demand", _deviations(_uneven))

NARROWINGS = (
    Narrowing("whole fares and penalties", _whole_money),
    _SEVERAL,
    Narrowing("a whole divisor", _whole_divisor),
    Narrowing("a whole horizon", _whole_horizon),
    Narrowing("no demand or deviation of 0", _no_zeros),
    _ONE_CHANCE,
    _NO_PENALTY,
    Narrowing("no cancellations", _nobody_cancels, (_ONE_CHANCE, _NO_PENALTY), (Extent.PENDING,)),
    Narrowing("no overbooking", _no_overbooking),
    _NORMAL,
    Narrowing(
        "normal demand whose variance is its mean",
        _deviations(lambda call: [math.sqrt(abs(mean)) for mean in call.mean_demands]),
        (_NORMAL,),
    ),
    Narrowing(
        "two classes", lambda x: _two_classes(_second_class(x)), (_SEVERAL,), (Extent.CLASSES,)
    ),
    # Each of these undoes its opposite, so they come last.
    Narrowing("Poisson demand", _deviations(lambda _: [])),
    Narrowing("bumping charged at departure", _charged(PenaltyTiming.DEPARTURE)),
    Narrowing("bumping charged at booking", _charged(PenaltyTiming.BOOKING)),
)
