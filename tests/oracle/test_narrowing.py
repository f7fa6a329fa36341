"""The check meets code that takes only some inputs, and stays hard while it does."""

from collections import Counter
from random import Random

import msgspec
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from smdp_ref import SmdpRefError, assert_conforms
from smdp_ref.oracle.adapters.adapter import CallableAdapter
from smdp_ref.oracle.checking import check
from smdp_ref.oracle.inputs import CALLS
from smdp_ref.oracle.judging import Judge, Outcome
from smdp_ref.oracle.large import FAMILIES
from smdp_ref.oracle.large.growing import Growth, Reach
from smdp_ref.oracle.narrowing import NARROWINGS
from smdp_ref.oracle.reports.reporting import report_content, report_lines
from smdp_ref.oracle.rounding import FLOAT64
from tests.oracle import second_opinion

RIGHT = second_opinion.functions(np.float64)
WHOLE = "whole fares and penalties"


def only(operation, takes, function=None, seen=None):
    def glue(**fields):
        if not takes(**fields):
            raise NotImplementedError
        if seen is not None:
            seen.append(fields)
        return (function or RIGHT[operation])(**fields)

    return {operation: glue}


def is_whole(*numbers):
    return all(each % 1 == 0 for each in numbers)


def is_mdp(times, **_):
    return len({len(own) for own in times}) == 1 and (np.array(times) == 1).all()


def chain(probabilities, policy):
    return np.array([probabilities[i][a] for i, a in enumerate(policy)])


def is_regular(probabilities, policy, **_):
    return (np.linalg.matrix_power(chain(probabilities, policy), 16) > 0).all()


def is_unichain(probabilities, policy, **_):
    moves = chain(probabilities, policy)
    return (np.linalg.matrix_power(moves + np.eye(len(moves)), 8) > 0).all(0).any()


def covers(report):
    [own] = report_content(report, str)["covers"].values()
    return own["narrowed_to"]


@pytest.mark.parametrize(
    ("operation", "takes", "words"),
    [
        ("solve", is_mdp, ["the same actions in every state, and two or more", "equal times"]),
        ("step", lambda times, **_: {*map(len, times)} == {2}, ["two actions"]),
        ("run", lambda times, **_: len(times) > 1, ["two states or more"]),
        ("backup", lambda discount, **_: discount == 1, ["λ = 1"]),
        (
            "backup",
            lambda rewards, **_: all(len({*row}) == 1 for own in rewards for row in own),
            ["rewards that do not depend on the next state"],
        ),
        ("emsr", lambda sds, **_: not sds, ["Poisson demand"]),
        ("emsr", lambda sds, fares, **_: sds and len(fares) == 2, ["normal demand", "two classes"]),
        ("validate_fares", lambda sds, **_: sds, ["normal demand"]),
        ("customers", lambda cancel_probabilities, **_: not any(cancel_probabilities),
         ["no cancellations"]),
        ("flight", lambda capacity, booking_limits, **_: max(booking_limits) <= capacity,
         ["no overbooking"]),
        ("booking_run", lambda cancellations, horizon, **_:
         all(when > horizon for own in cancellations for when in own), ["no cancellations"]),
        ("feedback", lambda time, discount, **_: time == discount == 1, ["a time of 1", "λ = 1"]),
        ("critic", lambda reward, **_: 0 <= reward <= 1, ["rewards from 0 to 1"]),
        ("average_reward", lambda time, total_time, **_: time == 1 and total_time % 1 == 0,
         ["a time of 1"]),
        ("step", lambda bound, discount, **_: (bound, discount) == (100, 0.99),
         ["q_0 = 100", "λ = 0.99"]),
        ("emsr", lambda fares, **_: is_whole(*fares), [WHOLE]),
        ("validate_fares", lambda fares, **_: is_whole(*fares), [WHOLE]),
        ("revenue_index", lambda fares, divisor, **_: is_whole(*fares, divisor),
         [WHOLE, "a whole divisor"]),
        ("flight", lambda cancel_penalties, bump_penalty, horizon, **_:
         is_whole(*cancel_penalties, bump_penalty, horizon), [WHOLE, "a whole horizon"]),
        ("booking_rewards", lambda timing, **_: timing == "booking",
         ["bumping charged at booking"]),
        ("booking_run", lambda timing, fares, **_: timing == "departure" and len(fares) == 2,
         ["two classes", "bumping charged at departure"]),
    ],
)  # fmt: skip
def test_every_input_is_answered_and_the_report_says_of_what_kind(operation, takes, words):
    report = assert_conforms(only(operation, takes), examples=30)
    tally = report.operations[operation]
    assert tally.answered == tally.asked > 30
    assert [each for each in covers(report) if each in words] == words
    assert len(covers(report)) <= len(words) + 1
    assert any(words[-1] in line for line in report_lines(report, str))


