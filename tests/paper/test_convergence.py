from fractions import Fraction as F

from hypothesis import given
from hypothesis import strategies as st

from smdp_ref.oracle.strategies import Shape, discounts, rewards
from smdp_ref.paper.convergence import (
    actor_drift,
    actor_noise,
    critic_drift,
    critic_noise,
    next_rho_error,
    rho_bound,
    rho_drift,
    rho_error,
    rho_recursion,
    tracking_error,
)
from smdp_ref.paper.published import small_case
from smdp_ref.paper.updates import boltzmann_probabilities
from tests.hard_cases import sized
from tests.reach import reached, reaches


def test_drifts_and_noise_by_hand():
    choices = small_case(9).rows[1]
    point = (1, 2, F(1, 2), [10, 20])  # i, ρ, λ, V
    mix = [F(1, 4), F(3, 4)]
    assert actor_drift(choices[0], *point) == -170  # 10 - 168 + 8 - 20
    assert actor_drift(choices[1], *point) == F("-9.4")  # 7.6 - 6 + 9 - 20
    assert critic_drift(choices, mix, *point) == F("-49.55")
    outcome = choices[1][0]  # F = -14 - 14 + 5 - 20 = -43
    assert actor_noise(outcome, choices[1], *point) == F("-33.6")
    assert critic_noise(outcome, choices, mix, *point) == F("6.55")


def test_the_terms_for_rho_by_hand():
    assert rho_bound(small_case(10).rows) == 345
    assert rho_bound(small_case(4).rows) == 85  # 68 / 0.8
    assert rho_drift(30, 4, 2) == 5.5
    assert tracking_error(7, 3) == 4
    assert rho_recursion(2, F(1, 5), 10) == 4
    assert rho_error(2, 7) == -5
    assert next_rho_error(-5, F(1, 5), 10, 35) == 4


@reaches(long_rows=0.2, mixed=0.4)
@given(sized([Shape.DENSE]) | sized(), rewards(), discounts(), st.data())
def test_martingale_differences_have_mean_zero(model, rho, discount, data):
    values = [data.draw(rewards()) for _ in model.rows]
    for state, choices in enumerate(model.rows):
        point = (state, rho, discount, values)
        rounded = boltzmann_probabilities([data.draw(st.integers(-4, 4)) for _ in choices])
        mix = [F(each) / sum(map(F, rounded)) for each in rounded]
        critic_mean = 0
        for chance, row in zip(mix, choices, strict=True):
            assert sum(each.probability * actor_noise(each, row, *point) for each in row) == 0
            for each in row:
                critic_mean += chance * each.probability * critic_noise(each, choices, mix, *point)
        assert critic_mean == 0
    reached(long_rows=len(model.rows[0][0]) > 4, mixed=max(map(len, model.rows)) > 2)
