from fractions import Fraction as F

from hypothesis import given
from hypothesis import strategies as st

from smdp_ref.oracle.strategies import discounts, rewards, smdps
from smdp_ref.paper.bellman import (
    action_value,
    bellman_backup,
    discounted_action_value,
    discounted_backup,
    discounted_greedy_policy,
    expected_next_value,
    first_maximum,
    greedy_policy,
    rho_mdp,
    rho_mdp_reward,
)
from smdp_ref.paper.published import small_case
from tests.hard_cases import sized
from tests.reach import reached, reaches

# Case 9 has r̄ = 2.7, 10.7; 10, 7.6 and t̄ = 2.2, 52.5; 84, 3.
ROWS = small_case(9).rows
VALUES = [10, 20]


def vectors(model):
    return st.lists(rewards(), min_size=len(model.rows), max_size=len(model.rows))


def test_equation_1_by_hand():
    assert expected_next_value(ROWS[0][0], VALUES) == 13
    assert action_value(ROWS[0][0], 2, VALUES) == F("11.3")  # 2.7 - 4.4 + 13
    assert bellman_backup(ROWS, 2, VALUES) == [F("11.3"), F("19.6")]  # 7.6 - 6 + 18
    assert greedy_policy(ROWS, 2, VALUES) == (0, 1)
    assert greedy_policy(ROWS, 0, VALUES) == (1, 0)  # 21.7 > 15.7 and 26 > 25.6


def test_equation_2_by_hand():
    half = F(1, 2)
    assert discounted_action_value(ROWS[0][0], 2, half, VALUES) == F("4.8")  # 2.7 - 4.4 + 6.5
    assert discounted_backup(ROWS, 2, half, VALUES) == [F("4.8"), F("10.6")]
    assert discounted_greedy_policy(ROWS, 2, half, VALUES) == (0, 1)
    assert discounted_greedy_policy(ROWS, 0, half, [0, 100]) == (0, 1)  # 17.7 > 15.7, 47.6 > 40


def test_ties_go_to_the_first_action():
    assert first_maximum([0, 4, 4, 1]) == 1


def test_the_rho_mdp_by_hand():
    assert rho_mdp_reward(-5, 5, 2) == -15
    assert rho_mdp(ROWS, 2)[0][0] == [(0, F("0.7"), 4, 1), (1, F("0.3"), -15, 1)]


@reaches(tight=0.1, loose=0.1, large=0.4)
@given(sized(), rewards(), discounts(), st.data())
def test_equation_2_is_a_contraction(model, rho, discount, data):
    def distance(first, second):
        return max(abs(a - b) for a, b in zip(first, second, strict=True))

    first, shift = data.draw(vectors(model)), data.draw(st.sampled_from([1, -1, 10**4]))
    before = first, data.draw(st.just([each + shift for each in first]) | vectors(model))
    after = [discounted_backup(model.rows, rho, discount, values) for values in before]
    spare = discount * distance(*before) - distance(*after)
    assert spare >= 0
    reached(tight=discount and not spare, loose=spare, large=len(first) > 4)


@given(smdps(), rewards(), discounts(), st.data())
def test_equation_2_is_the_bellman_equation_of_the_rho_mdp(model, rho, discount, data):
    values = data.draw(vectors(model))
    assert discounted_backup(model.rows, rho, discount, values) == discounted_backup(
        rho_mdp(model.rows, rho), 0, discount, values
    )
