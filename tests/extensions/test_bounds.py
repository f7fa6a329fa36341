import math

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

from smdp_ref.extensions.bounds import tighter_bound, upper_bound
from smdp_ref.oracle.strategies import airlines
from smdp_ref.paper.fares import Airline, FareClass
from smdp_ref.paper.published import SYSTEMS
from smdp_ref.study.closed_forms import accept_all_revenue


def test_one_seat_and_two_fares_has_its_exact_optimum():
    # While the seat is worth less than 100, take anyone: V' = 3 (100 - V) + (300 - V), so
    # V = 150 (1 - exp(-4 s)). That reaches 100 at s = log(3) / 4. From there on V' = 300 - V.
    optimum = 300 - 200 * math.exp(math.log(3) / 4 - 1)
    airline = Airline((FareClass(100, 3), FareClass(300, 1)), 1, 1000.0, 10.0)
    for bound in (upper_bound(airline), tighter_bound(airline)):
        assert abs(bound.value - optimum / 10) <= bound.error < 1e-4 * bound.value


def test_one_fare_sells_until_the_seats_run_out():
    sold = stats.poisson(12).expect(lambda n: np.minimum(n, 10))
    bound = upper_bound(Airline((FareClass(70, 12),), 10, 71.0, 1.0))
    assert bound.value == pytest.approx(70 * sold, abs=bound.error)


def test_when_bumping_is_cheap_accepting_everyone_is_best():
    airline = Airline((FareClass(100, 9, None, 0.2, 30), FareClass(200, 3, None, 0.5, 5)), 6, 60.0)
    for bound in (upper_bound(airline), tighter_bound(airline)):
        assert bound.value == pytest.approx(accept_all_revenue(airline), rel=1e-6)


def by_small_steps(airline, knows_first, steps=4000):
    """Backward induction over ticks that each bring at most one customer."""
    values = [-airline.bump_penalty * max(shows - airline.capacity, 0) for shows in range(40)]
    values = np.array(values)
    for _ in range(steps):
        cost, change = -np.diff(values, append=values[-1] - airline.bump_penalty), 0
        for each in airline.classes:
            q, rate = float(each.cancel_probability), float(each.mean_demand) / steps
            kept, seated = q * float(each.cancel_penalty), (1 - q) * (float(each.fare) - cost)
            change += rate * (kept + seated.clip(0) if knows_first else (kept + seated).clip(0))
        values = values + change
    return values[0] / airline.horizon


def test_both_bounds_match_backward_induction_with_cancellations():
    airline = Airline((FareClass(100, 9, None, 0.4, 80), FareClass(260, 4, None, 0.2, 5)), 4, 300.0)
    assert upper_bound(airline).value == pytest.approx(by_small_steps(airline, True), rel=3e-4)
    assert tighter_bound(airline).value == pytest.approx(by_small_steps(airline, False), rel=3e-4)


@settings(max_examples=settings().max_examples // 4)
@given(airlines(max_capacity=30))
def test_the_bounds_are_ordered(airline):
    loose, tight = upper_bound(airline), tighter_bound(airline)
    slack = 1e-5 * loose.value
    assert accept_all_revenue(airline) - slack <= tight.value <= loose.value + slack


@pytest.mark.parametrize("rate", [1e-3, 1e3])
def test_the_bound_is_in_the_fares_currency(rate):
    airline = SYSTEMS["3-FS1a"].airline
    classes = tuple(
        FareClass(c.fare * rate, c.mean_demand, None, c.cancel_probability, c.cancel_penalty * rate)
        for c in airline.classes
    )
    converted = Airline(classes, 100, airline.bump_penalty * rate)
    assert upper_bound(converted).value == pytest.approx(upper_bound(airline).value * rate, 1e-5)
