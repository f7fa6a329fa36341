"""As λ tends to 1, every greedy policy of Equation (2) is one that exhaustive search finds best.

Assumption A1 of Section 3.1, which Section 5.4.1 tests in this way. "Near enough to 1" is above
the model's own λ̄ (Reading 5).

For most random models any λ will do, and the claim is empty. The hard case has λ̄ above 0, so the
models are built with an action that tempts a short-sighted learner. The second test shows that λ̄
is not simply set too high.
"""

from fractions import Fraction as F
from itertools import product

from hypothesis import example, given
from hypothesis import strategies as st

from smdp_ref.exact.average import exhaustive_search
from smdp_ref.exact.discounted import solve_discounted
from smdp_ref.exact.threshold import lambda_bar
from smdp_ref.oracle.strategies import far_sighted_smdps, smdps
from tests.hard_cases import mostly, tempting_smdps
from tests.known_answers import MODELS
from tests.reach import reached, reaches
from tests.thresholds import bracket

one_gain = smdps(3, 3).filter(lambda model: len(set(exhaustive_search(model)[0])) == 1)
models = mostly(tempting_smdps(), far_sighted_smdps() | one_gain)
hard_thresholds = reaches(positive=0.4, near_one=0.1, large=0.25)


def threshold(model):
    low, high = bracket(lambda_bar(model))
    reached(positive=high > 0, near_one=low > 0.99, large=high > 0 and len(model.rows) > 4)
    return low, high


def greedy_policies(model, rho, discount):
    """Of Equation (2), with each tie broken in every way."""
    return set(product(*solve_discounted(model, rho, discount).greedy_actions))


@hard_thresholds
@given(models, st.integers(1, 1000))
@example(MODELS["second-rest-point"].model, 500)
def test_above_lambda_bar_every_greedy_policy_is_optimal(model, share):
    _, high = threshold(model)
    gain, optimal_policies = exhaustive_search(model)
    for step in (F(share, 1001), F(1, 10**12), 1 - F(1, 10**12)):
        discount = high + step * (1 - high)
        assert greedy_policies(model, gain[0], discount) <= set(optimal_policies)


@hard_thresholds
@given(models)
def test_a_positive_lambda_bar_is_tight(model):
    low, high = threshold(model)
    gain, optimal_policies = exhaustive_search(model)
    if high > 0:
        assert not greedy_policies(model, gain[0], low) <= set(optimal_policies)
