"""The audit catches each bug planted in the airline critic in C, and passes each right rewrite."""

import subprocess
from dataclasses import replace
from functools import partial

import pytest

from smdp_ref import audit, read_fares
from smdp_ref.paper.simulator import PenaltyTiming
from tests.marks import each_name
from tests.oracle.planted_airline import (
    DRAW_BUGS,
    FROZEN_BUGS,
    RARE_BUGS,
    REWRITES,
    UPDATE_BUGS,
    planted,
)
from tests.scripts.seeds.program import Run, build

RUN = Run("3-FS1a")
QUICK = {
    "the action's draw is the one that chose the class", "the action's draw is below one half",
    "too few indices for PI", "an empty flight takes no time", "the frozen policy still explores",
    "the frozen policy sees the previous customer's class", "as shipped", "look-ahead",
}  # fmt: skip
each = partial(each_name, quick=QUICK)


@pytest.fixture
def built(tmp_path, compiler):
    return lambda edits: build(tmp_path, planted(tmp_path, edits))


def audited(words, float32=False):
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as run:
        return audit(read_fares(words[2]), run.stdout, float32=float32)


@each(DRAW_BUGS)
def test_a_bug_in_the_draws_is_caught(built, name):
    found = audited(built(DRAW_BUGS[name]).command("learn", RUN))
    assert found.difference.entry == "the draws"


@each(UPDATE_BUGS)
def test_a_bug_in_the_updates_is_caught(built, name):
    found = audited(built(UPDATE_BUGS[name]).command("learn", RUN))
    assert found.difference.entry.startswith(("preferences", "values", "total_", "rho"))


def audited_where_it_shows(program, bug):
    if bug.fares:
        program.fares(RUN.system).write_text(bug.fares)
    return audited([*program.command("learn", RUN), *bug.options.split()])


@each(RARE_BUGS)
def test_a_rare_bug_is_caught(built, name):
    bug = RARE_BUGS[name]
    found = audited_where_it_shows(built(bug.edits), bug)
    assert found.difference.rule.startswith(bug.equation)


@each(RARE_BUGS)
def test_right_code_passes_where_a_rare_bug_shows(built, name):
    found = audited_where_it_shows(built([]), RARE_BUGS[name])
    assert found.passed, found


@each(FROZEN_BUGS)
def test_a_bug_in_the_frozen_policy_is_caught(built, name):
    found = audited(built(FROZEN_BUGS[name]).command("frozen", RUN))
    assert found.difference.rule == "Step 7"


@each(REWRITES)
def test_a_right_rewrite_passes(built, name):
    program = built(REWRITES[name])
    flights = 25 if name in QUICK else 300
    for timing in PenaltyTiming:
        run = replace(RUN, timing=timing, learning_flights=flights, evaluation_flights=25)
        for log in ("learn", "frozen"):
            found = audited(program.command(log, run), float32="single precision" in name)
            assert found.passed, found


@pytest.mark.thorough
def test_look_ahead_passes_with_empty_flights(built):
    program = built(REWRITES["look-ahead"])
    found = audited_where_it_shows(program, RARE_BUGS["an empty flight takes no time"])
    assert found.passed, found
