"""Which cause a set of failures points to most."""

from collections import Counter
from collections.abc import Mapping, Sequence

import msgspec

from smdp_ref.oracle.expectation import Place
from smdp_ref.oracle.judging import Failure

_CAN_HIDE: Mapping[str, Sequence[str]] = {
    Place.PROJECTION: (Place.ACTOR, Place.FEEDBACK, Place.STEP_SIZES),
    Place.FEEDBACK_OR_CRITIC: (Place.FEEDBACK, Place.CRITIC, Place.STEP_SIZES),
}
"""A step that is cut off at q_0 is blamed on the key, though the fault may be in one of these."""

_SHOWN_ELSEWHERE = 0.2
"""A hidden fault also shows on steps that are not cut off, at least this often in proportion."""


def by_equation(failures: Sequence[Failure]) -> dict[str, int]:
    """How many wrong answers name each equation, commonest first. Slips in the glue name none."""
    counts = Counter(each.equation for each in failures if not each.slip)
    return dict(counts.most_common())


def leading_failures(failures: Sequence[Failure]) -> list[Failure]:
    """Those that name the commonest cause. A slip in the glue leads only if nothing else fails.

    A stale answer comes first, since a cache's other failures may not show again in a replay.
    """
    failures = [each for each in failures if each.is_stale] or failures
    candidates = [each for each in failures if not each.slip] or list(failures)
    votes = Counter(each.equation for each in candidates)
    for unsure, hidden in _CAN_HIDE.items():
        likeliest = max(hidden, key=lambda equation: votes[equation])
        if votes[likeliest] > _SHOWN_ELSEWHERE * votes[unsure]:
            votes[likeliest] += votes.pop(unsure, 0)
    [(commonest, _)] = votes.most_common(1)
    return [each for each in candidates if each.equation == commonest]


def smallest_leading(failures: Sequence[Failure]) -> Failure:
    """The one with the smallest input, among those that name the commonest cause."""
    return min(leading_failures(failures), key=_size)


def _size(failure: Failure) -> tuple[int, int]:
    """How many numbers its input has, and how many digits that are not 0."""
    text = msgspec.json.encode([*failure.earlier, failure.call])
    return text.count(b","), sum(map(text.count, b"123456789"))
