"""EMSR-b."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Annotated

import msgspec
from msgspec import UNSET, Meta, UnsetType
from msgspec.structs import replace

from smdp_ref.oracle.expectation import Difference, Expectation, Place, as_floats, near
from smdp_ref.oracle.operations.base import (
    Aid,
    BorderlineError,
    Call,
    Index,
    Record,
    expect_verdict,
)
from smdp_ref.oracle.rounding import Profile, Rounded
from smdp_ref.paper.emsr import (
    aggregate_demand,
    aggregate_fare,
    booking_limits,
    littlewood_ratio,
    mean_cancel_probability,
    normal_level,
    overbooked_capacity,
    poisson_level,
    raw_protection_levels,
    repair_levels,
)
from smdp_ref.paper.errors import InvalidFaresError
from smdp_ref.paper.fares import FareClass, check_classes
from smdp_ref.paper.scalars import N

__all__ = ["Emsr", "EmsrOutput", "FaresCall", "ValidateFares"]

QUANTILE_ERROR = 1e-8
"""Allowed in a normal quantile, relative to its terms. Common approximations reach about 1e-9."""

FLOOR_ALLOWANCE = 1e-9
"""What the protocol tells float code to add to C / (1 - q) before it takes the floor."""


class FaresCall(Call, frozen=True):
    """An input with fare classes, cheapest first. `sds` is empty for Poisson demand."""

    fares: list[float]
    mean_demands: list[float]
    sds: list[float]
    cancel_probabilities: list[float]

    def classes(self) -> list[FareClass]:
        """The classes in exact numbers."""
        sds: Sequence[float | None] = self.sds or [None for _ in self.fares]
        columns = self.fares, self.mean_demands, sds, self.cancel_probabilities
        if len({len(column) for column in columns}) > 1:
            raise InvalidFaresError("each list needs one number a class")
        classes = [FareClass(*row) for row in zip(*columns, strict=True)]
        check_classes(classes)
        return classes


class EmsrOutput(Record, frozen=True):
    protection_levels: list[float]
    booking_limits: list[Index] | UnsetType = UNSET
    aggregate_fares: list[float] | UnsetType = UNSET


def _aggregate_fares(fares: Sequence[N], demands: Sequence[N]) -> list[N]:
    """f̄_2 ... f̄_n, with 0 where there is no demand to average over."""
    return [
        aggregate_fare(fares, demands, first) if max(demands[first:]) > 0 else demands[first]
        for first in range(1, len(fares))
    ]


def _level(above: Sequence[FareClass], mean: Fraction, ratio: Fraction) -> float:
    variances = [each.sd**2 for each in above if each.sd is not None]
    if mean and variances:
        return normal_level(mean, aggregate_demand(variances, 0), ratio)
    return poisson_level(mean, ratio)


def level_ranges(classes: Sequence[FareClass], profile: Profile) -> list[tuple[float, float]]:
    """Each raw level when rounding moves Littlewood's ratio up, and when it moves it down."""
    ranges = []
    fares, demands = [each.fare for each in classes], [each.mean_demand for each in classes]
    for below, own in enumerate(classes[:-1]):
        above = classes[below + 1 :]
        # A Poisson CDF is a sum with about as many terms as its mean.
        terms = len(classes) + (sum(each.mean_demand for each in above) if own.sd is None else 0)
        shift = Fraction(profile.tolerance(float(terms))) * above[-1].fare
        if not shift < own.fare < above[0].fare - shift:
            raise BorderlineError
        mean = aggregate_demand(demands, below + 1)
        pooled = aggregate_fare(fares, demands, below + 1) if mean else above[0].fare
        ratios = [littlewood_ratio(fare, pooled) for fare in (own.fare + shift, own.fare - shift)]
        low, high = (_level(above, mean, ratio) for ratio in ratios)
        if own.sd is not None:
            size = abs(high) + float(sum(each.mean_demand + (each.sd or 0) for each in above))
            slack = QUANTILE_ERROR * size + profile.tolerance(len(classes) * size)
            low, high = low - slack, high + slack
        ranges.append((low, high))
    return ranges


def _check_seats_are_clear(classes: Sequence[FareClass], capacity: int, profile: Profile) -> None:
    """Refuse a C / (1 - q) that is not whole, if rounding could take it past a whole number."""
    kept = 1 - mean_cancel_probability(classes)
    seats = capacity / kept
    slack = FLOOR_ALLOWANCE + profile.tolerance(float(seats / kept))
    if 0 < abs(seats - round(seats)) <= slack:
        raise BorderlineError


