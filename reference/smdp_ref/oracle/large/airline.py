"""Large cases of EMSR-b, of a flight's books and customers, and of the critic on them."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate
from random import Random
from typing import TypeAlias

from msgspec.structs import replace

from smdp_ref.oracle.extents import Extent
from smdp_ref.oracle.large.family import Build, Family, spots, up_to
from smdp_ref.oracle.large.steering import aim, chances
from smdp_ref.oracle.operations.base import Call
from smdp_ref.oracle.operations.booking import BookingRun, Customers
from smdp_ref.oracle.operations.flights import OneFlight, RevenueIndex
from smdp_ref.oracle.operations.protection import Emsr, ValidateFares
from smdp_ref.oracle.rounding import Profile, Rounded
from smdp_ref.paper.booking_smdp import ACCEPT, DENY
from smdp_ref.paper.fares import MAX_CLASSES
from smdp_ref.paper.simulator import PenaltyTiming

Shape: TypeAlias = Callable[[int, Random], OneFlight]


def _fares(count: int, random: Random) -> list[float]:
    return [*accumulate(float(random.randint(12, 40)) for _ in range(count))]


def _emsr(fares: list[float], demands: list[float], seats: int, random: Random) -> list[Call]:
    """Poisson and normal demand. The capacity keeps C / (1 - q) away from a whole number."""
    cancels = [random.randint(1, 20) / 64 for _ in fares]
    kept = 1 - sum(cancels) / len(fares)
    capacity = next(c for c in range(seats, seats + 99) if 0.1 < c / kept % 1 < 0.9)
    sds = [round(math.sqrt(mean) * random.uniform(0.5, 3), 1) for mean in demands]
    return [Emsr(fares, demands, each, cancels, capacity) for each in ([], sds)]


def _emsr_classes(count: int, random: Random, _profile: Profile) -> list[Call]:
    demands = [random.randint(10, 60) / 10 for _ in range(count)]
    return _emsr(_fares(count, random), demands, 4 * count, random)


def _emsr_seats(seats: int, random: Random, _profile: Profile) -> list[Call]:
    demands = [round(seats * share, 1) for share in (0.6, 0.3, 0.7)]
    return _emsr([90.0, 400.0, 900.0], demands, seats, random)


def _doubtful_fares(count: int, random: Random, _profile: Profile) -> list[Call]:
    valid = ValidateFares(_fares(count, random), [5.0] * count, [2.0] * count, [0.25] * count)
    calls: list[Call] = [valid]
    for field in ValidateFares.__struct_fields__:
        for index in spots(count, random, 3):
            column = list(getattr(valid, field))
            column[index] = column[index - 1] * bool(index) if field == "fares" else -1.0
            calls.append(replace(valid, **{field: column}))
    return calls


def _index(classes: int, sold: int, random: Random) -> list[Call]:
    counts = [random.randint(1, sold) for _ in range(classes - 1)]
    return [RevenueIndex([100 * fare for fare in _fares(classes, random)], [*counts, sold], 1000.5)]


def _flight(random: Random, customers: int, seats: int, classes: int = 3) -> OneFlight:
    """Events fall on quarters of a day. A third of the customers cancel, and the limits bind."""
    horizon, fares = customers + 1, _fares(classes, random)
    free = [day + part for day in range(horizon) for part in (0.25, 0.5, 0.75)]
    cancellations = [2.0 * horizon] * customers
    for number in reversed(range(customers)):
        if random.random() < 1 / 3:
            cancellations[number] = free.pop(random.randrange(3 * (number + 1), len(free)))
    order = [(classes - 1 - number) % classes for number in range(customers)]
    most = seats + seats // 8 + 1
    return OneFlight(
        fares, [float(random.randint(1, 11)) for _ in fares], seats, 3 * fares[-1], float(horizon),
        [float(day) for day in range(1, horizon)], random.sample(order, customers), cancellations,
        [math.ceil(most * (each + 1) / classes) for each in range(classes)],
    )  # fmt: skip


def _all_cancel(count: int, random: Random) -> OneFlight:
    """All book, and then cancel in any order, while as many again arrive and stay."""
    flight = _flight(random, 2 * count, count // 2)
    days = random.sample(range(count, 2 * count), count)
    cancellations = [*(day + 0.5 for day in days), *[2 * flight.horizon] * count]
    return replace(flight, cancellations=cancellations, booking_limits=[2 * count] * 3)


def _one_class_full(seats: int, random: Random) -> OneFlight:
    flight = _flight(random, 2 * seats + 9, seats)
    classes = [1 if random.random() < 0.95 else other for other in flight.classes]
    return replace(flight, classes=classes, booking_limits=[seats, seats + 1, seats + 3])


_SHAPES: dict[Extent, tuple[Shape, int]] = {
    Extent.CLASSES: (lambda n, random: _flight(random, 6 * n, 2 * n, n), MAX_CLASSES),
    Extent.SEATS: (_one_class_full, 1025),
    Extent.CUSTOMERS: (lambda n, random: _flight(random, n, n // 3), 4097),
    Extent.PENDING: (_all_cancel, 1025),
}


def _flights(shape: Shape) -> Build:
    return lambda size, random, _profile: [shape(size, random)]


def _rewards(shape: Shape) -> Build:
    def build(size: int, random: Random, _profile: Profile) -> list[Call]:
        flight = shape(size, random)
        actions = list(flight.answer().actions or ())
        return [flight.with_decisions(actions, timing) for timing in PenaltyTiming]

    return build


def _turns_away(number: int, classes: int, fare_class: int) -> int:
    return (fare_class + number + 1) % classes


def _customers(classes: int, count: int, random: Random, profile: Profile) -> list[Call]:
    """A few more than `count` customers, who take the classes in turn."""
    demands = [random.randint(4, 12) * count / 8 / classes for _ in range(classes)]
    cancels = [random.randint(1, 9) / 10 for _ in demands]
    shares = [Rounded(each / sum(demands), classes * each / sum(demands)) for each in demands]
    gaps, draws = [min(random.expovariate(1), 4) for _ in range(count)], []
    scale = min(0.9 * sum(demands) / sum(gaps), 1.5)
    for number, gap in enumerate(gaps):
        chosen, draw = aim(shares, partial(_turns_away, number, classes), random, profile)
        draws += [-math.expm1(-gap * scale), draw, (random.randrange(100) + 0.37) / 100]
        draws += [random.randrange(1000) / 1000] * (draws[-1] < cancels[chosen])
    # Long gaps from here on, until the horizon is passed.
    return [Customers(demands, cancels, 100.0, [*draws, *[0.9937] * (count + 8)])]


def _critic(
    flights: Sequence[OneFlight], divisor: float, random: Random, profile: Profile
) -> list[Call]:
    """The draws mostly accept, so that the cabin fills and PI runs high."""
    steps = sum(len(each.arrivals) for each in flights) - 1
    call = BookingRun.of(
        flights, random.choice([*PenaltyTiming]), divisor, 0.99, 1.0, [0.0] * steps
    )
    pending: deque[float] = deque()
    tables, run = call.begin_rounded(profile, pending.popleft)
    state, draws = (next(each.classes[0] for each in flights if each.classes), 0), []
    for _ in range(steps):
        unwanted = DENY if random.random() < 0.9 else ACCEPT
        probabilities = chances(tables.preferences.get(state, [Rounded(0)] * 2))
        draws.append(aim(probabilities, unwanted.__eq__, random, profile)[1])
        pending.append(draws[-1])
        state = next(run).next_state
    return [replace(call, action_draws=draws)]


def _customers_again(flight: OneFlight, random: Random, count: int) -> OneFlight:
    """The same flight, with `count` of its customers in other classes."""
    kept = sorted(random.sample(range(len(flight.arrivals)), count))
    return replace(
        flight,
        arrivals=[flight.arrivals[each] for each in kept],
        classes=random.sample(flight.classes, count),
        cancellations=[flight.cancellations[each] for each in kept],
    )


def _two_flights(shape: Shape) -> Build:
    def build(size: int, random: Random, profile: Profile) -> list[Call]:
        flight = shape(size, random)
        cells = sum(flight.fares[each] for each in flight.classes) * len(flight.fares)
        divisor = 2.0 ** max(math.ceil(math.log2(cells / 4000)), 6)
        second = _customers_again(flight, random, len(flight.arrivals) // 2)
        return _critic([flight, second], divisor, random, profile)

    return build


def _many_flights(count: int, random: Random, profile: Profile) -> list[Call]:
    flight = _flight(random, 9, 3)
    others = [_customers_again(flight, random, random.randrange(8)) for _ in range(count - 1)]
    return _critic([*others, flight], 64.0, random, profile)


FAMILIES = (
    Family("emsr", Extent.CLASSES, up_to(MAX_CLASSES), _emsr_classes),
    Family("emsr", Extent.SEATS, up_to(66_000), _emsr_seats, 4097),
    Family("validate_fares", Extent.CLASSES, up_to(MAX_CLASSES), _doubtful_fares),
    Family("revenue_index", Extent.CLASSES, up_to(300), lambda n, r, _: _index(n, 9, r)),
    Family("revenue_index", Extent.SEATS, up_to(2**20), lambda n, r, _: _index(3, n, r), 66_000),
    *(
        Family(operation, what, up_to(most), builder(shape), in_float32)
        for operation, builder, in_float32 in (
            ("flight", _flights, None),
            ("booking_rewards", _rewards, 300),
            ("booking_run", _two_flights, 300),
        )
        for what, (shape, most) in _SHAPES.items()
    ),
    Family("booking_run", Extent.FLIGHTS, up_to(300), _many_flights),
    Family(
        "customers", Extent.CLASSES, up_to(MAX_CLASSES), lambda n, r, p: _customers(n, 2 * n, r, p)
    ),
    Family("customers", Extent.CUSTOMERS, up_to(4097), lambda n, r, p: _customers(3, n, r, p), 300),
)
