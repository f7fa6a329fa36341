"""What a family of cases is, and the sizes that it goes through."""

from collections.abc import Callable, Sequence
from random import Random
from typing import NamedTuple, TypeAlias

from smdp_ref.oracle.extents import Extent
from smdp_ref.oracle.operations.base import Call
from smdp_ref.oracle.rounding import Profile

Build: TypeAlias = Callable[[int, Random, Profile], Sequence[Call]]

_AWKWARD = (6, 7, 11, 23, 47, 100, 101, 300, 1001, 3001, 10_001)


class Family(NamedTuple):
    """The calls of one operation, at any size."""

    operation: str
    what: Extent
    sizes: Sequence[int]
    build: Build
    most_in_float32: int | None = None
    """Past this, single precision leaves too little to compare."""


def up_to(most: int) -> list[int]:
    """Each power of 2 from 4, the number after it, and some that are neither."""
    edges = (2**power + past for power in range(2, 40) for past in (0, 1))
    return sorted(size for size in {*edges, *_AWKWARD, most} if size <= most)


def spots(count: int, random: Random, most: int) -> list[int]:
    """Up to `most` indices. The last ones come first, as they lie past any boundary."""
    wanted = [count - 1, 0, count - 2, count // 2, count - 3, *random.sample(range(count), count)]
    return [index for index in dict.fromkeys(wanted) if index >= 0][:most]
