"""The user's function runs as it would without the check, and our faults are not put on it."""

import random
import re
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

from smdp_ref import SmdpRefError, assert_conforms
from smdp_ref.oracle.inputs import CALLS
from smdp_ref.oracle.judging import Outcome


@pytest.fixture(autouse=True)
def empty_folder(monkeypatch, tmp_path):
    monkeypatch.setattr("smdp_ref.oracle.searching.search.SHRINK_SECONDS", 0.2)
    monkeypatch.chdir(tmp_path)


def greedy(preferences):
    return preferences.index(max(preferences))


def test_the_global_generators_run_on_through_search_and_shrinking():
    drawn = []

    def wrong_when_long(preferences):
        drawn.append((random.random(), np.random.random(), sys.getrecursionlimit()))
        return greedy(preferences[:3])

    random.seed(5)
    np.random.seed(6)
    with pytest.raises(AssertionError, match="greedy differs"):
        assert_conforms({"greedy": wrong_when_long})
    wrong_when_long([0])
    python, numpy = random.Random(5), np.random.RandomState(6)
    assert drawn == [(python.random(), numpy.random(), sys.getrecursionlimit()) for _ in drawn]


def test_another_thread_keeps_its_stream_of_the_global_generators():
    drawn = []
    is_over = threading.Event()

    def draw():
        while not is_over.wait(1e-4):
            drawn.append((random.random(), np.random.random()))

    random.seed(5)
    np.random.seed(6)
    thread = threading.Thread(target=draw)
    thread.start()
    try:
        with pytest.raises(AssertionError, match="greedy differs"):
            assert_conforms({"greedy": lambda preferences: greedy(preferences[:3])})
    finally:
        is_over.set()
        thread.join()
    python, numpy = random.Random(5), np.random.RandomState(6)
    assert drawn
    assert drawn == [(python.random(), numpy.random()) for _ in drawn]


@pytest.mark.parametrize("seed", range(5))
def test_a_greedy_that_still_explores_fails(seed):
    def exploring(preferences):
        if np.random.random() < 0.01:
            return np.random.randint(len(preferences))
        return greedy(preferences)

    np.random.seed(seed)
    with pytest.raises(AssertionError, match="greedy differs in Step 7"):
        assert_conforms({"greedy": exploring}, seed=seed)


USERS_SCRIPT = """
import contextlib
from hypothesis import given, settings, strategies as st
from smdp_ref import assert_conforms, assert_invariants

def greedy(preferences):
    return preferences.index(max(preferences))

def checks(seed):
    assert_conforms({"greedy": greedy}, examples=5, seed=seed)
    assert_invariants({"step_sizes": lambda k: (k**-0.6, k**-0.8, 1 / k)}, examples=5)
    with contextlib.suppress(AssertionError):
        assert_conforms({"greedy": lambda preferences: 0}, examples=5, failures="saved")
        raise SystemExit("a wrong function passed")
"""


def run_script(ending):
    command = [sys.executable, "-W", "error", "-c", USERS_SCRIPT + ending]
    subprocess.run(command, check=True)


def test_a_check_leaves_only_its_failures():
    run_script("checks(0)")
    assert [each.name for each in Path().iterdir()] == ["saved"]


def test_a_check_works_inside_a_users_property():
    run_script("settings(max_examples=2, deadline=None)(given(st.integers(0, 9))(checks))()")


@pytest.mark.parametrize("hang", [lambda: time.sleep(3), lambda: any(x for x in iter(int, 1))])
def test_a_timeout_shows_and_saves_the_input_that_hangs(hang):
    def hangs_on_ties(preferences):
        if preferences == [1.0, 5.0, 5.0]:
            hang()
        return greedy(preferences)

    before = set(threading.enumerate())
    with pytest.raises(AssertionError, match=r"greedy gave no answer in 1 s") as failure:
        assert_conforms({"greedy": hangs_on_ties}, timeout=1)
    assert '"preferences": [1.0, 5.0, 5.0]' in str(failure.value)
    [path] = re.findall(r"timeout=1, replay='(.*)'", str(failure.value))
    assert assert_conforms({"greedy": greedy}, replay=path, timeout=60).count(Outcome.PASSED) == 1
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()


@pytest.mark.parametrize("timeout", [0, -1, "5", float("nan")])
def test_a_timeout_must_be_a_time(timeout):
    with pytest.raises(SmdpRefError, match="timeout must be a number of seconds"):
        assert_conforms({"greedy": greedy}, timeout=timeout)


def test_a_numpy_integer_is_a_count():
    report = assert_conforms({"greedy": greedy}, examples=np.int64(3), seed=np.int64(1))
    assert report.passed


@pytest.mark.parametrize(
    "move",
    [
        lambda patch: patch.setitem(sys.modules, "smdp_ref.oracle.searching.exploring", None),
        lambda patch: patch.setattr(
            "smdp_ref.oracle.searching.seeded.SeededProvider.draw_integer", lambda self: 0
        ),
    ],
    ids=["the import fails", "a method gets other arguments"],
)
def test_the_search_goes_on_with_a_notice_if_hypothesis_moves(monkeypatch, move):
    move(monkeypatch)
    with pytest.warns(UserWarning, match="cannot seed Hypothesis"):
        report = assert_conforms({"greedy": greedy}, examples=30)
    assert report.count(Outcome.PASSED) > 30


def test_a_fault_of_ours_is_no_failed_check(monkeypatch):
    def broken(_):
        raise AssertionError

    monkeypatch.setitem(CALLS, "greedy", st.integers(0, 9).map(broken))
    with pytest.raises(RuntimeError, match="a fault in smdp-ref, not in your code"):
        assert_conforms({"greedy": greedy})
