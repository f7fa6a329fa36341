"""The solvers' inputs show small slips, whatever narrowing they go through.

Every check has the vectors, so a slip that they show fails on any seed. The search shows each
slip too, but a narrowed solver can meet too few of the inputs that do on a single seed.
"""

from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest

from smdp_ref import assert_conforms
from smdp_ref.oracle.adapters.adapter import CallableAdapter
from smdp_ref.oracle.judging import Failure, Judge, Outcome
from smdp_ref.oracle.rounding import FLOAT64
from smdp_ref.oracle.searching.search import search
from smdp_ref.oracle.vectors import shipped_cases
from tests.oracle import second_opinion
from tests.oracle.slipped_solvers import (
    chosen,
    coarse,
    discounted_iteration,
    discounting,
    has_unit_rewards,
    is_dense,
    is_narrowest,
    means,
    policy_iteration,
    relative_value_iteration,
    taking,
)

SOURCES = ["vectors", pytest.param("search", marks=pytest.mark.thorough)]
ANY_KIND = [is_dense, is_narrowest, has_unit_rewards]
RIGHT = {"solve": policy_iteration, "solve_discounted": discounted_iteration}


@cache
def inputs(operation, source):
    """The vectors, or what the search draws from five seeds."""
    if source == "vectors":
        return [case.call for case in shipped_cases() if case.call.name == operation]
    drawn = []

    def keep(call):
        drawn.append(call)
        return Outcome.PASSED

    for seed in range(5):
        search(operation, keep, 100, seed)
    return drawn


def first_failure(operation, source, takes, solver, **stated):
    adapter = CallableAdapter({operation: taking(takes, solver)})
    judge = Judge(adapter, replace(FLOAT64, stated=stated))
    for call in inputs(operation, source):
        verdict = judge.judge(call)
        if isinstance(verdict, Failure):
            return verdict
        assert verdict is Outcome.PASSED
    return None


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("takes", ANY_KIND)
@pytest.mark.parametrize("operation", RIGHT)
def test_policy_iteration_needs_its_rule_for_ties(operation, takes, source):
    assert first_failure(operation, source, takes, RIGHT[operation]) is None
    failure = first_failure(operation, source, takes, partial(RIGHT[operation], margin=None))
    assert failure.message == "policy iteration did not stop"


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("discount", [0.9999, 0.999999])
@pytest.mark.parametrize(
    ("takes", "accuracy"), [(is_dense, 0.01), (is_narrowest, 0.1), (has_unit_rewards, 0)]
)
def test_discounting_loses_more_than_the_stated_accuracy(takes, accuracy, discount, source):
    """With rewards from 0 to 1 and a chain that mixes fast, it really is within 0.01."""
    failure = first_failure("solve", source, takes, discounting(discount), gain=accuracy)
    assert failure.differences[0].loss > accuracy


@pytest.mark.parametrize(
    ("options", "ruled_out"),
    [
        ({}, 0.9999999),
        ({"tolerance": {"gain": 1e-12}}, 0.9999999),
        ({"tolerance": {"gain": 1e-4}}, 0.9999999),
        ({"tolerance": {"gain": 0.1}}, 0.999999),
        ({"float32": True}, 0.9999),
        ({"float32": True, "tolerance": {"gain": 1e-3}}, 0.9999),
    ],
)
def test_a_pass_names_a_discount_that_does_fail(options, ruled_out, tmp_path):
    def checked(solver):
        functions = {"solve": taking(is_dense, solver)}
        return assert_conforms(functions, examples=0, failures=tmp_path, **options)

    assert f"rules out a discount of {ruled_out} or less" in str(checked(policy_iteration))
    with pytest.raises(AssertionError, match="solve differs in Equation"):
        checked(discounting(ruled_out))


def test_no_accuracy_is_so_fine_that_the_rewards_vanish():
    for operation, solver in RIGHT.items():
        slipped = coarse(solver, "probabilities", 1)
        assert first_failure(operation, "vectors", is_dense, slipped, gain=1e-40, values=1e-40)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize(
    ("operation", "field", "takes"),
    [
        *((operation, "rewards", takes) for operation in RIGHT for takes in ANY_KIND),
        *((operation, "probabilities", is_narrowest) for operation in RIGHT),
        *((operation, "times", is_dense) for operation in RIGHT),
        ("solve_discounted", "rho", is_dense),
        ("solve_discounted", "discount", is_narrowest),
    ],
)
@pytest.mark.parametrize("places", [2, 4])
def test_a_policy_alone_shows_a_field_with_few_decimals(places, operation, field, takes, source):
    failure = first_failure(operation, source, takes, coarse(RIGHT[operation], field, places))
    assert failure.differences[0].field == "policy"


@pytest.mark.parametrize("source", SOURCES)
def test_value_iteration_can_settle_on_every_input(source):
    def takes(times, **rest):
        return is_dense(**rest) and (np.concatenate(times) == 1).all()

    assert first_failure("solve", source, takes, relative_value_iteration) is None


@pytest.mark.parametrize("source", SOURCES)
def test_the_gain_of_a_state_that_can_stay_transient_is_checked(source):
    def solve(**model):
        """It looks one move ahead, and from there on weights the classes by their times."""
        policy, _ = second_opinion.solve(**model)
        moves, reward, time = chosen(means(**model), policy)
        limit = np.linalg.matrix_power((moves + np.eye(len(moves))) / 2, 2**20)
        return policy, moves @ (limit @ reward / (limit @ time))

    solver = second_opinion.in_precision(np.float64, solve)
    failure = first_failure("solve", source, lambda **_: True, solver, gain=1e-6)
    assert failure.differences[0].field == "gain"


def test_the_time_of_an_impossible_transition_may_be_anything():
    def validate_model(times, **others):
        if any(min(row) <= 0 for own in times for row in own):
            raise second_opinion.RefusalError("non_positive_time")
        return second_opinion.functions(np.float64)["validate_model"](times=times, **others)

    failure = first_failure("validate_model", "vectors", lambda **_: True, validate_model)
    assert failure.differences[0].expected == [None]
