"""Right implementations pass, and wrong ones fail with the right equation."""

import json
import math
import subprocess
import sys
from decimal import Decimal

import msgspec
import numpy as np
import pytest
from hypothesis import settings

from smdp_ref.oracle import assert_conforms
from smdp_ref.oracle.adapters.adapter import CallableAdapter
from smdp_ref.oracle.checking import check
from smdp_ref.oracle.expectation import Place
from smdp_ref.oracle.judging import Judge, Outcome
from smdp_ref.oracle.known_wrong import MISTAKES
from smdp_ref.oracle.operations import OPERATIONS
from smdp_ref.oracle.operations.equations import Feedback, Select
from smdp_ref.oracle.operations.learner import Run
from smdp_ref.oracle.rounding import FLOAT32, FLOAT64
from smdp_ref.oracle.vectors import shipped_cases, shipped_files
from tests.oracle import second_opinion

CASES = shipped_cases()
RIGHT = second_opinion.functions(np.float64)


def vectors_alone(functions, profile=FLOAT64):
    return check(CallableAdapter(functions), profile, examples=0, cases=CASES)


def judge(call, function):
    return Judge(CallableAdapter({call.name: function}), FLOAT64).judge(call)


@pytest.mark.hypothesis
@pytest.mark.parametrize("real", [np.float64, np.float32])
@pytest.mark.parametrize("operation", OPERATIONS)
def test_a_right_implementation_with_other_arithmetic_passes(operation, real, tmp_path, seed):
    functions = {operation: second_opinion.functions(real)[operation]}
    examples = settings().max_examples // 2
    report = assert_conforms(
        functions, float32=real is np.float32, examples=examples, seed=seed, failures=tmp_path
    )
    vectors = sum(case.call.name == operation for case in CASES)
    assert report.count(Outcome.PASSED) > vectors


def test_single_precision_fails_unless_asked_for():
    report = vectors_alone(second_opinion.functions(np.float32))
    failed = {name for name, tally in report.operations.items() if tally.failures}
    assert failed >= {"boltzmann", "feedback", "step", "run", "backup", "evaluate"}


def scaled(value, factor):
    return [scaled(each, factor) for each in value] if isinstance(value, list) else value * factor


FLOAT_FIELDS = sorted(
    {
        (case.call.name, each.field)
        for case in CASES
        for each in case.call.expect(FLOAT64)
        if each.one_of is None
    }
)


@pytest.mark.parametrize("factor", [1 + 1e-6, 1 - 1e-6])
@pytest.mark.parametrize(("operation", "field"), FLOAT_FIELDS)
def test_one_part_in_a_million_fails(operation, field, factor):
    def nearly(**fields):
        output = msgspec.to_builtins(msgspec.convert(fields, OPERATIONS[operation]).answer())
        return {**output, field: scaled(output[field], factor)}

    failures = vectors_alone({operation: nearly}).operations[operation].failures
    assert {each.field for _, failure in failures for each in failure.differences} == {field}


def test_there_are_enough_different_mistakes():
    assert len({mistake.name for mistake in MISTAKES}) == len(MISTAKES) >= 25


@pytest.mark.parametrize("mistake", MISTAKES, ids=lambda mistake: mistake.name)
def test_the_vectors_alone_catch_a_mistake_at_each_depth_and_name_its_equation(mistake):
    report = vectors_alone(mistake.functions)
    assert not report.passed
    for operation in mistake.functions:
        assert report.operations[operation].smallest()[1].equation == mistake.equation


def test_a_tolerance_follows_the_terms_that_cancel():
    # In floats (1e9 + 0.1) - 1e9 is 0.1 only to seven digits.
    call = Feedback(reward=0.1, time=1, rho=0, discount=0.5, value=1e9, next_value=2e9)
    assert judge(call, lambda **_: 0.1) is Outcome.PASSED
    assert judge(call, lambda **_: 0.1001) is not Outcome.PASSED
    small = Feedback(reward=1e-20, time=1, rho=0, discount=0.5, value=0, next_value=0)
    assert judge(small, lambda **_: 0.0) is not Outcome.PASSED


@pytest.mark.parametrize("draw", [0.5, math.nextafter(0.5, 0)])
def test_a_draw_on_a_boundary_may_go_either_way_but_no_further(draw):
    call = Select([0.0] * 4, draw)
    passed = [a for a in range(4) if judge(call, lambda a=a, **_: a) is Outcome.PASSED]
    assert passed == [1, 2]
    run = Run([[[1.0], [1.0]]], [[[1.0], [2.0]]], [[[1.0], [1.0]]], 0.9, 4, [draw], [0.3])
    assert judge(run, lambda **_: pytest.fail("it was sent")) is Outcome.SET_ASIDE


