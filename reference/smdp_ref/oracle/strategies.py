"""Hypothesis strategies for models, fares and draws. All shrink towards few states and 0s."""

import math
from collections.abc import Sequence
from enum import Enum
from fractions import Fraction
from functools import cache
from itertools import pairwise

from hypothesis import strategies as st

from smdp_ref.paper.fares import Airline, FareClass
from smdp_ref.paper.model import SMDP, Outcome, Policy
from smdp_ref.paper.simulator import Customer

__all__ = [
    "Shape",
    "airlines",
    "customers",
    "discounts",
    "draws",
    "far_sighted_smdps",
    "fare_structures",
    "policies",
    "rewards",
    "smdps",
    "stiff_smdps",
    "times",
]


class Shape(Enum):
    """The kinds of model that break solvers in different ways."""

    DENSE = "dense"
    """Every transition is possible, so every policy's chain is regular."""
    SPARSE = "sparse"
    """One or two next states an action; transient states are common."""
    PERIODIC = "periodic"
    """Even and odd states alternate."""
    TIED = "tied"
    """Rewards of 0 or 1 and unit times, and each state repeats an action."""
    MULTICHAIN = "multichain"
    """The first and last states never leave."""


# Building a strategy takes longer than drawing from it.
_integers = cache(st.integers)
_among = cache(st.sampled_from)


@cache
def _fractions(low: int, high: int, denominator: int) -> st.SearchStrategy[Fraction]:
    return st.integers(low, high).map(lambda numerator: Fraction(numerator, denominator))


def draws() -> st.SearchStrategy[float]:
    """Uniforms in [0, 1): an even grid, and the floats at the edges."""
    grid = st.integers(0, 999).map(lambda thousandths: thousandths / 1000)
    return grid | st.floats(0, 1, exclude_max=True)


@cache
def rewards() -> st.SearchStrategy[Fraction]:
    """Quarters from -100 to 100."""
    return _fractions(-400, 400, 4)


@cache
def times() -> st.SearchStrategy[Fraction]:
    """From 0.01 to 500."""
    units = [Fraction(10) ** power for power in (0, 1, -1, 2, -2)]
    return st.sampled_from([unit * digit for unit in units for digit in (1, 2, 3, 5)])


def discounts() -> st.SearchStrategy[Fraction]:
    """λ from 0 to 0.999."""
    return _fractions(0, 9, 10) | _fractions(900, 999, 1000)


def _next_states(draw: st.DrawFn, shape: Shape, state: int, size: int) -> Sequence[int]:
    if shape is Shape.DENSE:
        return range(size)
    if shape is Shape.MULTICHAIN and state in (0, size - 1):
        return [state]
    allowed = range((state + 1) % 2, size, 2) if shape is Shape.PERIODIC else range(size)
    anywhere = _among(allowed)
    return sorted({draw(anywhere), draw(anywhere)})


def _row(draw: st.DrawFn, shape: Shape, state: int, size: int) -> list[Outcome[Fraction]]:
    tied = shape is Shape.TIED
    reward, time = (_fractions(0, 1, 1), st.just(Fraction(1))) if tied else (rewards(), times())
    targets = _next_states(draw, shape, state, size)
    weights = {target: draw(_integers(1, 2 if tied else 9)) for target in targets}
    return [
        Outcome(target, Fraction(weight, sum(weights.values())), draw(reward), draw(time))
        for target, weight in weights.items()
    ]


@st.composite
def smdps(
    draw: st.DrawFn,
    max_states: int = 4,
    max_actions: int = 3,
    shapes: Sequence[Shape] = tuple(Shape),
    min_states: int = 1,
) -> SMDP:
    """Models of the given shapes, with uneven action sets, negative rewards and varied times."""
    shape = draw(st.sampled_from(shapes))
    fewest = max(min_states, 2 if shape in (Shape.PERIODIC, Shape.MULTICHAIN) else 1)
    size = draw(_integers(fewest, max(fewest, max_states)))
    rows = []
    for state in range(size):
        count = draw(_integers(1, max_actions))
        choices = [_row(draw, shape, state, size) for _ in range(count)]
        if shape is Shape.TIED:
            choices[-1] = choices[0]
        rows.append(choices)
    return SMDP(rows)


