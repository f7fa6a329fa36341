"""EMSR-b's protection levels are monotone, and so its booking limits are nested.

Section 5.3. No fewer seats are protected from a cheaper class than from a dearer one. For Poisson
demand that holds as the levels come (Reading 6). For normal demand it holds only after our repair
(Reading 8), as the second test shows. Both lists begin with the cheapest class, so the levels fall
and the limits rise.

The hard cases are many classes with levels that really differ, and raw levels out of order.
"""

from hypothesis import given

from smdp_ref.paper.emsr import emsr_b, protection_levels, raw_protection_levels
from tests.hard_cases import disordered_classes, many_classes
from tests.known_answers import FARES
from tests.reach import reached, reaches


@reaches(many=0.4, falling=0.4)
@given(many_classes())
def test_raw_poisson_levels_are_monotone(classes):
    levels = raw_protection_levels(classes)
    assert levels == sorted(levels, reverse=True)
    assert levels == protection_levels(classes)
    reached(many=len(classes) == 20, falling=len(set(levels)) > 5)


def test_raw_normal_levels_are_not_monotone():
    levels = raw_protection_levels(FARES["not-monotone"].classes)
    assert [round(level, 2) for level in levels] == [5.94, 8.65]
    assert levels != sorted(levels, reverse=True)


@reaches(disordered=0.25, negative=0.1, many=0.3)
@given(disordered_classes())
def test_repaired_normal_levels_are_the_least_monotone_ones(classes):
    raw = raw_protection_levels(classes)
    levels = protection_levels(classes)
    assert levels == sorted(levels, reverse=True)
    assert levels == [max(0, *raw[i:]) for i in range(len(raw))]
    limits = list(emsr_b(classes, capacity=300))
    assert limits == sorted(limits)
    assert limits[0] >= 0
    disordered = raw != sorted(raw, reverse=True)
    reached(disordered=disordered, negative=raw[-1] < 0, many=len(raw) > 19)
