"""Large cases reach what they are about, and right implementations pass them."""

from random import Random

import numpy as np
import pytest

from smdp_ref.oracle import assert_conforms
from smdp_ref.oracle.adapters.adapter import CallableAdapter
from smdp_ref.oracle.judging import Judge, Outcome
from smdp_ref.oracle.large import FAMILIES
from smdp_ref.oracle.operations import OPERATIONS
from smdp_ref.oracle.operations.booking import BookingRun
from smdp_ref.oracle.operations.solvers import Solve
from smdp_ref.oracle.reports.reporting import report_content, report_lines
from smdp_ref.oracle.rounding import FLOAT32, FLOAT64
from smdp_ref.paper.simulator import PenaltyTiming
from tests.oracle import second_opinion

RIGHT = second_opinion.functions(np.float64)


def steps_of(what, size):
    [family] = [each for each in FAMILIES if each[:2] == ("run", what)]
    run = family.build(size, Random(0), FLOAT64)[-1]
    return run, list(run.begin(float, run.sizes)[1])


def test_runs_reach_every_state_action_and_outcome():
    run, steps = steps_of("states", 129)
    assert {each.state for each in steps} == set(range(129))
    assert len({(each.state, each.action) for each in steps}) == sum(map(len, run.times))
    assert {each.action for each in steps_of("actions", 65)[1] if each.state == 1} == set(range(65))
    assert {each.next_state for each in steps_of("outcomes in a row", 129)[1]} == set(range(129))
    assert 1 in {
        each.next_state for each in steps_of("decimal places of a rare probability", 12)[1]
    }


def test_the_projection_acts_on_both_sides():
    clipped = {s.preference for s in steps_of("as q_0", 746)[1] if s.preference != s.unprojected}
    assert clipped == {746, -746}


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: f"{family.operation}/{family.what}")
def test_a_second_implementation_passes_a_middling_size(family):
    size = family.sizes[len(family.sizes) // 3]
    judge = Judge(CallableAdapter(RIGHT), FLOAT64)
    verdicts = [judge.judge(call) for call in family.build(size, Random(0), FLOAT64)]
    assert verdicts == [Outcome.PASSED] * max(len(verdicts), 1)


@pytest.mark.thorough
@pytest.mark.parametrize("real", [np.float64, np.float32])
@pytest.mark.parametrize("operation", OPERATIONS)
def test_a_second_implementation_passes_every_size(operation, real, tmp_path):
    functions = {operation: second_opinion.functions(real)[operation]}
    options = {"examples": 0, "large": True, "failures": tmp_path}
    report = assert_conforms(functions, float32=real is np.float32, **options)
    assert report.count(Outcome.SET_ASIDE) == 0


def test_an_adapter_that_stays_small_is_told_so():
    def greedy(preferences):
        if len(preferences) > 10:
            raise NotImplementedError
        return np.argmax(preferences)

    with pytest.warns(UserWarning, match="large cases went unchecked"):
        report = assert_conforms({"greedy": greedy}, examples=0, large=True)
    assert [*report_lines(report, str)][-1].startswith("PASS, but large cases went unchecked")
    assert report_content(report, str)["large_unchecked"] == ["greedy from 11 actions"]


@pytest.mark.parametrize("profile", [FLOAT64, FLOAT32])
def test_any_optimal_policy_passes_where_there_are_too_many_to_list(profile):
    """In a ring of 8 states, actions 0 and 1 tie and action 2 earns less."""
    moves = [[[float(j == (i + 1) % 8) for j in range(8)]] * 3 for i in range(8)]
    call = Solve(moves, [[[2.0] * 8, [2.0] * 8, [1.0] * 8]] * 8, [[[1.0] * 8] * 3] * 8)

    def passes(policy):
        adapter = CallableAdapter({"solve": lambda **_: (policy, [2.0] * 8)})
        return Judge(adapter, profile).judge(call) is Outcome.PASSED

    assert passes([1, 0] * 4)
    assert not any(map(passes, [[1] * 7 + [2], [1] * 7, [1] * 7 + [3], [1.5] * 8, None]))


def test_an_exact_index_is_clear_however_near_it_comes_to_a_jump():
    # In float32, (2^20 - 1) / 2^20 is within rounding of 1, but every step to it is exact.
    flight = [1048575.0], [0.0], 2, 0.0, 10.0, [[1.0, 2.0]], [[0, 0]], [[20.0, 20.0]]
    run = BookingRun(*flight, PenaltyTiming.BOOKING, 1048576.0, 3, 0.9, 1.0, [0.25])
    [state] = [each for each in run.expect(FLOAT32) if each.field == "state"]
    assert state.one_of == [[0, 0]]