def test_code_may_refuse_a_discount_of_1_as_it_is_outside_the_paper():
    def feedback(reward, discount, **others):
        if discount == 1:
            raise ValueError("λ must be below 1")
        if others["rho"] < 0:
            raise NotImplementedError
        return RIGHT["feedback"](reward=reward, discount=discount, **others)

    report = check(CallableAdapter({"feedback": feedback}), only=["feedback"])
    assert report.passed
    assert report.count(Outcome.UNSUPPORTED) > 10


@pytest.mark.parametrize("operation", ["actor", "step"])
def test_the_projection_is_still_reached_at_one_bound(operation):
    def unprojected(**fields):
        return RIGHT[operation](**fields | {"bound": 1e300})

    functions = only(operation, lambda bound, **_: bound == 100, unprojected)
    tally = check(CallableAdapter(functions), only=[operation], cases=[]).operations[operation]
    assert len(tally.every_failure()) > 20


def test_no_more_is_taken_away_than_must_be():
    seen = []
    report = assert_conforms(only("evaluate", is_regular, seen=seen))
    assert "regular chains" in covers(report)
    timed = [x for x in seen if len({t for own in x["times"] for row in own for t in row}) > 1]
    assert len(timed) > len(seen) / 2
    assert any((chain(x["probabilities"], x["policy"]) == 0).any() for x in seen)

    seen.clear()
    assert covers(assert_conforms(only("evaluate", is_unichain, seen=seen))) == [
        "one recurrent class"
    ]
    chains = [chain(x["probabilities"], x["policy"]) for x in seen]
    assert sum(np.isclose(np.linalg.eigvals(each), -1).any() for each in chains) > 5
    assert sum((each.sum(0) == 0).any() for each in chains) > 5


def myopic(probabilities, rewards, times):
    return (np.array(probabilities) * rewards).sum(2).argmax(1)


@pytest.mark.parametrize("seed", range(3))
def test_the_narrowest_models_catch_a_myopic_solver_and_shrink_in_kind(seed, monkeypatch):
    monkeypatch.setattr("smdp_ref.oracle.searching.search.SHRINK_SECONDS", 0.5)

    def takes(probabilities, **rest):
        return is_mdp(**rest) and (np.array(probabilities) > 0).all()

    adapter = CallableAdapter(only("solve", takes, myopic))
    tally = check(adapter, seed=seed, cases=[], only=["solve"]).operations["solve"]
    assert len(tally.further) >= 10
    call = tally.smallest()[1].call
    assert takes(probabilities=call.probabilities, times=call.times)


def test_a_pass_on_under_half_says_so_first():
    functions = only("emsr", lambda capacity, **_: capacity <= 30)
    with pytest.warns(UserWarning, match=r"under half .* \(emsr \d+ of 114\)"):
        report = assert_conforms(functions)
    assert [*report_lines(report, str)][-1].startswith("PASS, but under half of the inputs")
    assert report_content(report, str)["under_half_answered"] == ["emsr"]


@pytest.mark.parametrize(("what", "reach"), [("seats", 9), ("fare classes", None)])
def test_a_large_case_is_narrowed_but_not_in_what_makes_it_large(what, reach):
    [family] = [each for each in FAMILIES if each[:2] == ("emsr", what)]
    judge = Judge(CallableAdapter(only("emsr", lambda fares, **_: len(fares) == 2)), FLOAT64)
    found, outcomes = Reach(what), Counter()
    assert Growth(judge, 0, None).climb(family._replace(sizes=[9]), found, outcomes) is None
    assert (found.agrees_up_to, outcomes[Outcome.PASSED]) == (reach, 2 if reach else 0)


def refusal(call):
    try:
        call.answer()
    except SmdpRefError as error:
        return error.code
    return None


@pytest.mark.parametrize("operation", CALLS)
@settings(max_examples=settings().max_examples // 2)
@given(data=st.data())
def test_narrowings_bring_no_fault_of_their_own(operation, data):
    call = data.draw(CALLS[operation])[-1]
    before = refusal(call)
    for each in NARROWINGS:
        if data.draw(st.booleans()):
            call = each.apply(call)
            assert refusal(msgspec.convert(msgspec.to_builtins(call), type(call))) in (None, before)


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: f"{family.operation}/{family.what}")
def test_a_large_case_stays_valid_through_every_narrowing(family):
    call = family.build(family.sizes[len(family.sizes) // 5], Random(0), FLOAT64)[-1]
    before = refusal(call)
    for each in NARROWINGS:
        if (smaller := each.apply(call)) != call:
            assert refusal(smaller) in (None, before)
            call = smaller
