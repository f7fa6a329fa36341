"""Code that keeps its answers under a key that leaves out a field fails, and is told so."""

import json
import re
from itertools import pairwise

import msgspec
import pytest

from smdp_ref import assert_conforms
from smdp_ref.oracle.operations import OPERATIONS
from tests.oracle.slipped_solvers import is_narrowest, taking
from tests.oracle.small_slips import CANNOT_MATTER, reference
from tests.oracle.test_sweep import on_five_seeds, searched

NEVER_MATTERS = {*CANNOT_MATTER, ("step", "k")}


@pytest.fixture(autouse=True)
def brief_shrinking(monkeypatch, tmp_path):
    monkeypatch.setattr("smdp_ref.oracle.searching.search.SHRINK_SECONDS", 0.2)
    monkeypatch.chdir(tmp_path)


def caching(operation, forgotten=None, only_the_last=False):
    kept = {}

    def function(**fields):
        key = json.dumps([value for name, value in fields.items() if name != forgotten])
        if key not in kept:
            answer = reference(operation)(**fields)
            if only_the_last:
                kept.clear()
            kept[key] = answer
        return kept[key]

    return {operation: function}


def failure_of(functions, **options):
    with pytest.raises(AssertionError) as failure:
        assert_conforms(functions, **options)
    return str(failure.value)


def outcome(call):
    try:
        return call.answer()
    except ValueError as error:
        return error.code


@on_five_seeds
def test_each_field_is_changed_alone_so_that_the_answer_changes(operation, search_seed):
    """So a cache of even one entry is hit, whichever field its key leaves out."""
    calls = searched(operation, search_seed)
    shown = set()
    for first, second in pairwise(calls):
        fields = msgspec.structs.asdict(first)
        changed = [name for name, value in fields.items() if getattr(second, name) != value]
        if len(changed) == 1 and outcome(first) != outcome(second):
            shown.add((operation, *changed))
    assert (
        shown == {(operation, x) for x in OPERATIONS[operation].__struct_fields__} - NEVER_MATTERS
    )


QUICK = {("emsr", "capacity"), ("run", "rewards"), ("select", "draw")}
FORGETFUL = [
    pytest.param(name, field, marks=[] if (name, field) in QUICK else pytest.mark.thorough)
    for name, kind in OPERATIONS.items()
    for field in kind.__struct_fields__
    if (name, field) not in NEVER_MATTERS and len(kind.__struct_fields__) > 1
]


@pytest.mark.parametrize("only_the_last", [False, True], ids=["all", "last"])
@pytest.mark.parametrize(("operation", "field"), FORGETFUL)
def test_a_stale_answer_is_named_and_fails_again_in_a_fresh_replay(operation, field, only_the_last):
    text = failure_of(caching(operation, field, only_the_last), examples=30)
    finding = f"its answer is that of the call before, which differs only in {field}."
    assert finding in text
    assert "known mistake" not in text and "another reading" not in text
    path = re.search(r"replay: .*replay='(.*)'", text)[1]
    assert finding in failure_of(caching(operation, field, only_the_last), replay=path)
    assert assert_conforms(caching(operation), replay=path).passed


def test_a_part_of_the_work_that_is_kept_shows_too():
    def keeping_the_rewards():
        kept = {}

        def backup(probabilities, rewards, times, **others):
            rewards = kept.setdefault(json.dumps([probabilities, times, others["values"]]), rewards)
            return reference("backup")(
                probabilities=probabilities, rewards=rewards, times=times, **others
            )

        return {"backup": backup}

    assert "differs only in rewards" in failure_of(keeping_the_rewards(), examples=10)


@pytest.mark.parametrize(
    ("operation", "field"),
    [
        ("solve", "rewards"),
        *(
            pytest.param(operation, field, marks=pytest.mark.thorough)
            for operation, field in [
                ("solve", "probabilities"),
                ("solve_discounted", "probabilities"),
                ("solve_discounted", "rewards"),
                ("solve_discounted", "discount"),
            ]
        ),
    ],
)
def test_it_shows_in_a_narrow_solver_that_gives_only_a_policy(operation, field):
    cached = caching(operation, field, only_the_last=True)[operation]
    solver = taking(is_narrowest, lambda **fields: cached(**fields)["policy"])
    assert f"which differs only in {field}" in failure_of({operation: solver})


def test_a_cache_with_a_whole_key_passes():
    assert assert_conforms(caching("emsr") | caching("run"), examples=20).passed


def test_a_plain_mistake_is_not_called_stale():
    def unbounded(bound, **others):
        return reference("actor")(bound=1e300, **others)

    def timeless(time, **others):
        return reference("feedback")(time=1, **others)

    def warm(preferences, draw):
        return reference("select")(preferences=[x / 1.001 for x in preferences], draw=draw)

    assert "call before" not in failure_of({"actor": unbounded})
    assert "call before" not in failure_of({"feedback": timeless})
    assert "call before" not in failure_of({"select": warm}, examples=0)
