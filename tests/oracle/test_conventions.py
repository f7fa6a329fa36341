"""A convention is no fault, and a stated accuracy allows what it says and no more."""

import math

import numpy as np
import pytest

from smdp_ref import SMDP, SmdpRefError, assert_conforms
from smdp_ref.oracle.adapters.adapter import CallableAdapter
from smdp_ref.oracle.checking import check
from smdp_ref.oracle.judging import Outcome
from smdp_ref.oracle.operations.base import dense_arrays
from smdp_ref.oracle.operations.protection import Emsr
from smdp_ref.oracle.operations.solvers import Evaluate, Solve
from smdp_ref.oracle.vectors import Case
from tests.oracle import second_opinion

RIGHT = second_opinion.functions(np.float64)
# The gain is 10/4, and h(1) - h(0) = 2.5 - 1.
CYCLE = Evaluate(*dense_arrays(SMDP([[[(1, 1, 1, 1)]], [[(0, 1, 9, 3)]]])), [0, 0])
# The gains are 2, 1 and 3, and h(0) = -2 + (h(1) + h(2)) / 2.
FORK = SMDP([[[(1, 0.5, 0, 1), (2, 0.5, 0, 1)]], [[(1, 1, 1, 1)]], [[(2, 1, 3, 1)]]])
SPLIT = Evaluate(*dense_arrays(FORK), [0, 0, 0])
ARMS = Solve(*dense_arrays(SMDP([[[(0, 1, 5, 1)], [(0, 1, 4.99, 1)], [(0, 1, 4.9, 1)]]])))
# The ratio is 1/2, so the level is the mean. The top limit is 8 / 0.8.
HALF = Emsr([100, 200], [9, 6.7], [2, 2], [0.2, 0.2], 8)
FULL = Emsr([100, 200], [9, 30], [2, 2], [0.2, 0.2], 8)


def passes(call, answer, **tolerance):
    adapter, cases = CallableAdapter({call.name: lambda **_: answer}), [Case("", "", call)]
    return check(adapter, examples=0, cases=cases, tolerance=tolerance).passed


@pytest.mark.parametrize(
    ("call", "right", "wrong"),
    [
        (CYCLE, 2.5, 2.6),
        (CYCLE, (2.5, 2.5), (2.5, 0.0)),
        (CYCLE, ([2.5, 2.5], [0, 1.5]), ([2.5, 2.5], [0, 1.5001])),
        (CYCLE, (2.5, np.array([1e6, 1e6 + 1.5])), (2.5, [1e30, 1e30])),
        (SPLIT, [2, 1, 3], 2),
        (SPLIT, ([2, 1, 3], [13, 10, 20]), ([2, 1, 3], [8, 10, 20])),
        (ARMS, [0], [1]),
        (ARMS, (0,), {"gain": 5}),
        (ARMS, ((0,), 5), ([0], 4.99)),
        (HALF, [6.7], [7]),
        (HALF, ([6.7], [4, 10]), ([6.7], [3, 10])),
        (FULL, [10], [8]),
        (FULL, ([10], [0, 10]), ([10], [-20, 10])),
        (FULL, [30], [20]),
    ],
)
def test_a_convention_passes_and_all_that_is_given_is_checked(call, right, wrong):
    assert passes(call, right)
    assert not passes(call, wrong)


@pytest.mark.parametrize(
    ("call", "tolerance", "right", "wrong"),
    [
        (CYCLE, {"gain": 0.01}, 2.509, 2.511),
        (CYCLE, {"bias": 0.01}, (2.5, [7.009, 8.491]), (2.509, [7, 8.5])),
        (ARMS, {"gain": 0.02}, [1], [2]),
        (HALF, {"protection_levels": 0.5}, ([7], [3, 10]), ([7], [2, 10])),
        (HALF, {"protection_levels": 0.5}, ([6.3], [4, 10]), ([7], [3, 11])),
        (HALF, {"protection_levels": 1}, ([6], [4, 10]), ([6], [5, 10])),
        (FULL, {"protection_levels": 1}, ([29], [0, 10]), ([30], [-1, 10])),
        (HALF, {"booking_limits": 1}, ([6.7], [3.3, 10]), ([7], [4, 10])),
    ],
)
def test_a_stated_accuracy_reaches_what_follows_from_its_field(call, tolerance, right, wrong):
    assert passes(call, right, **tolerance)
    assert not passes(call, right)
    assert not passes(call, wrong, **tolerance)


@pytest.mark.parametrize("reward", [0, 7])
def test_an_iteration_may_stop_short_of_a_gain_of_0(reward):
    model = SMDP([[[(0, 0.5, reward, 1), (1, 0.5, reward, 1)]], [[(1, 1, 0, 1)]]])
    for call, policy in (
        (Solve(*dense_arrays(model)), {"policy": [0, 0]}),
        (
            Evaluate(*dense_arrays(model), [0, 0]),
            {},
        ),
    ):
        assert passes(call, policy | {"gain": 1e-10})
        assert not passes(call, policy | {"gain": 1e-6})


@pytest.mark.parametrize("real", [np.float64, np.float32])
def test_a_bias_that_is_0_in_the_first_state_passes_the_search(real, tmp_path):
    def evaluate(**fields):
        gain, bias = second_opinion.functions(real)["evaluate"](**fields).values()
        return gain, bias - bias[0]

    report = assert_conforms({"evaluate": evaluate}, float32=real is np.float32, failures=tmp_path)
    assert report.count(Outcome.PASSED) > 100


@pytest.mark.parametrize(
    ("tolerance", "message"),
    [
        ({"gains": 1}, "choose from .*gain, "),
        ({"policy": 1}, "state that of gain"),
        ({"action": 1}, "takes no tolerance"),
        ({"gain": -1}, "finite number from 0"),
        ({"gain": math.inf}, "finite number from 0"),
        ({"gain": math.nan}, "finite number from 0"),
        ({"gain": "1"}, "finite number from 0"),
        (1e-4, "must map fields"),
    ],
)
def test_a_tolerance_that_makes_no_sense_is_refused(tolerance, message):
    with pytest.raises(SmdpRefError, match=message):
        assert_conforms({"solve": RIGHT["solve"]}, tolerance=tolerance)
