"""How a solver's answer is judged, on models that are worked by hand."""

from dataclasses import replace
from random import Random

import msgspec
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from smdp_ref import SMDP, SmdpRefError
from smdp_ref.oracle.adapters.adapter import CallableAdapter
from smdp_ref.oracle.inputs import planted
from smdp_ref.oracle.judging import Judge, Outcome
from smdp_ref.oracle.large import models
from smdp_ref.oracle.narrowing.models import NARROWINGS
from smdp_ref.oracle.operations.base import ModelCall, dense_arrays
from smdp_ref.oracle.operations.discounted import SolveDiscounted
from smdp_ref.oracle.operations.solvers import Evaluate, Solve
from smdp_ref.oracle.rounding import FLOAT64
from smdp_ref.oracle.vectors import shipped_cases

ARMS = dense_arrays(SMDP([[[(0, 1, 5, 1)], [(0, 1, 4.99, 1)], [(0, 1, 4.9, 1)]]]))
# J = (5 - 1) / (1 - 1/2) = 8, and the regrets are 0, 0.01 and 0.1.
DISCOUNTED = SolveDiscounted(*ARMS, 1, 0.5)
TIED = dense_arrays(SMDP([[[(0, 1, 5, 1)], [(0, 1, 10, 2)]]]))


def judged(call, answer, **accuracy):
    adapter = CallableAdapter({call.name: lambda **_: answer})
    return Judge(adapter, replace(FLOAT64, **accuracy)).judge(call)


@pytest.mark.parametrize(
    ("call", "accuracy", "right", "wrong"),
    [
        (DISCOUNTED, {}, [0], [1]),
        (DISCOUNTED, {}, ([0], [8]), ([0], [8.000001])),
        (DISCOUNTED, {}, [0], [3]),
        (DISCOUNTED, {}, [0], {"values": [8]}),
        (DISCOUNTED, {"stated": {"values": 0.006}}, ([1], [8.005]), ([1], [8.007])),
        (DISCOUNTED, {"stated": {"values": 0.049}}, [1], [2]),
        (DISCOUNTED, {"stated": {"gain": 1}}, [0], [1]),
        (DISCOUNTED, {"relative": {"values": 0.006}}, [1], [2]),
        (Solve(*ARMS), {"relative": {"gain": 0.0021}}, [1], [2]),
        (Solve(*ARMS), {"relative": {"gain": 0.0019}}, [0], [1]),
    ],
)
def test_an_accuracy_carries_over_to_the_policy_and_no_further(call, accuracy, right, wrong):
    assert judged(call, right, **accuracy) is Outcome.PASSED
    assert judged(call, wrong, **accuracy).differences


def test_a_wrong_discounted_policy_is_shown_with_the_value_that_it_loses():
    assert judged(DISCOUNTED, [2]).differences[0].loss == pytest.approx(8 - 3.9 / 0.5)


def test_any_greedy_policy_passes_where_there_are_too_many_to_list():
    ring = SMDP([[[((i + 1) % 8, 1, reward, 1)] for reward in (2, 2, 1)] for i in range(8)])
    call = SolveDiscounted(*dense_arrays(ring), 0, 0.5)
    assert judged(call, ([1, 0] * 4, [4] * 8)) is Outcome.PASSED
    assert judged(call, [1] * 7 + [2]).differences


@pytest.mark.parametrize(
    ("call", "accuracy", "is_excused"),
    [
        (Solve(*ARMS), {"stated": {"gain": 0.11}}, True),
        (Solve(*ARMS), {"stated": {"gain": 0.09}}, False),
        (Solve(*ARMS), {"relative": {"gain": 0.021}}, True),
        (Solve(*TIED), {"stated": {"gain": 9}}, None),
        (DISCOUNTED, {"stated": {"values": 0.051}}, True),
        (DISCOUNTED, {"stated": {"values": 0.049}}, False),
        (SolveDiscounted(*TIED, 5, 0.5), {"stated": {"values": 9}}, None),
    ],
)
def test_whether_an_accuracy_excuses_the_worst_policy(call, accuracy, is_excused):
    assert call.excuses_every_policy(replace(FLOAT64, **accuracy)) is is_excused


def large_dense_calls():
    [dense] = [each for each in NARROWINGS if "every transition possible" in each.words]
    solve = dense.apply(Solve(*dense_arrays(models.many_states(17, Random(0)))))
    arrays = msgspec.structs.astuple(solve)
    return [solve, Evaluate(*arrays, [0] * 17), SolveDiscounted(*arrays, 3, 0.99)]


@pytest.mark.parametrize("call", large_dense_calls(), ids=lambda call: call.name)
@pytest.mark.parametrize("residual_fits", [True, False])
def test_a_large_dense_model_gets_the_exact_answer(call, residual_fits, monkeypatch):
    exact = msgspec.to_builtins(call.answer())
    if residual_fits:
        monkeypatch.setattr(ModelCall, "model", lambda _: pytest.fail("it was solved exactly"))
    else:
        solve = np.linalg.solve
        monkeypatch.setattr(np.linalg, "solve", lambda *system: solve(*system) * (1 + 1e-7))
    for each in call.expect(FLOAT64):
        if each.one_of:
            assert each.one_of == [exact[each.field]]
        else:
            assert each.value == pytest.approx(exact[each.field], rel=1e-11)


def test_a_large_dense_model_with_a_fault_is_refused():
    call = large_dense_calls()[0]
    call.probabilities[3][0][0] += 0.01
    with pytest.raises(SmdpRefError, match=r"sum to 1\.01"):
        call.expect(FLOAT64)


def good_policies(call):
    return call.expect(FLOAT64)[0].one_of


def test_the_ties_and_lures_among_the_vectors_survive_every_narrowing():
    kinds = "/ties-1", "/ties-2", "/ties-3", "/lure-", "/near-tie-untimed"
    cases = [
        case
        for case in shipped_cases()
        if case.call.name.startswith("solve") and any(kind in case.id for kind in kinds)
    ]
    assert len(cases) == 14
    for case in cases:
        call = case.call
        good = good_policies(call)
        assert len(good) == (16 if "/ties-" in case.id else 1)
        for narrowing in NARROWINGS:
            call = narrowing.apply(call)
            assert good_policies(call) == good, (case.id, narrowing.words)


@settings(max_examples=settings().max_examples // 4)
@given(data=st.data(), discounts=st.sampled_from([st.just(1.0), st.just(0.7)]))
def test_planted_values_solve_their_equation(data, discounts):
    plan = data.draw(planted.ties(discounts) | planted.near_ties(discounts) | planted.lures())
    assert plan.answer().values == pytest.approx(plan.values, abs=1e-11)
