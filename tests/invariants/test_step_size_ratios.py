"""The actor learns faster than the critic, and the critic faster than ρ: γ/β and β/α fall.

Assumption A2, Equation (8), for Equation (14) and for each of our schedules. That the limits are 0
is for SymPy to prove; this tests the rules as they run. A2 speaks only of the limit, so a schedule
may keep it and still let a ratio rise at first. None of ours does, in a state with steady visits.

The hard case is a late step, past 2^32, where a counter could wrap or a floor take over. The last
test shows that the check can fail.
"""

import math
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

from smdp_ref.extensions.booking_critic import BEST_SETTINGS
from smdp_ref.extensions.schedules import SCHEDULES, default_settings
from smdp_ref.paper.step_sizes import StepSizes, paper_step_sizes
from tests.reach import reached, reaches

SHIPPED = {**SCHEDULES, "airline": BEST_SETTINGS, "default": default_settings()}
COUNTS = st.builds(lambda digits, first: first * 10**digits, st.integers(0, 11), st.integers(1, 9))
BROKEN = {
    "equal": lambda k: StepSizes(1 / k, 1 / k, 1 / k),
    "proportional": lambda k: StepSizes(1 / k, 0.1 / k, 0.01 / k),
    "actor slowest": lambda k: StepSizes(*reversed(paper_step_sizes(k))),
    "only gamma wrong": lambda k: StepSizes(k**-0.6, k**-0.8, k**-0.7),
}
MORE_THAN_ROUNDING = 1e-9


def assert_the_ratios_fall(earlier, later):
    shrunk = 1 - MORE_THAN_ROUNDING
    assert 0 < later.gamma / later.beta <= shrunk * earlier.gamma / earlier.beta
    assert 0 < later.beta / later.alpha <= shrunk * earlier.beta / earlier.alpha


@pytest.mark.parametrize("name", SHIPPED)
@reaches(late=0.1)
@given(k=COUNTS, visits=st.sampled_from([1, 30, 1500, 12_000]))
def test_the_ratios_of_a2_fall(name, k, visits):
    """From step k to step 2k, in a state that gets a steady share of the steps."""
    rule = SHIPPED[name].schedule()
    k = max(k, visits)
    steps = [math.ceil(F(k * visit, visits)) for visit in range(1, 2 * visits + 1)]
    sizes = [rule(step, "state", 7.0) for step in steps]
    assert_the_ratios_fall(sizes[visits - 1], sizes[-1])
    reached(late=k > 2**32)


@pytest.mark.parametrize("name", BROKEN)
@given(k=st.integers(1, 10**12))
def test_a_schedule_that_breaks_a2_is_detected(name, k):
    with pytest.raises(AssertionError):
        assert_the_ratios_fall(BROKEN[name](k), BROKEN[name](2 * k))
