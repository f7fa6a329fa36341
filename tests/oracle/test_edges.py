"""Inputs have their digits and lie beside the jumps, also after a narrowing or another reading."""

import math
import re
from functools import partial

import msgspec
import numpy as np
import pytest

from smdp_ref.oracle.adapters.adapter import CallableAdapter
from smdp_ref.oracle.checking import check
from smdp_ref.oracle.edges import on_edge
from smdp_ref.oracle.expectation import Place
from smdp_ref.oracle.judging import Failure, Judge, Outcome
from smdp_ref.oracle.narrowing import NARROWINGS
from smdp_ref.oracle.operations.base import BorderlineError
from smdp_ref.oracle.operations.booking import Customers
from smdp_ref.oracle.operations.equations import Greedy, Select
from smdp_ref.oracle.operations.flights import OneFlight, RevenueIndex
from smdp_ref.oracle.operations.learner import Run
from smdp_ref.oracle.operations.protection import Emsr
from smdp_ref.oracle.readings.calls import under
from smdp_ref.oracle.readings.choices import FIRST_STEP_MAX, INDEX_NEAREST
from smdp_ref.oracle.rounding import FLOAT32, FLOAT64
from tests.oracle import second_opinion
from tests.oracle.small_slips import COARSE, SMALL
from tests.scripts.edge_vectors import small_slips

ONE_TO_THREE = [0.0, math.log(3)]


def beside(number, side):
    """Within 1e-7 of it, on that side."""
    return pytest.approx(number + side * 5e-8, abs=4.9e-8)


@pytest.mark.parametrize(
    ("draw", "moved"),
    [(1 / 7, beside(0.25, -1)), (4 / 7, beside(0.25, 1)), (1 / 77, beside(0, 1)), (0.1, 0.1)],
)
def test_a_draw_with_digits_goes_to_a_boundary_and_a_round_one_stays(draw, moved):
    assert on_edge(Select(ONE_TO_THREE, draw), FLOAT64).draw == moved


def test_single_precision_gets_a_wider_margin():
    call = on_edge(Select(ONE_TO_THREE, 1 / 7), FLOAT32)
    assert 1e-6 < 0.25 - call.draw < 1e-4
    assert call.expect(FLOAT32)[0].one_of == [0]


@pytest.mark.parametrize(("readings", "n"), [((), 3), ((FIRST_STEP_MAX,), 2)])
def test_the_draws_of_a_run_follow_its_own_reading(readings, n):
    # Only the second step, on action 1, earns anything. It sets P(0, 1) to 100 α.
    run = Run(
        [[[1.0], [1.0]]],
        [[[0.0], [100.0]]],
        [[[1.0], [1.0]]],
        0.0,
        9.0,
        [0.1, 0.9, 1 / 3],
        [0.5] * 3,
    )
    boundary = 1 / (1 + math.exp(math.log(n) / n))
    assert on_edge(under(readings, run), FLOAT64).action_draws == [0.1, 0.9, beside(boundary, -1)]


@pytest.mark.parametrize(
    ("readings", "divisor", "index"),
    [
        ((), 1000 / 7, beside(2, 1)),
        ((), 1100 / 7, beside(2, -1)),
        ((INDEX_NEAREST,), 900 / 7, beside(2.5, -1)),
    ],
)
def test_the_index_goes_to_the_jump_of_its_own_rounding(readings, divisor, index):
    call = under(readings, RevenueIndex([100.0], [3], divisor))
    assert 300 / on_edge(call, FLOAT64).divisor == index


def test_a_whole_divisor_still_comes_near_a_jump():
    [whole] = [each for each in NARROWINGS if each.words == "a whole divisor"]
    # 7 × 143 is 1001.
    assert whole.apply(RevenueIndex([100.0], [10], 130.5)).divisor == 143


def test_the_runner_up_comes_near_and_a_tie_stays():
    assert on_edge(Greedy([0.0, 1 / 3, -1.0]), FLOAT64).preferences[0] == beside(1 / 3, -1)
    assert on_edge(Greedy([1 / 3, 1 / 3]), FLOAT64).preferences == [1 / 3, 1 / 3]


def test_a_poisson_mean_goes_to_where_its_quantile_jumps():
    # The level leaves 0 where Pr(Y > 0) = 1 - exp(-mean) passes 80 / 100.
    call = on_edge(Emsr([80.0, 100.0], [5.0, 8 / 7], [], [0.0, 0.0], 9), FLOAT64)
    assert call.mean_demands[1] == pytest.approx(math.log(5), abs=2e-7)


