import math
from dataclasses import replace
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smdp_ref import PAPER_SETTINGS, SMDP, SmdpRefError, evaluate, predict, solve
from smdp_ref.exact.average import all_policies
from smdp_ref.extensions.guarantee import ERRATUM_7, constants, rest_point_bound
from smdp_ref.oracle.strategies import Shape, smdps
from tests.hard_cases import lured_smdps, mostly
from tests.reach import reached, reaches

irreducible = mostly(lured_smdps(), smdps(3, 3, [Shape.DENSE]))


def rest_points(model, discount, bound):
    return predict(model, replace(PAPER_SETTINGS, discount=discount, bound=bound)).rest_points


def test_the_bound_by_hand():
    """Leaving a state takes at most 1 / 0.2 steps. At ρ = 5, r̄ - ρ t̄ runs from -28 to 0."""
    assert constants(ERRATUM_7) == (28, 5, 1, 2)
    expected = 28 * (math.exp(-6) * 6 + 0.1 * 5)
    assert rest_point_bound(ERRATUM_7, 0.9, 3) == pytest.approx(expected, rel=1e-14)


@given(smdps(4, 2, [Shape.DENSE], min_states=2))
def test_d_is_the_longest_passage_of_any_policy(model):
    size, longest = len(model.rows), 0
    for policy in all_policies(model):
        moves = np.zeros((size, size))
        for i, a in enumerate(policy):
            for j, p, _, _ in model.rows[i][a]:
                moves[i, j] = p
        for target in range(size):
            rest = np.delete(np.delete(np.eye(size) - moves, target, 0), target, 1)
            longest = max(longest, *np.linalg.solve(rest, np.ones(size - 1)))
    assert float(constants(model).passage) == pytest.approx(longest, rel=1e-9)


def test_a_model_that_a_policy_can_split_is_refused():
    model = SMDP([[[(1, 1, 0, 1)]], [[(0, 1, 0, 1)], [(1, 1, 1, 1)]]], ["home", "away"])
    with pytest.raises(SmdpRefError, match=r"K is infinite.* reaches state home from state away"):
        rest_point_bound(model, 0.9, 3)


@pytest.mark.parametrize(("discount", "bound"), [(1, 3), (0.9, 0), (math.nan, 3), (0.9, math.inf)])
def test_settings_that_step_1_refuses(discount, bound):
    with pytest.raises(SmdpRefError):
        rest_point_bound(ERRATUM_7, discount, bound)


@reaches(not_optimal=0.2)
@given(irreducible, st.sampled_from([0.5, 0.0, 0.9, 0.9999]), st.sampled_from([8.0, 0.5, 3.0]))
def test_every_rest_point_obeys_the_bound(model, discount, bound):
    best, points = solve(model).gain[0], rest_points(model, discount, bound)
    most, gains = rest_point_bound(model, discount, bound), []
    policy_loss = constants(model).policy_loss(F(str(discount)), F(math.exp(-2 * bound)))
    for point in points:
        rounding = math.ulp(point.rho)
        assert -rounding <= best - F(point.rho) <= most + rounding
        gains.append(evaluate(model, point.policy).gain[0])
        assert best - gains[-1] <= policy_loss
    reached(not_optimal=min(gains) < best)


@reaches(lured=0.2)
@given(irreducible, st.sampled_from([F(9, 10), F(1, 2), F(1, 10)]))
def test_below_the_gap_every_rest_point_is_optimal(model, share):
    """λ and q_0 are only just large enough. The hard case has a poor rest point at λ = 0."""
    gains = sorted({evaluate(model, policy).gain[0] for policy in all_policies(model)})
    gap, known = gains[-1] - gains[-2] if len(gains) > 1 else 1, constants(model)
    discount = max(0.0, 1 - float(0.99 * share * gap / (known.policy_loss(F(0), F(0)) or 1)))
    least_weight = 0.99 * (1 - share) * gap / (known.policy_loss(F(1), F(1)) or 1)
    bound = max(-math.log(least_weight) / 2, 0.01)
    assert known.policy_loss(F(str(discount)), F(math.exp(-2 * bound))) < gap

    def poorest(points):
        return min(evaluate(model, point.policy).gain[0] for point in points)

    assert poorest(rest_points(model, discount, bound)) == gains[-1]
    reached(lured=poorest(rest_points(model, 0.0, bound)) < gains[-1])
