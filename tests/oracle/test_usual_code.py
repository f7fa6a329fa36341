"""No right implementation of the usual kind fails, in either precision."""

from functools import partial

import numpy as np
import pytest

from smdp_ref import assert_conforms
from smdp_ref.oracle.judging import Outcome
from tests.oracle import usual_code
from tests.oracle.second_opinion import in_precision

# Seed None is a short search, for the quick suite.
SEEDS = [None, *(pytest.param(seed, marks=pytest.mark.thorough) for seed in range(5))]
RULES = [(np.float64, 1e-12), (np.float64, 1e-6), (np.float32, 1e-3), (np.float32, 1e-5)]

pytestmark = [pytest.mark.parametrize("search_seed", SEEDS), pytest.mark.filterwarnings("error")]


@pytest.fixture
def passes(tmp_path, search_seed):
    def check(operation, function, real, **options):
        examples = 5 if search_seed is None else 100
        report = assert_conforms(
            {operation: in_precision(real, function)}, float32=real is np.float32,
            examples=examples, seed=search_seed or 0, failures=tmp_path, **options,
        )  # fmt: skip
        return report.count(Outcome.PASSED) >= examples

    return check


@pytest.mark.parametrize("real", [np.float64, np.float32])
@pytest.mark.parametrize("name", usual_code.DIRECT)
def test_a_direct_method_passes(passes, name, real):
    assert passes(*usual_code.DIRECT[name], real)


@pytest.mark.parametrize(("real", "epsilon"), RULES)
@pytest.mark.parametrize("name", usual_code.ITERATIVE)
def test_an_iteration_can_meet_the_rule_that_it_states(passes, name, real, epsilon):
    operation, function, field = usual_code.ITERATIVE[name]
    assert passes(operation, partial(function, epsilon), real, tolerance={field: epsilon})


@pytest.mark.parametrize(
    "solve", [usual_code.relative_value_iteration, usual_code.aperiodic_iteration]
)
def test_a_rule_that_is_finer_than_our_own_need_not_be_stated(passes, solve):
    assert passes("solve", partial(solve, 1e-12), np.float64)


@pytest.mark.parametrize("real", [np.float64, np.float32])
def test_a_linear_program_passes(passes, real):
    assert passes("solve", usual_code.linear_program, real, tolerance={"gain": 1e-5})