@st.composite
def far_sighted_smdps(draw: st.DrawFn) -> SMDP:
    """Regular models with λ̄ above 0.99: paying to reach the rich state is only just worth it."""
    slow, back = draw(_fractions(1, 4, 10)), draw(_fractions(1, 9, 10))
    fast, prize = draw(_fractions(5, 9, 10)), draw(_integers(1, 100))
    break_even = (fast - slow) * prize / (slow + back)
    cost = break_even * (1 - Fraction(1, 10 ** draw(_integers(3, 9))))
    wait = [(0, 1 - slow, 0, 1), (1, slow, 0, 1)]
    pay = [(0, 1 - fast, -cost, 1), (1, fast, -cost, 1)]
    return SMDP([[wait, pay], [[(0, back, prize, 1), (1, 1 - back, prize, 1)]]])


def policies(model: SMDP) -> st.SearchStrategy[Policy]:
    """The deterministic policies of `model`."""
    return st.tuples(*(st.integers(0, len(choices) - 1) for choices in model.rows))


@st.composite
def fare_structures(
    draw: st.DrawFn, normal: bool = False, min_classes: int = 1, max_classes: int = 5
) -> tuple[FareClass, ...]:
    """Classes with whole fares, cheapest first. Demand is Poisson unless `normal`, and can be 0."""
    fare = 0
    classes = []
    for _ in range(draw(_integers(min_classes, max_classes))):
        fare += draw(_integers(1, 300))
        classes.append(
            FareClass(
                fare,
                mean_demand=draw(_fractions(0, 600, 10)),
                sd=draw(_fractions(0, 150, 10)) if normal else None,
                cancel_probability=draw(_fractions(0, 10, 20)),
                cancel_penalty=draw(_integers(0, fare)),
            )
        )
    return tuple(classes)


def airlines(max_capacity: int = 5) -> st.SearchStrategy[Airline]:
    """Small flights. Money comes in whole numbers, so that float sums of it are exact."""
    classes = fare_structures(max_classes=3).filter(
        lambda each: sum(fare_class.mean_demand for fare_class in each) >= 1
    )
    penalties = st.integers(0, 500).map(float)
    horizons = st.sampled_from([1.0, 100.0])
    return st.builds(Airline, classes, st.integers(1, max_capacity), penalties, horizons)


@cache
def _never_or_between(low: int, high: int) -> st.SearchStrategy[float]:
    return st.just(math.inf) | st.integers(low, high)


@st.composite
def customers(draw: st.DrawFn, airline: Airline, max_size: int = 12) -> list[Customer]:
    """One flight's customers by arrival, on a grid so that cancellations can meet arrivals."""
    ticks = 64
    tick = airline.horizon / ticks
    arrivals = draw(st.lists(st.integers(0, ticks - 1), max_size=max_size, unique=True))
    return [
        Customer(
            arrival * tick,
            draw(_integers(0, len(airline.classes) - 1)),
            draw(_never_or_between(arrival + 1, ticks)) * tick,
        )
        for arrival in sorted(arrivals)
    ]


def _stiff_row(draw: st.DrawFn, targets: Sequence[int]) -> list[Outcome[Fraction]]:
    def scaled(powers: Sequence[int]) -> Fraction:
        return draw(_integers(1, 9)) * Fraction(10) ** draw(st.sampled_from(powers))

    chosen = draw(st.lists(st.sampled_from(targets), min_size=1, max_size=3, unique=True))
    rare = [scaled([-1, -1, -3, -5, -7, -9]) / 2 for _ in chosen[1:]]
    reward = draw(st.sampled_from([1, -1, 0, 1, -1])) * scaled([0, 0, 0, 1, -6, 6, 12, 15])
    time = scaled([0, 0, 0, -1, -6, -3, 3, 6])
    chances = [1 - sum(rare, Fraction()), *rare]
    return [Outcome(j, p, reward, time) for j, p in zip(chosen, chances, strict=True)]


@st.composite
def stiff_smdps(draw: st.DrawFn, max_states: int = 7) -> SMDP:
    """Models that strain floats: probabilities down to 1e-9, amounts up to 1e15, times from 1e-6
    to 1e6, and often rooms that cannot be left, so that there are several recurrent classes.
    """
    size = draw(_integers(2, max_states))
    walls = sorted({0, size, *draw(st.lists(st.integers(1, size - 1), max_size=3))})
    rows = []
    for low, high in pairwise(walls):
        targets = range(size) if low == 0 or draw(st.booleans()) else range(low, high)
        for _ in range(low, high):
            rows.append([_stiff_row(draw, targets) for _ in range(draw(_integers(1, 3)))])
    return SMDP(rows)
