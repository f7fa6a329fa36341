"""The vectors show a sampler that is wrong only at the largest draw, or on a boundary."""

import numpy as np
import pytest

from smdp_ref.oracle.adapters.adapter import CallableAdapter
from smdp_ref.oracle.checking import check
from smdp_ref.oracle.judging import Outcome
from smdp_ref.oracle.rounding import FLOAT32, FLOAT64
from smdp_ref.oracle.vectors import shipped_cases
from tests.oracle import second_opinion
from tests.oracle.slipped_samplers import OVERRUNNING, falling_on_the_last, inclusive

CASES = shipped_cases()
RIGHT_PICK = second_opinion.pick


def checked(operation, function, profile=FLOAT64):
    return check(CallableAdapter({operation: function}), profile, 0, cases=CASES, only=[operation])


@pytest.fixture
def passes_with(monkeypatch):
    """The second opinion picks an action and then a transition. Only one of them is replaced."""

    def passes(operation, action=RIGHT_PICK, outcome=RIGHT_PICK):
        made = []

        def boltzmann(preferences):
            made[:] = [np.exp(preferences - preferences.max())]
            return made[0]

        def pick(weights, draw):
            return (action if made and weights is made[0] else outcome)(weights, draw)

        monkeypatch.setattr(second_opinion, "boltzmann", boltzmann)
        monkeypatch.setattr(second_opinion, "pick", pick)
        return checked(operation, second_opinion.functions(np.float64)[operation]).passed

    return passes


@pytest.mark.parametrize("operation", ["select", "step", "run", "booking_run"])
def test_an_action_past_the_last_shows(passes_with, operation):
    assert passes_with(operation)
    for name, pick in OVERRUNNING.items():
        assert not passes_with(operation, action=pick), name


@pytest.mark.parametrize("operation", ["step", "run", "customers"])
def test_falling_back_on_an_impossible_outcome_shows(passes_with, operation):
    assert passes_with(operation)
    for name, pick in OVERRUNNING.items():
        assert not passes_with(operation, outcome=falling_on_the_last(pick)), name


@pytest.mark.parametrize("operation", ["step", "run", "customers"])
def test_a_draw_on_a_boundary_belongs_to_the_later_outcome(passes_with, operation):
    assert not passes_with(operation, outcome=inclusive)


@pytest.mark.parametrize("is_slipped", [lambda chance: chance == 0, lambda chance: chance > 0])
def test_a_draw_that_equals_the_probability_does_not_cancel(is_slipped):
    def customers(cancel_probabilities, **others):
        raised = [
            np.nextafter(each, 1) if is_slipped(each) else each for each in cancel_probabilities
        ]
        right = second_opinion.functions(np.float64)["customers"]
        return right(cancel_probabilities=[*map(float, raised)], **others)

    assert not checked("customers", customers).passed


@pytest.mark.parametrize(("real", "profile"), [(np.float64, FLOAT64), (np.float32, FLOAT32)])
@pytest.mark.parametrize("operation", ["select", "step", "run", "customers", "booking_run"])
def test_right_code_is_judged_on_each_and_passes(operation, real, profile):
    report = checked(operation, second_opinion.functions(real)[operation], profile)
    assert report.passed
    assert report.count(Outcome.SET_ASIDE) == 0