def test_no_vector_is_set_aside():
    for profile in (FLOAT64, FLOAT32):
        assert vectors_alone(RIGHT, profile).count(Outcome.PASSED) == len(CASES)


def test_a_run_is_cut_down_to_its_first_wrong_step():
    def forgetful(**fields):
        output = RIGHT["run"](**fields)
        return output | {"rho": 0.0} if len(fields["action_draws"]) >= 7 else output

    _, failure = vectors_alone({"run": forgetful}).operations["run"].smallest()
    assert (failure.step, failure.last_agreed_step, failure.equation) == (7, 6, Place.AVERAGE)


def test_the_search_finds_and_shrinks_what_the_vectors_miss(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "smdp_ref.oracle.searching.search.SHRINK_SECONDS", 600
    )  # So on a busy machine too.

    def wrong_when_long(preferences):
        return np.argmax(preferences[:3])

    assert assert_conforms({"greedy": wrong_when_long}, examples=0).passed
    with pytest.raises(
        AssertionError, match=r'Step 7(.|\n)*"preferences": \[0.0, 0.0, 0.0, 0.25\]'
    ):
        assert_conforms({"greedy": wrong_when_long}, failures=tmp_path)
    [saved] = tmp_path.iterdir()
    with pytest.raises(AssertionError, match="expected 3, got 0"):
        assert_conforms({"greedy": wrong_when_long}, replay=saved, failures=tmp_path)
    assert assert_conforms({"greedy": RIGHT["greedy"]}, replay=saved).count(Outcome.PASSED) == 1


def unsupported(**_):
    raise NotImplementedError


@pytest.mark.parametrize("functions", [{}, {"solve": unsupported}])
def test_nothing_checked_is_a_failure(functions):
    with pytest.raises(AssertionError, match="no case was checked: 0 passed"):
        assert_conforms(functions, examples=2)


@pytest.mark.parametrize(
    "answer",
    [math.nan, math.inf, None, "2", True, [2.0], {}, 10**400, 2j, np.array([]), Decimal("sNaN"),
     np.float64],
)  # fmt: skip
def test_an_answer_that_is_no_number_fails(answer, tmp_path):
    with pytest.raises(AssertionError, match=r"feedback differs in Equation \(4\)"):
        assert_conforms({"feedback": lambda **_: answer}, examples=0, failures=tmp_path)


def test_an_answer_in_decimals_is_a_number():
    def feedback(**fields):
        return second_opinion.feedback(**{name: Decimal(x) for name, x in fields.items()})

    assert assert_conforms({"feedback": feedback}, examples=5).passed


def test_an_error_is_compared_by_its_code():
    def other_code(**fields):
        try:
            RIGHT["validate_fares"](**fields)
        except second_opinion.RefusalError:
            raise second_opinion.RefusalError("invalid_number") from None

    stored = json.loads(shipped_files()["validate_fares.json"])["cases"]
    refused = [case for case in stored if case["expected"][0]["one_of"] == ["invalid_fares"]]
    assert vectors_alone({"validate_fares": other_code}).failed == len(refused) >= 4


def test_a_misspelt_name_is_not_skipped(tmp_path):
    with pytest.raises(AssertionError, match="no operation 'softmax'"):
        assert_conforms({"softmax": RIGHT["boltzmann"], "greedy": RIGHT["greedy"]})
    with pytest.raises(AssertionError, match="no output 'biases'"):
        assert_conforms({"evaluate": lambda **_: {"biases": []}}, failures=tmp_path)


INPUTS_OF_A_SEED = """
import hashlib, sys
from smdp_ref import assert_conforms
for name in sys.argv[2:]:
    __import__(name)
seen = []
def greedy(preferences):
    seen.append(preferences)
    return preferences.index(max(preferences))
assert_conforms({"greedy": greedy}, seed=int(sys.argv[1]), examples=300)
print(len(seen), hashlib.sha256(repr(seen).encode()).hexdigest())
"""


def test_a_seed_fixes_the_inputs_whatever_else_is_imported(tmp_path):
    (tmp_path / "unrelated.py").write_text(f"NUMBERS = {[*range(101, 400, 7)]}")

    def inputs(*words):
        command = [sys.executable, "-c", INPUTS_OF_A_SEED, *words]
        return subprocess.check_output(command, cwd=tmp_path)

    assert inputs("3") == inputs("3", "unrelated") != inputs("4")