def _implied(level: float, spread: float, given: float, extra: float) -> tuple[float, float]:
    """The levels that a limit may come from: ours, or theirs as far as it is within `extra`."""
    low, high = level - spread, level + spread
    lowest = max(min(low, given), low - extra)
    if level >= 0:
        lowest = max(lowest, 0)
    return lowest, min(max(high, math.ceil(given)), high + extra)


class Emsr(FaresCall, frozen=True):
    """Section 5.3: protection levels P_2 ... P_n and booking limits BL_1 ... BL_n."""

    name = "emsr"
    output = EmsrOutput
    answers_by_class = True
    capacity: Annotated[int, Meta(ge=1)]

    def repaired(self, levels: Sequence[float]) -> list[float]:
        """Reading 8. Poisson levels need no repair, so it leaves them as they are."""
        return repair_levels(levels)

    def _levels_and_limits(self, classes: Sequence[FareClass]) -> tuple[list[float], list[int]]:
        levels = raw_protection_levels(classes)
        if self.sds:
            levels = self.repaired(levels)
        seats = overbooked_capacity(self.capacity, mean_cancel_probability(classes))
        return levels, booking_limits(levels, seats)

    def answer(self) -> EmsrOutput:
        levels, limits = self._levels_and_limits(self.classes())
        return EmsrOutput(levels, limits, _aggregate_fares(self.fares, self.mean_demands))

    def expect(self, profile: Profile) -> list[Expectation]:
        classes = self.classes()
        levels, limits = self._levels_and_limits(classes)
        _check_seats_are_clear(classes, self.capacity, profile)
        ranges = level_ranges(classes, profile)
        low, high = (self.repaired([each[end] for each in ranges]) for end in (0, 1))
        spread = [max(high[i] - level, level - low[i]) for i, level in enumerate(levels)]
        fewest, most = booking_limits(high, limits[-1]), booking_limits(low, limits[-1])
        leeway = [most[i] - fewest[i] for i in range(len(limits))]
        aggregates = _aggregate_fares(
            [Rounded(each) for each in self.fares], [Rounded(each) for each in self.mean_demands]
        )
        return [
            near("aggregate_fares", Place.AGGREGATE, aggregates, profile, optional=True),
            Expectation("protection_levels", Place.LITTLEWOOD, levels, spread),
            Expectation("booking_limits", Place.LIMITS, limits, leeway, optional=True),
        ]

    def differences(
        self, expected: Sequence[Expectation], output: Mapping[str, object], profile: Profile
    ) -> list[Difference]:
        *others, levels, limits = expected
        count, extra = len(self.fares), profile.stated.get("protection_levels", 0)
        if (given := as_floats(output.get("protection_levels"), count - 1)) is None:
            return super().differences(expected, output, profile)
        ours, spreads = (msgspec.convert(x, list[float]) for x in (levels.value, levels.tolerance))
        top = msgspec.convert(limits.value, list[int])[-1]
        # A level past the top limit closes its class just as the top limit does.
        nearest = [
            top if x > top and y < (x + top) / 2 else x for x, y in zip(ours, given, strict=True)
        ]
        if sold := as_floats(output.get("booking_limits"), count):
            ranges = [_implied(*each, extra) for each in zip(ours, spreads, given, strict=True)]
            most, fewest = (booking_limits([x[end] for x in ranges], top) for end in (0, 1))
            allowed = [min(max(x, fewest[i]), most[i]) for i, x in enumerate(sold)]
            limits = replace(limits, value=allowed, tolerance=[0] * count)
        return super().differences(
            [*others, replace(levels, value=nearest), limits], output, profile
        )

    def advice(self, place: str, largest_difference: float) -> str:
        if place != Place.LIMITS:
            return ""
        return (
            "in the reference, the dearest class has the limit L = ⌊C / (1 - q)⌋, and each other "
            "class max(L - ⌊level⌋, 0) (Readings 7 and 8 in the errata)"
        )


class ValidateFares(FaresCall, frozen=True):
    """Accept fare classes, or refuse them with an error code."""

    name = "validate_fares"
    output = Record
    needs_no = Aid.EDGES, Aid.RESOLUTION

    def answer(self) -> Record:
        self.classes()
        return Record()

    def expect(self, profile: Profile) -> list[Expectation]:
        return expect_verdict(self, Place.FARES)
