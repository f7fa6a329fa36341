"""The Boltzmann probabilities of a state's actions lie in [0, 1] and sum to 1.

Section 3.2, Step 2.

The tolerance is derived from the roundings, not tried out. The hard case is dozens of actions with
close preferences, where every term counts. The written examples would overflow a plain exp.
"""

import math

from hypothesis import example, given

from smdp_ref.paper.updates import boltzmann_probabilities
from tests.hard_cases import any_preferences
from tests.reach import reached, reaches


@reaches(dozens=0.25)
@given(any_preferences)
@example([800.0, 1.0, 1.0])
@example([1.7e308, -1.7e308])
def test_boltzmann_probabilities_sum_to_one(preferences):
    probabilities = boltzmann_probabilities(preferences)
    # One rounding for each addition and one for the division.
    assert abs(math.fsum(probabilities) - 1) <= (len(preferences) + 1) * 2**-53
    # A weight is never more than the sum of the weights, so the range needs no slack.
    assert 0 <= min(probabilities) <= max(probabilities) <= 1
    reached(dozens=len(preferences) > 23)
