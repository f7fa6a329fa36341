"""When an input is unsupported, find one near it that is answered.

The narrowings are applied in turn, mildest first, until the adapter answers. Then each is taken
back if it answers without it. Nothing is remembered, so an input always narrows in the same way.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import msgspec

from smdp_ref.oracle.adapters.protocol import Reply
from smdp_ref.oracle.narrowing import fares, learner, models
from smdp_ref.oracle.narrowing.rule import Narrowing
from smdp_ref.oracle.operations.base import Call

NARROWINGS = (*models.NARROWINGS, *learner.NARROWINGS, *fares.NARROWINGS)

_FEW = 0.05
_LONGEST_INPUT = 3_990_000
"""The protocol promises requests of at most 4 MB."""


class Narrowed(NamedTuple):
    """What was answered, and the narrowings that it took."""

    call: Call
    reply: Reply
    by: Sequence[Narrowing]


def narrowed(call: Call, ask: Callable[[Call], Reply], keeping: str = "") -> Narrowed | None:
    """None if nothing is answered. `keeping` is what a large case has many of, and must keep."""

    def attempt(smaller: Call, by: Sequence[Narrowing]) -> Narrowed | None:
        if smaller == call or len(msgspec.json.encode(smaller)) > _LONGEST_INPUT:
            return None
        reply = ask(smaller)
        is_refused = reply.error is not None and any(each.may_be_refused for each in by)
        return None if reply.unsupported or is_refused else Narrowed(smaller, reply, by)

    latest = call
    before: dict[Narrowing, Call] = {}
    found = None
    for each in NARROWINGS:
        if keeping not in each.undoes and (smaller := each.apply(latest)) != latest:
            before[each] = latest
            latest = smaller
            if found := attempt(latest, list(before)):
                break
    if found is None:
        return None
    for spare in reversed(list(before)[:-1]):
        rest = [each for each in found.by if each is not spare]
        later = found.by[found.by.index(spare) + 1 :]
        without = reduce(lambda x, each: each.apply(x), later, before[spare])
        found = attempt(without, rest) or found
    return found


def in_words(used: Mapping[Narrowing, int], answered: int) -> list[str]:
    """The kind of input that is left, given how often each narrowing was needed.

    Nothing is said twice, but a harsh narrowing that few inputs needed does not speak for all.
    """
    rare = [each for each in used if each.implies and used[each] < _FEW * answered]
    implied = {wider for each in used if each not in rare for wider in each.implies}
    words = {each: each.words for each in NARROWINGS if each in used and each not in implied}
    if {models.APERIODIC, models.IRREDUCIBLE} <= words.keys() - rare:
        del words[models.APERIODIC]
        words[models.IRREDUCIBLE] = "regular chains"
    return [f"for {used[x]} input(s), {own}" if x in rare else own for x, own in words.items()]