def test_a_flight_only_just_ends():
    call = on_edge(Customers([2.0], [0.0], 1.0, [33 / 35]), FLOAT64)
    assert -math.log(1 - call.draws[0]) / 2 == beside(1, 1)


def test_events_that_single_precision_cannot_order_are_moved_apart():
    call = OneFlight([9.0], [1.0], 1, 5.0, 10.0, [1.0, 2.0], [0, 0], [2 - 1e-7, 10 + 1e-7], [1])
    assert on_edge(call, FLOAT64) == call
    with pytest.raises(BorderlineError):
        call.expect(FLOAT32)
    moved = on_edge(call, FLOAT32)
    assert np.float32(moved.cancellations[0]) < np.float32(moved.arrivals[1])
    assert np.float32(moved.cancellations[1]) > 10
    assert moved.expect(FLOAT32)[-1].value == 1 + 9


def test_a_top_limit_within_rounding_of_a_whole_number_is_no_fair_test():
    call = Emsr([100.0], [5.0], [], [0.4999999], 10)
    assert call.expect(FLOAT64)[-1].value == [19]
    with pytest.raises(BorderlineError):
        call.expect(FLOAT32)


def is_flat(probabilities, times, **_):
    return len({len(own) for own in probabilities}) == 1 and (np.array(times) == 1).all()


def has_whole_fares(fares, **_):
    return all(fare % 1 == 0 for fare in fares)


@pytest.mark.parametrize("size", ["+1e-06", "-1e-06"])
@pytest.mark.parametrize(
    ("operation", "slip", "takes"),
    [
        ("run", "an action's probability", is_flat),
        ("emsr", "a Poisson mean", has_whole_fares),
        ("booking_run", "an action's probability", has_whole_fares),
    ],
)
def test_a_small_slip_shows_in_inputs_that_had_to_be_narrowed(operation, slip, takes, size):
    def narrow(**fields):
        if not takes(**fields):
            raise NotImplementedError
        return SMALL[operation, f"{slip} off by {size}"](**fields)

    own = [call for _, _, call in small_slips() if call.name == operation]
    assert not any(takes(**msgspec.to_builtins(call)) for call in own)
    judge = Judge(CallableAdapter({operation: narrow}), FLOAT64)
    verdicts = [judge.judge(call, fit=partial(on_edge, profile=FLOAT64)) for call in own]
    assert any(isinstance(each, Failure) and not each.message for each in verdicts)


@pytest.mark.parametrize("accuracy", ["tolerance", "rtol"])
def test_a_sampler_is_allowed_the_accuracy_that_it_states(accuracy):
    functions = {"select": SMALL["select", "a temperature of 1.0005"]}
    stated = {accuracy: {"probabilities": 3e-4}}
    report = check(CallableAdapter(functions), only=["select"], **stated)
    assert report.passed
    assert report.count(Outcome.SET_ASIDE) == 0


def test_a_failure_keeps_only_the_digits_that_it_needs(monkeypatch):
    monkeypatch.setattr("smdp_ref.oracle.searching.search.SHRINK_SECONDS", 60)
    functions = {"feedback": COARSE["feedback", "time to two decimals"]}
    report = check(CallableAdapter(functions), cases=[], only=["feedback"])
    call = report.operations["feedback"].smallest()[1].call
    assert not re.search(rb"\.\d{5}", msgspec.json.encode(call))
    assert call.time != round(call.time, 2)


def test_code_that_counts_in_cents_is_right():
    right = second_opinion.functions(np.float64)["flight"]

    def flight(fares, cancel_penalties, bump_penalty, **others):
        fares, penalties = (
            [float(round(100 * x)) for x in each] for each in (fares, cancel_penalties)
        )
        bump_penalty = float(round(100 * bump_penalty))
        cents, *rest = right(
            fares=fares, cancel_penalties=penalties, bump_penalty=bump_penalty, **others
        )
        return cents / 100, *rest

    assert check(CallableAdapter({"flight": flight}), examples=30, only=["flight"]).passed


def test_a_failure_can_say_how_near_its_draw_lies():
    words = Select(ONE_TO_THREE, 0.24999999).nearness(Place.SELECTION)
    assert words.startswith("the draw lies only 1e-08 below a boundary, at 0.25,")
    assert Select(ONE_TO_THREE, 0.2).nearness(Place.SELECTION) == ""
    ones = [[[1.0, 1.0]]] * 2
    run = Run([[[0.3, 0.7]]] * 2, ones, ones, 0.5, 1.0, [0.5, 0.5], [0.5, 0.30002])
    assert "transition draw lies only 2e-05 above" in run.nearness(Place.TRANSITION)
    assert run.nearness(Place.CRITIC) == ""
