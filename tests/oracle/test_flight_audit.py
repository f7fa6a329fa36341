import json
import random
import re
from pathlib import Path

import numpy as np
import pytest

from smdp_ref import Airline, FareClass, SmdpRefError, audit, read_fares, small_case
from smdp_ref.paper.simulator import draw_customers, fly
from tests.oracle.planted_flights import BUGS

EXAMPLES = Path(__file__).parents[2] / "docs/examples"
SOURCE, FARES = (EXAMPLES / "fast_flights.py").read_text(), read_fares(EXAMPLES / "fares.csv")
HEADER = {"format_version": 1, "kind": "flights", "capacity": 1, "bump_penalty": 400}
# 90 + 320 - 320 + 160, and one of two is bumped.
FLIGHT = {
    "arrivals": [1, 2, 3, 70], "classes": [0, 2, 0, 1], "cancellations": [None, 61.5, -1, 999],
    "actions": [0, 0, 1, 0], "revenue": -150, "boarded": 1, "bumped": 1,
}  # fmt: skip


def simulator(*edits):
    source = SOURCE
    for old, new in edits:
        assert source.count(old) == 1, old
        source = source.replace(old, new)
    exec(source, names := {})
    return names["log"]


@pytest.mark.parametrize("way", ["count", "streams", "gaps"])
def test_a_right_way_of_drawing_passes(way):
    assert "smdp_ref" not in SOURCE
    found = audit(FARES, simulator()(3000, way))
    assert (found.difference, found.covered.flights, found.covered.nesting) == (
        None,
        3000,
        "standard",
    )
    assert found.covered.unseen_demand_error < 0.03


@pytest.mark.parametrize("name", BUGS)
def test_a_planted_bug_is_caught_and_named(name):
    way, named, *edits = BUGS[name]
    wrong = audit(FARES, simulator(*edits)(3000, way)).difference
    assert re.search(named, f"{wrong.entry} {wrong.note}"), wrong


def reference_log(airline, flights, seed, number=float):
    draw = random.Random(seed).random
    yield HEADER | {"capacity": airline.capacity}
    for _ in range(flights):
        customers, actions = draw_customers(airline, draw), []

        def policy(fare_class, cabin, actions=actions):
            actions.append(int(sum(cabin.sold) > airline.capacity * (fare_class + 1) / 2))
            return not actions[-1]

        revenue = fly(airline, customers, policy).revenue
        times = ([number(each[n]) for each in customers] for n in (0, 2))
        lists = dict(zip(("arrivals", "cancellations"), times, strict=True))
        yield {
            **lists,
            "classes": [x[1] for x in customers],
            "actions": actions,
            "revenue": revenue,
        }


@pytest.mark.parametrize("number", [float, np.float32, lambda x: float(f"{x:g}")])
@pytest.mark.parametrize("demand", [0.3, 40])
def test_the_reference_passes_with_empty_flights_and_rounded_times(demand, number):
    classes = FareClass(50, 0), FareClass(99.9, demand, None, 0.6, 3), FareClass(300, demand / 3)
    airline = Airline(classes, 9, 400)
    assert audit(airline, reference_log(airline, 1000, 1, number)).passed


@pytest.mark.parametrize("runs", [20, pytest.param(400, marks=pytest.mark.thorough)])
def test_false_alarms_are_no_more_common_than_stated(runs):
    log, ways = simulator(), ["count", "streams", "gaps"]
    alarms = [
        not audit(FARES, log(60, ways[n % 3], n), false_alarm=0.2).passed for n in range(runs)
    ]
    assert sum(alarms) <= 0.2 * runs


@pytest.mark.parametrize("runs", [2, pytest.param(30, marks=pytest.mark.thorough)])
@pytest.mark.parametrize("sign", [1, -1])
def test_an_error_of_the_stated_size_is_seen(runs, sign):
    covered = audit(FARES, simulator()(300)).covered
    factors = 1 + sign * covered.unseen_demand_error, 1 + sign * covered.unseen_cancel_errors[1]
    for edit in (
        ("poisson(DEMAND.sum())", f"poisson(DEMAND.sum() * {factors[0]})"),
        ("CANCELLING[classes]", f"(CANCELLING * [1, {factors[1]}, 1])[classes]"),
    ):
        assert not any(audit(FARES, simulator(edit)(300, seed=n)).passed for n in range(runs))


