"""The checker, measured by a sweep: no small slip passes a default check, and all right code does.

Code that answers every input is always asked the same ones. So each default check is run once, on
the reference, and its calls are then put to each slip until one is answered wrongly. A slip must
show in the search alone, which has not been fitted to it as a vector could be.
"""

import json
from functools import cache

import numpy as np
import pytest

from smdp_ref.oracle.adapters.adapter import CallableAdapter
from smdp_ref.oracle.checking import check
from smdp_ref.oracle.judging import Failure, Judge, Outcome
from smdp_ref.oracle.operations import OPERATIONS
from smdp_ref.oracle.operations.base import real_fields
from smdp_ref.oracle.rounding import FLOAT32, FLOAT64
from smdp_ref.oracle.vectors import shipped_cases
from tests.oracle import second_opinion
from tests.oracle.small_slips import CANNOT_MATTER, COARSE, SMALL, reference

SEEDS = range(5)
QUICK = {"select", "greedy", "emsr", "customers", "feedback"}
CASES = shipped_cases()


def on_five_seeds(test):
    """`make test` takes one seed of a few operations."""
    every = [
        pytest.param(name, seed, marks=[] if name in QUICK and seed == 0 else pytest.mark.thorough)
        for name in OPERATIONS
        for seed in SEEDS
    ]
    return pytest.mark.parametrize(("operation", "search_seed"), every)(test)


class Recording(CallableAdapter):
    def __init__(self, functions):
        super().__init__(functions)
        self.calls = []

    def ask(self, call):
        if call not in self.calls[-1:]:
            self.calls.append(call)
        return super().ask(call)


@cache
def searched(operation, seed):
    adapter = Recording({operation: reference(operation)})
    assert check(adapter, seed=seed, cases=[], only=[operation]).passed
    return adapter.calls


def is_a_wrong_answer(verdict):
    """A crash or a NaN, as from a time rounded to 0, is too easy to count."""
    if not isinstance(verdict, Failure):
        return False
    if verdict.call.name.startswith("validate"):
        return True
    output = json.dumps(verdict.reply.output)
    return verdict.reply.error is None and "NaN" not in output and "Infinity" not in output


def passing(slips, operation, calls):
    """The names of this operation's slips that none of these calls shows."""
    unseen = []
    for (own, name), function in slips.items():
        if own == operation:
            judge = Judge(CallableAdapter({operation: function}), FLOAT64)
            if not any(is_a_wrong_answer(judge.judge(call)) for call in calls):
                unseen.append(name)
    return unseen


@on_five_seeds
def test_no_small_slip_passes_the_search(operation, search_seed):
    assert passing(COARSE | SMALL, operation, searched(operation, search_seed)) == []


@pytest.mark.parametrize(
    "operation",
    [pytest.param(x, marks=[] if x in QUICK else pytest.mark.thorough) for x in OPERATIONS],
)
def test_no_coarse_version_passes_the_vectors(operation):
    calls = [case.call for case in CASES if case.call.name == operation]
    assert passing(COARSE, operation, calls) == []


def test_the_sweep_can_miss():
    assert passing({("greedy", "right"): reference("greedy")}, "greedy", searched("greedy", 0))
    round_inputs = [case.call for case in CASES if case.id == "feedback/plain"]
    assert "reward to two decimals" in passing(COARSE, "feedback", round_inputs)


def test_only_real_fields_are_excused():
    for operation, field in CANNOT_MATTER:
        assert field in real_fields(OPERATIONS[operation])


@pytest.mark.thorough
@on_five_seeds
@pytest.mark.parametrize(("real", "profile"), [(np.float64, FLOAT64), (np.float32, FLOAT32)])
def test_right_code_passes_and_next_to_nothing_is_set_aside(operation, search_seed, real, profile):
    adapter = CallableAdapter(second_opinion.functions(real))
    report = check(adapter, profile, seed=search_seed, cases=CASES, only=[operation])
    assert report.passed
    assert report.count(Outcome.SET_ASIDE) <= 1
