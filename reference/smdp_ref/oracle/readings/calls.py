"""The operations as they are under another reading. Each overrides the one method that differs."""

import math
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from itertools import combinations

from msgspec import defstruct
from msgspec.structs import astuple

from smdp_ref.oracle.expectation import Difference, Expectation, Place, as_floats
from smdp_ref.oracle.operations import OPERATIONS
from smdp_ref.oracle.operations.base import Call
from smdp_ref.oracle.operations.booking import BookingRun
from smdp_ref.oracle.operations.equations import Greedy
from smdp_ref.oracle.operations.protection import Emsr
from smdp_ref.oracle.readings.choices import (
    FIRST_STEP_MAX,
    INDEX_NEAREST,
    LEVELS_RAW,
    READINGS,
    TIES_ANY,
    Reading,
)
from smdp_ref.oracle.rounding import Profile


class _FromTwo:
    __slots__ = ()

    def counted_as(self, k: int) -> int:
        """The reference takes Equation (14) at one more than this, which is max(k, 2)."""
        return max(k - 1, 1)


class _Nearest:
    __slots__ = ()

    def whole_index(self, index: float) -> int:
        """A half counts as within rounding of both its neighbours, so it may go either way."""
        return math.floor(index + 0.5)


class _AnyMaximiser(Greedy, frozen=True):
    def expect(self, profile: Profile) -> list[Expectation]:
        largest = max(self.preferences)
        actions = [a for a, preference in enumerate(self.preferences) if preference == largest]
        return [Expectation("action", Place.POLICY, one_of=[*actions])]


class _RawLevels(Emsr, frozen=True):
    def repaired(self, levels: Sequence[float]) -> list[float]:
        return list(levels)

    def differences(
        self, expected: Sequence[Expectation], output: Mapping[str, object], profile: Profile
    ) -> list[Difference]:
        """A negative level protects nothing, so it may be given as 0, and its limit as the top."""
        return super().differences(expected, self._uncut(output), profile)

    def _uncut(self, output: Mapping[str, object]) -> dict[str, object]:
        ours = self.answer()
        uncut = dict(output)
        if levels := as_floats(output.get("protection_levels"), len(self.fares) - 1):
            pairs = zip(levels, ours.protection_levels, strict=True)
            uncut["protection_levels"] = [min(raw, 0) if x == 0 else x for x, raw in pairs]
        limits = as_floats(output.get("booking_limits"), len(self.fares))
        if limits and ours.booking_limits:
            top = ours.booking_limits[-1]
            pairs = zip(limits, ours.booking_limits, strict=True)
            uncut["booking_limits"] = [max(raw, top) if x == top else x for x, raw in pairs]
        return uncut


_OVERRIDES: Mapping[Reading, tuple[type, Collection[str]]] = {
    FIRST_STEP_MAX: (_FromTwo, {"step_sizes", "run", "booking_run"}),
    TIES_ANY: (_AnyMaximiser, {"greedy"}),
    INDEX_NEAREST: (_Nearest, {"revenue_index", "booking_run"}),
    LEVELS_RAW: (_RawLevels, {"emsr"}),
}
"""For each reading, the class with its methods, and the operations that it changes."""


def _concerning(operation: str) -> list[Reading]:
    return [each for each in READINGS if operation in _OVERRIDES[each][1]]


def ways_to_read(operation: str) -> list[tuple[Reading, ...]]:
    """Each set of other readings that changes this operation's answers, smallest first."""
    own = _concerning(operation)
    return [way for count in range(1, len(own) + 1) for way in combinations(own, count)]


@cache
def _variant(operation: str, way: tuple[Reading, ...]) -> type[Call]:
    bases = *(_OVERRIDES[each][0] for each in way), OPERATIONS[operation]
    variant = defstruct(bases[-1].__name__, [], bases=bases, frozen=True)
    assert issubclass(variant, Call)
    return variant


def under(readings: Collection[Reading], call: Call) -> Call:
    """The same input, judged under those of these readings that concern its operation."""
    way = tuple(each for each in _concerning(call.name) if each in readings)
    if not way:
        return call
    read = _variant(call.name, way)(*astuple(call))
    if isinstance(read, BookingRun) and INDEX_NEAREST in way:
        return read.with_room()
    return read


def is_as_we_read_it(call: Call) -> bool:
    """False once it is under another reading."""
    return type(call) is OPERATIONS[call.name]
