import math
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from scipy import sparse

from smdp_ref import SmdpRefError, from_arrays, named_policy, small_case, solve, to_arrays
from smdp_ref.oracle.strategies import smdps

# Case 9 of Figure 1, as [a, i, j]
P = [[[0.7, 0.3], [0.4, 0.6]], [[0.9, 0.1], [0.2, 0.8]]]
R = [[[6, -5], [7, 12]], [[10, 17], [-14, 13]]]
T = [[[1, 5], [120, 60]], [[50, 75], [7, 2]]]


@pytest.mark.parametrize(
    "convert",
    [
        lambda array: array,
        np.array,
        lambda array: np.array(array, np.float32),
        lambda array: [sparse.csr_matrix(each) for each in array],
        lambda array: np.array(array).astype(str).tolist(),
    ],
)
def test_either_layout_gives_case_9(convert):
    assert from_arrays(*map(convert, (P, R, T)), layout="aij").rows == small_case(9).rows
    swapped = (convert(np.swapaxes(each, 0, 1).tolist()) for each in (P, R, T))
    assert from_arrays(*swapped, layout="iaj").rows == small_case(9).rows


def test_two_indices_are_state_then_action_in_both_layouts():
    for layout in ("aij", "iaj"):
        model = from_arrays(P, [[1, 2], [3, 4]], [5, 6], layout=layout)
        assert [[row[0][2:] for row in rows] for rows in model.rows] == [
            [(1, 5), (2, 5)],
            [(3, 6), (4, 6)],
        ]


@pytest.mark.parametrize("unused", [[0, 0], [0.5, 0.5], [math.nan, math.nan]])
def test_minus_infinity_forbids_an_action(unused):
    chances = [[unused, [0, 1]], [[1, 0], [0, 1]]]
    model = from_arrays(chances, [[-math.inf, 10], [0, 3]], layout="iaj")
    solution = solve(model)
    assert (solution.gain[0], named_policy(model, solution.policy)) == (5, {"0": "1", "1": "0"})
    back = to_arrays(model, layout="iaj")
    assert back.expected_rewards.tolist() == [[-math.inf, 10], [0, 3]]
    assert back.probabilities[0].tolist() == [[1, 0], [0, 1]]


def test_lists_may_have_uneven_action_sets():
    model = from_arrays([[[0, 1]], [[1, 0], [F(1, 3), "2/3"]]], [[1], [2, 3]], layout="iaj")
    assert model.actions == (("0",), ("0", "1"))


def test_an_action_forbidden_everywhere_keeps_its_place_on_request():
    model = from_arrays([[[1], [1]]], [[-math.inf, 2]], layout="iaj")
    assert to_arrays(model, layout="aij").actions == ("1",)
    assert to_arrays(model, layout="aij", actions=["0", "1"]).rewards.tolist() == [
        [[-math.inf]],
        [[2]],
    ]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("layout", ["aij", "iaj"])
@given(model=smdps())
def test_there_and_back(layout, model):
    again = from_arrays(*to_arrays(model, layout=layout)[:3], layout=layout)
    for choices, same in zip(model.rows, again.rows, strict=True):
        for row, other in zip(choices, same, strict=True):
            assert np.array(other, float) == pytest.approx(np.array(row, float), rel=1e-14)


@pytest.mark.parametrize(
    ("arguments", "layout", "message"),
    [
        ((P, R), "ija", "layout must be"),
        ((np.ones((3, 2, 2)) / 2, 0), "iaj", "each of the 3 next states"),
        ((P[0], 0), "iaj", "probabilities need one number for each"),
        ((P, [1, 2, 3]), "aij", "rewards has 3 entries, but the layout needs 2"),
        ((P, [[1, 2], [3]]), "aij", "rewards of state 1 has 1 entries"),
        (([P[0], P[1][:1]], 0), "aij", r"probabilities\[1\] has 1 entries"),
        ((P, [[1, math.nan], [1, 1]]), "aij", "state 0, action 1: a reward or time is NaN"),
        ((P, math.inf), "aij", "state 0, action 0, reward"),
        ((P, [0, -math.inf]), "aij", "state 1 has no action"),
        ((P, R, 0), "aij", "time must be above 0"),
        ((None, 0), "aij", "needs a list"),
        (([], 0), "aij", "at least one state"),
    ],
)
def test_bad_arrays_are_refused(arguments, layout, message):
    with pytest.raises(SmdpRefError, match=message):
        from_arrays(*arguments, layout=layout)
