import math
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from scipy import stats

from smdp_ref.paper.booking_smdp import limit_policy
from smdp_ref.paper.emsr import emsr_b
from smdp_ref.paper.fares import Airline, FareClass
from smdp_ref.paper.published import SYSTEMS
from smdp_ref.study.closed_forms import accept_all_bumped, accept_all_revenue
from smdp_ref.study.flights import fly_together, stream
from smdp_ref.study.intervals import crossed_estimate, estimate, paired_p_value
from smdp_ref.study.parallel import process_pool
from smdp_ref.study.reproduction import Plan, reproduce_system, reproduce_systems
from tests.known_answers import FARES

TINY = Plan(learning_seeds=2, learning_flights=2, replications=2, flights_per_replication=1)


def daily(airline, policy, flights):
    [flown] = fly_together(airline, [policy], flights, random.Random(0).random)
    return estimate([each.revenue / airline.horizon for each in flown]), flown


def test_the_closed_form_by_hand():
    # One seat and one expected show: E[(N - 1)+] = 1/e.
    airline = Airline((FareClass(100, 2, None, 0.5, 20),), 1, 50.0, 10.0)
    assert accept_all_bumped(airline) == pytest.approx(1 / math.e)
    assert accept_all_revenue(airline) == pytest.approx((120 - 50 / math.e) / 10)
    assert accept_all_revenue(SYSTEMS["3-FS1a"].airline) == pytest.approx(103.383, abs=5e-4)


@pytest.mark.parametrize("name", ["3-FS1a", "4-FS2d"])
def test_accepting_everyone_matches_the_closed_form(name):
    airline = SYSTEMS[name].airline
    revenue, flown = daily(airline, lambda *_: True, 1500)
    bumped = estimate([each.bumped for each in flown])
    # Twice a 95% interval is four standard errors.
    assert abs(revenue.mean - accept_all_revenue(airline)) < 2 * revenue.half_width
    assert abs(bumped.mean - accept_all_bumped(airline)) < 2 * bumped.half_width


def test_a_booking_limit_without_cancellations_sells_the_truncated_mean():
    airline = Airline((FareClass(10, 6),), 5, 0.0, 1.0)
    revenue, _ = daily(airline, limit_policy([5]), 5000)
    assert abs(revenue.mean - 10 * stats.poisson.sf(range(5), 6).sum()) < 2 * revenue.half_width


def test_emsr_b_earns_what_lawhead_and_gosavi_report():
    airline = Airline(FARES["overbooked"].classes, 100, 200.0)
    revenue, _ = daily(airline, limit_policy(emsr_b(airline.classes, 100)), 3000)
    assert abs(revenue.mean - 163.53) < revenue.half_width + 0.37


def test_one_system_comes_out_near_table_4():
    row, curves = reproduce_system("3-FS2d", Plan(learning_seeds=1, replications=30))
    assert row.rho_emsr == pytest.approx(210.89, rel=0.03)
    assert row.rho_ac == pytest.approx(225.16, rel=0.1)
    assert row.imp == pytest.approx(100 * (row.rho_ac / row.rho_emsr - 1))
    assert (row.seeds_ahead, row.seeds_behind, len(curves[0])) == (1, 0, 1000)


def test_the_seed_alone_fixes_the_output():
    with ThreadPoolExecutor(1) as one, process_pool(3) as three:
        first = reproduce_systems(TINY, one)
        assert first == reproduce_systems(TINY, three) == reproduce_systems(TINY)
        assert first != reproduce_systems(replace(TINY, seed=1), one)
    assert stream(0, "learn")() != stream(0, "evaluate")()


def test_intervals_and_the_t_test_by_hand():
    # Mean 2, standard error 1/√3, and t = 4.303 on two degrees of freedom.
    found = estimate([1, 2, 3])
    assert (found.mean, found.half_width) == pytest.approx((2, 4.303 / 3**0.5), rel=1e-4)
    # With two degrees of freedom p = 1 - t / √(2 + t²), and here t² = 12.
    assert paired_p_value([11, 22, 33], [10, 20, 30]) == pytest.approx(1 - (12 / 14) ** 0.5)
    assert (paired_p_value([1, 2], [1, 2]), paired_p_value([2, 3], [1, 2])) == (1, 0)


def test_the_interval_with_seeds_by_hand_and_by_simulation():
    # Only the seeds differ, so it is the plain interval of 1, 2 and 3.
    assert crossed_estimate([[1, 1], [2, 2], [3, 3]]).half_width == pytest.approx(2.484, abs=1e-3)
    draw, misses = random.Random(0), 0
    for _ in range(400):
        seeds, flights = ([draw.gauss(0, sd) for _ in range(n)] for sd, n in ((10, 5), (8, 20)))
        found = crossed_estimate([[s + f + draw.gauss(0, 5) for f in flights] for s in seeds])
        misses += abs(found.mean) > found.half_width
    # 20 are expected, with a standard deviation of 4.4.
    assert 7 <= misses <= 33
