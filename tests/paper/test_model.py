import random
from decimal import Decimal
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from smdp_ref.oracle.strategies import draws
from smdp_ref.paper.model import (
    SMDP,
    Outcome,
    average_reward,
    convert_rows,
    expected_reward,
    expected_time,
    policy_rows,
)
from smdp_ref.paper.published import small_case
from smdp_ref.paper.sampling import exponential_gap, invert_cdf
from smdp_ref.paper.scalars import max_norm, rational, readable, total


def test_expected_reward_and_time_of_case_9():
    row = small_case(9).rows[0][0]
    assert expected_reward(row) == F("2.7")  # 0.7·6 - 0.3·5
    assert expected_time(row) == F("2.2")  # 0.7·1 + 0.3·5


def test_definition_1_is_a_ratio_of_means():
    chain = policy_rows(small_case(9).rows, (0, 1))
    # (0.4·2.7 + 0.6·7.6) / (0.4·2.2 + 0.6·3)
    assert average_reward(chain, [F(2, 5), F(3, 5)]) == F("5.64") / F("2.68")


def test_a_model_is_exact_and_drops_impossible_outcomes():
    model = SMDP([[[(1, 0.1, "1/3", 2), (0, 0.9, -1, 0.5)]], [[(0, 0, 5, 0), (1, 1, 0, 1)]] * 2])
    assert model.rows[0][0] == (Outcome(1, F(1, 10), F(1, 3), 2), Outcome(0, F(9, 10), -1, F(1, 2)))
    assert model.rows[1][0] == (Outcome(1, 1, 0, 1),)
    assert (model.states, model.actions) == (("1", "2"), (("1",), ("1", "2")))


def test_labels_are_kept():
    model = SMDP([[[(0, 1, 0, 1)]]], ["up"], [["run"]])
    assert (model.states, model.actions) == (("up",), (("run",),))


def test_rows_convert_every_number():
    [[[outcome]]] = convert_rows(SMDP([[[(0, 1, "1/3", "2/3")]]]).rows, float)
    assert repr(tuple(outcome)) == repr((0, 1.0, 1 / 3, 2 / 3))


@pytest.mark.parametrize(
    ("number", "exact"),
    [
        (0.1, F(1, 10)),
        ("1e-17", F(1, 10**17)),
        (Decimal("2.50"), F(5, 2)),
        ("-1.5/3", F(-1, 2)),
        ("2/1", 2),
        ("0e999999999", 0),
        ("0." + "3" * 40, F(10**40 // 3, 10**40)),
        ("1e100", 10**100),
        ("1e-100", F(1, 10**100)),
        ("1e400/1e399", 10),
        ("0." + "0" * 398, 0),
        (F(1, 10**500) + 1, F(10**500 + 1, 10**500)),
    ],
)
def test_numbers_mean_what_was_written(number, exact):
    assert rational(number, "here") == exact


def test_small_helpers():
    assert (total([1, 2, 4]), max_norm([2, -5]), max_norm([-2, 5])) == (7, 5, 5)
    assert readable(F(1, 3)) == "0.333333333333"


def test_the_largest_draw_takes_the_last_possible_outcome():
    below_one = 1 - 2**-53
    assert invert_cdf([0.1] * 10 + [0.0], below_one) == 9  # These add up to 1 - 2^-53.


def test_a_draw_of_zero_skips_impossible_outcomes():
    assert invert_cdf([0.0, 0.0, 1.0], 0.0) == 2


@given(st.lists(st.integers(0, 9), min_size=1).filter(any), draws())
def test_a_draw_lands_in_its_outcomes_interval(weights, draw):
    index = invert_cdf([weight / sum(weights) for weight in weights], draw)
    low, high = (F(sum(weights[:end]), sum(weights)) for end in (index, index + 1))
    rounding = len(weights) * 2**-52
    assert weights[index] > 0
    assert low - rounding <= draw <= high + rounding


def test_gaps_are_exponential():
    draw = random.Random(1).random()
    assert exponential_gap(1.4, draw) == pytest.approx(stats.expon(scale=1 / 1.4).ppf(draw))
