"""Find code that keeps what it has worked out, under a key that leaves out a field.

Generated inputs differ in many fields at once, so such a cache is seldom hit. Here an input that
was answered rightly is asked again, and then with one field changed, so that the answer changes.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from random import Random

from smdp_ref.oracle.accuracy import expected_of
from smdp_ref.oracle.judging import Answer, Failure, Judge, Outcome, fault
from smdp_ref.oracle.neighbours import neighbour
from smdp_ref.oracle.operations import OPERATIONS
from smdp_ref.oracle.operations.base import BorderlineError
from smdp_ref.paper.errors import SmdpRefError

PAIR = "pair"
"""The id of two saved cases that must be asked in turn."""

_PAIRS = 6
"""For each field."""

_MOST_TRIES = 120
"""Some fields seldom change the answer, and some never do."""


def pair_verdicts(judge: Judge, operation: str, seed: int) -> Iterator[list[Outcome | Failure]]:
    """For each field, the verdicts on the second calls of its pairs."""
    agreed = [each for each in judge.coverage[operation].agreed if each.reply.error is None]
    for field in OPERATIONS[operation].__struct_fields__:
        firsts = Random(f"{seed}/{field}").sample(agreed, min(len(agreed), _MOST_TRIES))
        tried = (_verdict(judge, first, field, turn) for turn, first in enumerate(firsts))
        yield list(islice(filter(None, tried), _PAIRS))


def _verdict(judge: Judge, first: Answer, field: str, turn: int) -> Outcome | Failure | None:
    """None if the pair shows nothing. To narrow the second call would change more fields."""
    profile = judge.profile
    second = neighbour(first.call, field, turn, is_faulty=not first.call.output.__struct_fields__)
    if second is None:
        return None
    try:
        expected = expected_of(second, profile)
        if not second.differences(expected, first.reply.output or {}, profile):
            return None
        if second.made_fair(profile) != second:
            return None
    except (BorderlineError, SmdpRefError):
        return None
    before = Answer(first.call, judge.ask(first.call))
    reply = judge.ask(second)
    if reply.unsupported:
        return None
    failure = fault(second, expected, reply, profile)
    return after(before, failure) if failure else Outcome.PASSED


def after(before: Answer, failure: Failure) -> Failure:
    """The failure of a pair's second call, with its first."""
    call, reply = before
    fields = [x for x in call.__struct_fields__ if getattr(call, x) != getattr(failure.call, x)]
    changed = ", ".join(fields)
    failure = replace(failure, earlier=[call])
    if failure.reply is None or failure.reply.error or failure.reply.output != reply.output:
        finding = f"the call before differs only in {changed}. Is some of its work kept?"
        return replace(failure, finding=finding)
    finding = (
        f"its answer is that of the call before, which differs only in {changed}. "
        f"Does it keep results under a key that leaves out {changed}, or ignore that field?"
    )
    return replace(failure, finding=finding, slip="", is_stale=True)


def stale_answers(judge: Judge, operation: str, seed: int) -> list[Failure]:
    """For code that has failed already: the pairs that show a cache, and no plain mistake."""
    found = []
    for verdicts in pair_verdicts(judge, operation, seed):
        repeats = [each for each in verdicts if isinstance(each, Failure) and each.is_stale]
        # A few repeats may be chance, as where the answer is an action.
        if 2 * len(repeats) >= len(verdicts) and any(_heeds(judge, each) for each in repeats):
            found += repeats
    return found


def _heeds(judge: Judge, stale: Failure) -> bool:
    """Whether the code does use the changed field, once a change in another makes it start afresh.

    Code that ignored the field would answer the second call as it should answer the first.
    """
    [first] = stale.earlier
    for field in first.__struct_fields__:
        before = neighbour(first, field, 0)
        second = neighbour(stale.call, field, 0)
        if not before or not second or getattr(first, field) != getattr(stale.call, field):
            continue
        try:
            old, new = (expected_of(each, judge.profile) for each in (before, second))
        except (BorderlineError, SmdpRefError):
            continue
        reply = judge.ask(second)
        is_right = not reply.unsupported and not fault(second, new, reply, judge.profile)
        if is_right and fault(before, old, reply, judge.profile):
            return True
    return False
