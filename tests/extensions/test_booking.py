import math
from types import SimpleNamespace

import pytest
from scipy import integrate

from smdp_ref.extensions.baselines import tuned_limits, weighted_limits
from smdp_ref.extensions.booking_critic import expected_shows, pace_observer
from smdp_ref.paper.published import SYSTEMS

AIRLINE = SYSTEMS["3-FS1a"].airline  # Its protection levels are 42 and 12.


def cabin(sold, days_left):
    return SimpleNamespace(sold=sold, days_left=days_left)


def test_weighted_limits_by_hand():
    # q = 0.7·0.1 + 0.2·0.2 + 0.1·0.3 = 0.14, and 100 / 0.86 = 116.3
    assert weighted_limits(AIRLINE) == [74, 104, 116]


@pytest.mark.parametrize("peak", [0, 37, 100, 109, 400])
def test_tuning_climbs_to_the_peak(peak):
    limits = tuned_limits(AIRLINE, lambda limits: -abs(limits[-1] - peak))
    assert limits == [max(peak - 42, 0), max(peak - 12, 0), peak]


def test_expected_shows_against_the_integral():
    # Of those who booked on day s, 70% never cancel, and 30% do so evenly until day 100.
    held = integrate.quad(lambda s: 0.7 + 0.3 * 40 / (100 - s), 0, 60)[0] / 60
    assert expected_shows(AIRLINE, cabin([0, 0, 10], 40)) == pytest.approx(10 * 0.7 / held)
    assert expected_shows(AIRLINE, cabin([10, 10, 10], 100)) == pytest.approx(9 + 8 + 7)
    assert expected_shows(AIRLINE, cabin([10, 10, 10], 0)) == pytest.approx(30)


@pytest.mark.parametrize(
    ("sold", "days_left", "period", "lead"),
    [
        (0, 100, 3, -8),  # (85 - 100) / 2
        (0, 25, 2, math.floor(-2 * math.sqrt(26))),  # cut off at two deviations
        (101, 0, 0, 1),
        (150, 0, 0, 2),
    ],
)
def test_pace_states_by_hand(sold, days_left, period, lead):
    assert pace_observer(AIRLINE)(1, cabin([sold, 0, 0], days_left)) == (1, period, lead)
