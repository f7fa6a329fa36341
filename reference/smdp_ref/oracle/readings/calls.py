"""The operations as they are under another reading. Each overrides the one method that differs."""

import math
from collections.abc import Collection, Mapping, Sequence

from msgspec.structs import astuple

from smdp_ref.oracle.expectation import Difference, Expectation, Place, as_floats
from smdp_ref.oracle.operations import OPERATIONS
from smdp_ref.oracle.operations.base import Call
from smdp_ref.oracle.operations.booking import BookingRun
from smdp_ref.oracle.operations.equations import Greedy, PaperStepSizes
from smdp_ref.oracle.operations.flights import RevenueIndex
from smdp_ref.oracle.operations.learner import Run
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


class _StepSizesFromTwo(_FromTwo, PaperStepSizes, frozen=True):
    pass


class _RunFromTwo(_FromTwo, Run, frozen=True):
    pass


class _BookingRunFromTwo(_FromTwo, BookingRun, frozen=True):
    pass


class _NearestIndex(_Nearest, RevenueIndex, frozen=True):
    pass


class _NearestBookingRun(_Nearest, BookingRun, frozen=True):
    pass


class _NearestBookingRunFromTwo(_Nearest, _FromTwo, BookingRun, frozen=True):
    pass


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


_VARIANTS: Mapping[str, Mapping[tuple[Reading, ...], type[Call]]] = {
    "step_sizes": {(FIRST_STEP_MAX,): _StepSizesFromTwo},
    "greedy": {(TIES_ANY,): _AnyMaximiser},
    "run": {(FIRST_STEP_MAX,): _RunFromTwo},
    "emsr": {(LEVELS_RAW,): _RawLevels},
    "revenue_index": {(INDEX_NEAREST,): _NearestIndex},
    "booking_run": {
        (FIRST_STEP_MAX,): _BookingRunFromTwo,
        (INDEX_NEAREST,): _NearestBookingRun,
        (FIRST_STEP_MAX, INDEX_NEAREST): _NearestBookingRunFromTwo,
    },
}


def ways_to_read(operation: str) -> list[tuple[Reading, ...]]:
    """Each set of other readings that changes this operation's answers, smallest first."""
    return list(_VARIANTS.get(operation, ()))


def under(readings: Collection[Reading], call: Call) -> Call:
    """The same input, judged under those of these readings that concern its operation."""
    concerned = {each for way in ways_to_read(call.name) for each in way}
    way = tuple(each for each in READINGS if each in readings and each in concerned)
    if not way:
        return call
    read = _VARIANTS[call.name][way](*astuple(call))
    if isinstance(read, BookingRun) and INDEX_NEAREST in way:
        return read.with_room()
    return read


def is_as_we_read_it(call: Call) -> bool:
    """False once it is under another reading."""
    return type(call) is OPERATIONS[call.name]
