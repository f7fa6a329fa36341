"""What the learner would earn if ρ were held still and P and V settled, as `predict` finds it."""

import math
from fractions import Fraction

from smdp_ref.extensions.rest_points import prediction_load
from smdp_ref.extensions.resting.results import Prediction
from smdp_ref.paper.critic import Settings
from smdp_ref.paper.errors import TooLargeError
from smdp_ref.paper.model import SMDP, expected_time
from smdp_ref.study.diagnosis import quick_prediction


def prediction_through(rho: float, model: SMDP, settings: Settings[float]) -> Prediction | None:
    """A prediction whose levels reach to `rho`. None if the model is too big.

    The search covers only the ρ that some action earns, and an early estimate may lie outside
    those. So the model gets one more state, which earns `rho` and which no run can reach.
    """
    if prediction_load(model) > 1:
        return None
    time = expected_time(model.rows[0][0])
    unreached = [[(len(model.rows), 1, Fraction(rho) * time, time)]]
    try:
        widened = SMDP([*model.rows, unreached])
    except TooLargeError:  # That reward is outside the range of a model's numbers.
        return None
    return quick_prediction(widened, settings)


def settled_gain(found: Prediction, rho: float) -> float | None:
    """None if that is not one number: actions tie at `rho`, or runs end in different classes."""
    levels = [each for each in found.levels if each.start <= rho <= each.end]
    low = min(each.low for each in levels)
    high = max(each.high for each in levels)
    return low if math.isclose(low, high) else None
