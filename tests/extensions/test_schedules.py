import math
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

from smdp_ref import SMDP, learn_model, small_case
from smdp_ref.extensions.booking_critic import visit_schedule
from smdp_ref.extensions.schedules import SCHEDULES, FeedbackScale, scaled_schedule
from smdp_ref.oracle.strategies import smdps
from smdp_ref.paper.published import TABLE_1


def test_the_scaled_schedule_by_hand():
    rule = scaled_schedule()
    assert rule(1, "a", -3.0) == pytest.approx((2 * 101**-0.51, 101**-0.55, 101**-0.6))
    assert rule(2, "b", 4.0).alpha == pytest.approx(6 / math.sqrt(12.5) * 102**-0.51)


def test_the_visit_schedule_counts_each_state_apart():
    rule = visit_schedule()
    sizes = [rule(k, state, 2.0) for k, state in enumerate("aab", start=1)]
    assert sizes[1] == pytest.approx((0.1 * 1.002**-0.51, 0.3 * 1.002**-0.55, 102**-0.65))
    assert sizes[2] == pytest.approx((*sizes[0][:2], 103**-0.65))


def test_the_by_state_schedule_by_hand():
    rule = SCHEDULES["by-state"].schedule()
    n = 1 + 1 / 40_000
    assert rule(1, "a", -2.0) == pytest.approx((0.001 * n**-0.51, 0.3 * n**-0.55, 101**-0.65))
    assert rule(2, "b", 8.0).alpha == pytest.approx(0.00025 * n**-0.51)


def test_a_scale_with_a_memory_forgets():
    scale = FeedbackScale(memory=2)
    # The mean square goes 4, 10, then half way to 36.
    assert [scale.include(each) ** 2 for each in (2.0, 4.0, 6.0)] == pytest.approx([4, 10, 23])


def test_the_bold_schedule_holds_rho_only_early_and_only_from_falling():
    rule = SCHEDULES["bold"].schedule()
    gammas = [rule(k, "a", f).gamma for k, f in [(1, -1.0), (2, 3.0), (3, -9.0), (250_001, -1.0)]]
    assert gammas == pytest.approx([1e-7, 102**-0.65, 1e-7, 250_101**-0.65])


def test_the_scale_neither_dies_away_nor_overflows():
    scale = FeedbackScale()
    assert scale.include(0.0) == 1
    assert scale.include(1e200) == pytest.approx(1e200 / math.sqrt(2))
    assert [scale.include(0.0) for _ in range(20_000)][-1] == pytest.approx(1e198)


@given(smdps(), st.integers(-40, 40), st.integers(-20, 20))
def test_units_change_nothing(model, money, clock):
    """Powers of two scale a float exactly, so the two runs must agree to the last bit."""
    money, clock = F(2) ** money, F(2) ** clock
    rows = [
        [[(j, p, r * money, t * clock) for j, p, r, t in row] for row in rs] for rs in model.rows
    ]
    plain, scaled = learn_model(model, steps=200), learn_model(SMDP(rows), steps=200)
    assert scaled.tables.preferences == plain.tables.preferences
    assert scaled.rho == plain.rho * money / clock


@pytest.mark.parametrize("case", [4, 10])
def test_the_defaults_find_the_optimum_of_the_hardest_cases(case):
    """Case 4 has the highest λ̄, and Case 10 the widest rewards."""
    assert tuple(a + 1 for a in learn_model(small_case(case)).policy) == TABLE_1[case].policy
