import math
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from scipy import sparse

from smdp_ref import (
    SmdpRefError,
    from_arrays,
    from_pairs,
    named_policy,
    small_case,
    solve,
    to_arrays,
)
from smdp_ref.exact.discounted import solve_discounted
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
@pytest.mark.parametrize("layout", ["aij", "iaj", "ija"])
@given(model=smdps())
def test_there_and_back(layout, model):
    again = from_arrays(*to_arrays(model, layout=layout)[:3], layout=layout)
    for choices, same in zip(model.rows, again.rows, strict=True):
        for row, other in zip(choices, same, strict=True):
            assert np.array(other, float) == pytest.approx(np.array(row, float), rel=1e-14)


@pytest.mark.parametrize(
    ("arguments", "layout", "message"),
    [
        ((P, R), "jia", "layout must be"),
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


def test_the_forest_of_mdptoolbox_in_the_layout_of_r():
    """Its manual gives the values 26.244, 29.484 and 33.484 for a discount of 0.9."""
    wait, cut = [[0.1, 0.9, 0], [0.1, 0, 0.9], [0.1, 0, 0.9]], [[1, 0, 0]] * 3
    model = from_arrays(np.dstack([wait, cut]), [[0, 0], [0, 1], [4, 2]], layout="ija")
    assert solve_discounted(model, 0, 0.9).values == (F("26.244"), F("29.484"), F("33.484"))


@pytest.mark.parametrize("convert", [list, sparse.csr_matrix, sparse.lil_array])
def test_the_state_action_pairs_of_quantecon(convert):
    """Its manual gives the values -8.57142857 and -20 for a discount of 0.95."""
    model = from_pairs([0, 0, 1], [0, 1, 0], convert([(0.5, 0.5), (0, 1), (0, 1)]), [5, 10, -1])
    assert solve_discounted(model, 0, 0.95).values == (F(-60, 7), -20)


@pytest.mark.parametrize(
    ("states", "message"), [([0, 0], "listed twice"), ([0, 2], "below 2"), ([0], "1 entries")]
)
def test_bad_pairs_are_refused(states, message):
    with pytest.raises(SmdpRefError, match=message):
        from_pairs(states, [0, 0], [[1, 0], [0, 1]], 0)


def test_a_sparse_matrix_is_never_made_dense(monkeypatch):
    for kind in (sparse.csr_array, sparse.coo_array):
        monkeypatch.setattr(kind, "toarray", None)
    shift = sparse.csr_array((np.ones(500), (range(500), np.roll(range(500), -1))))
    assert solve(from_arrays([shift], [3 * shift], 2, layout="aij")).gain[0] == 1.5
