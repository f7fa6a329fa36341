import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.reach import reached, reaches


def test_a_property_that_misses_its_case_fails():
    @reaches(negative=0.1)
    @given(st.integers(0, 1000))
    def holds(number):
        reached(negative=number < 0)

    with pytest.raises(AssertionError, match=r"too few examples were \['negative'\]"):
        holds()
