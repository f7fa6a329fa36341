"""Variants that keep an invariant pass, and those that break one fail on that very invariant."""

import re

import numpy as np
import pytest

from smdp_ref import SmdpRefError, assert_conforms, assert_invariants
from smdp_ref.oracle.adapters.adapter import CallableAdapter
from smdp_ref.oracle.invariants.invariant import NO_ANSWER
from smdp_ref.oracle.invariants.question import INVARIANTS, check_invariants
from smdp_ref.oracle.judging import Outcome
from smdp_ref.oracle.rounding import FLOAT32, FLOAT64
from tests.oracle import second_opinion
from tests.oracle.variants import BREAKING, KEEPING

# Seed None is a short search, for the quick suite.
SEEDS = [None, *(pytest.param(seed, marks=pytest.mark.thorough) for seed in range(5))]
BREAKS = {name: pair for group in BREAKING.values() for name, pair in group.items()}


@pytest.fixture(autouse=True)
def brief_shrinking(monkeypatch, tmp_path):
    monkeypatch.setattr("smdp_ref.oracle.searching.search.SHRINK_SECONDS", 0.1)
    monkeypatch.chdir(tmp_path)


def functions_of(pair, real=np.float64):
    operation, function = pair
    return {operation: second_opinion.in_precision(real, function)}


def checked(pair, seed, real=np.float64, short=15):
    profile = FLOAT32 if real is np.float32 else FLOAT64
    examples = short if seed is None else 100
    report = check_invariants(
        CallableAdapter(functions_of(pair, real)), profile, examples, seed or 0
    )
    return report, report.operations[pair[0]]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("real", [np.float64, np.float32])
@pytest.mark.parametrize("name", KEEPING)
def test_a_variant_that_keeps_an_invariant_passes(name, real, seed):
    report, tally = checked(KEEPING[name], seed, real)
    assert report.passed, tally.every_failure()[:1]
    assert tally.outcomes[Outcome.PASSED] >= (7 if seed is None else 50)
    if name != "no times and no ρ":  # A hard input has unequal times.
        assert tally.hard >= (1 if seed is None else 10)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", BREAKS)
def test_a_break_fails_with_a_counter_example(name, seed):
    report, tally = checked(BREAKS[name], seed, short=50)
    assert not report.passed
    assert NO_ANSWER not in {each.equation for each in tally.every_failure()}
    assert tally.failures


def test_each_invariant_has_breaks():
    assert [each.name for each in INVARIANTS] == list(BREAKING)
    for invariant in INVARIANTS:
        assert {operation for operation, _ in BREAKING[invariant.name].values()} == set(
            invariant.searched
        )


@pytest.mark.parametrize("name", ["totals that forget", "powers of k", "a temperature of 2"])
def test_a_variant_that_passes_is_not_the_reference(name):
    with pytest.raises(AssertionError, match="differs in"):
        assert_conforms(functions_of(KEEPING[name]), examples=0)


@pytest.mark.parametrize("real", [np.float64, np.float32])
def test_the_second_opinion_keeps_all_five(real):
    report = assert_invariants(
        second_opinion.functions(real), float32=real is np.float32, examples=20
    )
    assert {name for name, tally in report.operations.items() if not tally.hard} == {"run"}


def test_a_chain_is_replayed_on_the_mended_codes_own_outputs():
    with pytest.raises(AssertionError) as failure:
        assert_invariants(functions_of(BREAKS["the old T"]), examples=0)
    # Two rewards of 6 over one time of 4 give R / T = 3, so ρ = 0.1 × 1.35 + 0.9 × 3.
    assert re.search(r"after step 2, ρ is 2\.83\d*, and Q is only 1\.5\n", str(failure.value))
    [path] = re.findall(r"assert_invariants\(\.\.\., replay='(.*)'\)", str(failure.value))
    with pytest.raises(AssertionError, match="BROKEN on 1 of 1 inputs"):
        assert_invariants(functions_of(BREAKS["the old T"]), replay=path)
    assert assert_invariants(functions_of(KEEPING["totals that forget"]), replay=path).passed


@pytest.mark.parametrize(
    ("functions", "shown"),
    [
        ({}, "FAIL, as no case was checked"),
        ({"greedy": max}, "not checked, as it needs the operation step_sizes"),
        ({"boltzmann": lambda preferences: []}, "must be a list of 1, not a list of 0"),
        ({"boltzmann": lambda preferences: 1 / 0}, 'gave the error "ZeroDivisionError"'),
        ({"step_sizes": lambda k: (1 // k, 1 // k, 1 // k)}, "with α and β above 0"),
        ({"average_reward": lambda **_: (0, -1, 0)}, "its total_time cannot be used: -1"),
        ({"average_reward": lambda **_: (np.inf, 1, 0)}, "its total_reward cannot be used"),
        ({"average_reward": lambda **_: (0, 1, np.nan)}, "ρ is nan"),
        ({"step": lambda **_: (5, [[0]], [0], 0, 1, 0)}, "its state cannot be used: 5"),
        ({"solve": lambda times, **_: [7] * len(times)}, "its policy cannot be used"),
    ],
)
def test_what_cannot_be_held_to_an_invariant_fails_and_says_why(functions, shown):
    with pytest.raises(AssertionError, match=re.escape(shown)):
        assert_invariants(functions, examples=20)


def test_an_offered_operation_must_answer():
    def declines(**_):
        raise NotImplementedError

    with pytest.raises(AssertionError, match="emsr is offered, but every input was declined"):
        assert_invariants(functions_of(KEEPING["powers of k"]) | {"emsr": declines}, examples=2)


def test_an_operation_without_an_invariant_is_bad_input():
    with pytest.raises(SmdpRefError, match="no invariant is checked through greedy"):
        check_invariants(CallableAdapter({}), only=["greedy"])