def test_a_flight_by_hand():
    assert audit(FARES, [HEADER, FLIGHT]).passed
    wrong = audit(FARES, [HEADER, FLIGHT, FLIGHT | {"revenue": -149.99}]).difference
    assert (wrong.flight, wrong.line, wrong.entry, wrong.expected) == (2, 3, "revenue", -150)
    assert not audit(FARES, [HEADER]).passed


@pytest.mark.parametrize(
    ("limits", "nesting", "customer"),
    [
        ([1, 2, 2], None, None),
        ([2, 2, 2], "paper", 2),
        ([2, 2, 2], "standard", None),
        ([2, 1, 2], "theft", 3),
    ],
)
def test_decisions_follow_the_nesting_that_is_named(limits, nesting, customer):
    wrong = audit(
        FARES, [HEADER | {"booking_limits": limits, "nesting": nesting}, FLIGHT]
    ).difference
    assert (wrong and wrong.customer) == customer


@pytest.mark.parametrize(
    ("header", "flight", "message"),
    [
        ({"format_version": 3}, {}, "line 1: .* version is 3"),
        ({"kind": "flight"}, {}, 'line 1: .* needs "kind":"flights"'),
        ({"capacity": 1.5}, {}, "line 1: .* capacity"),
        ({"horizon": 0}, {}, "line 1: .* horizon"),
        ({"booking_limits": [1]}, {}, "line 1: .* 1 booking limits for 3 classes"),
        ({"nesting": "theft"}, {}, "line 1: .* needs booking_limits"),
        ({}, {"classes": [1, 3, 1, 2]}, r"line 2: .* classes\[1\] is 3, not from 0"),
        ({}, {"actions": [0, 0, 2, 0]}, r"line 2: .* actions\[2\]"),
        ({}, {"actions": [True, True, False, True]}, "line 2: .* got `bool`"),
        ({}, {"cancellations": [None]}, "line 2: .* 4 arrivals, but 1 cancellations"),
    ],
)
def test_a_malformed_line_is_named(header, flight, message):
    with pytest.raises(SmdpRefError, match=message):
        audit(FARES, map(json.dumps, [HEADER | header, FLIGHT | flight]))


def test_each_kind_of_log_needs_its_own_subject():
    with pytest.raises(SmdpRefError, match="against fares"):
        audit(small_case(9), [HEADER])
    with pytest.raises(SmdpRefError, match="fares need a log of flights"):
        audit(FARES, [{"format_version": 1, "discount": 0.9}])
    with pytest.raises(SmdpRefError, match="not that of the airline"):
        audit(Airline(FARES, 2, 400), [HEADER])


@pytest.mark.parametrize(
    ("horizon", "change", "passes"),
    [
        (100, {"cancellations": [None, 61.5, -1, 100]}, True),  # 100.00049, so never
        (100, {"cancellations": [None, 100, -1, 100]}, True),  # one before and one after
        (100, {"cancellations": [None, 61.5, -1, 99.99]}, False),
        (100, {"cancellations": [None, 100.01, -1, None]}, False),
        (200 / 3, {"arrivals": [1, 2, 3, 66.6667], "cancellations": [99, 66.6667, 0, 99]}, True),
        (200 / 3, {"arrivals": [1, 2, 3, 66.68]}, False),
        (100, {"arrivals": [1, 2.0000004, 2, 70], "cancellations": [None, 2, -1, 999]}, True),
        (100, {"cancellations": [None, 1.99, -1, 999]}, False),
    ],
)
def test_a_time_may_be_off_in_the_sixth_digit_and_no_more(horizon, change, passes):
    assert audit(FARES, [HEADER | {"horizon": horizon}, FLIGHT | change]).passed == passes


@pytest.mark.parametrize("horizon", [100.0, 1.0, 120.0, 200 / 3])
def test_a_right_simulator_passes_at_six_digits(horizon):
    """Its "never" is a time just past departure, which often prints as the horizon."""
    never = ("2 * HORIZON)", "HORIZON * (1 + when / 10**4))")
    header, *flights = simulator(("400.0, 100.0", f"400.0, {horizon}"), never)(400, "gaps")
    for flight in flights:
        for name in "arrivals", "cancellations":
            flight[name] = [float(f"{each:g}") for each in flight[name]]
    assert sum(float(f"{horizon:g}") in each["cancellations"] for each in flights) > 100
    assert audit(FARES, [header, *flights]).difference is None
