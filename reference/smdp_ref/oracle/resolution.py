"""What size of slip a pass could have missed.

Each kind of slip is made in the reference, on an input that was answered rightly. If the answer
would then have been judged wrong, a slip of that size would have shown. Sizes are powers of ten,
and each is tried in both directions.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeAlias

import msgspec
from msgspec.structs import replace

from smdp_ref.oracle.expectation import Expectation
from smdp_ref.oracle.narrowing.rule import each_changed
from smdp_ref.oracle.operations.base import Call, Record, mapped
from smdp_ref.oracle.operations.booking import BookingRun, Customers
from smdp_ref.oracle.operations.equations import Greedy
from smdp_ref.oracle.operations.flights import FlightCall, RevenueIndex
from smdp_ref.oracle.operations.protection import Emsr
from smdp_ref.oracle.operations.right_answers import RightAnswers
from smdp_ref.oracle.operations.solvers import Solve, SolveOutput
from smdp_ref.oracle.rounding import Profile
from smdp_ref.paper.errors import SmdpRefError

Output: TypeAlias = Mapping[str, object]
_InputSlip: TypeAlias = Callable[[Call, float], Call]

_FINEST_POWER = 7
"""No slip below 1e-7 is tried."""

_MOST_MISSES = 40
"""After so many inputs in a row that show nothing finer, the size stands, on the safe side."""


def _shifted(draw: float, size: float) -> float:
    """Moving a draw is moving the boundaries. Those at 0 and 1 do not move."""
    return draw + size if 0 <= draw + size < 1 else draw


def _shifting(*fields: str) -> _InputSlip:
    """A slip in the draws of whichever of these fields a call has."""
    return lambda call, size: each_changed(call, partial(_shifted, size=size), *fields)


def _preference(call: Call, size: float) -> Call:
    """Later actions gain, or lose, against earlier ones. An exact tie would show any size."""
    if not isinstance(call, Greedy) or call.preferences.count(max(call.preferences)) > 1:
        return call
    step = size * max(abs(max(call.preferences)), 1.0) / len(call.preferences)
    return replace(call, preferences=[x + a * step for a, x in enumerate(call.preferences)])


def _demand(call: Call, size: float) -> Call:
    if isinstance(call, Emsr) and not call.sds:  # A normal level is a computed number.
        return replace(call, mean_demands=[each * (1 + size) for each in call.mean_demands])
    if isinstance(call, Customers) and len(call.mean_demands) > 1:
        # The total stays, since any change in it shows in the arrivals.
        first, *middle, last = call.mean_demands
        moved = size * min(first, last)
        return replace(call, mean_demands=[first + moved, *middle, last - moved])
    return call


def _cancellation_probability(call: Call, size: float) -> Call:
    return each_changed(call, lambda x: x and _shifted(x, size), "cancel_probabilities")


def _index(call: Call, size: float) -> Call:
    if isinstance(call, RevenueIndex | BookingRun):
        return replace(call, divisor=call.divisor / (1 + size))
    return call


def _cancellation_time(call: Call, size: float) -> Call:
    if not isinstance(call, FlightCall | BookingRun):
        return call
    horizon = call.horizon

    def delayed(arrivals: list[float], cancellations: list[float]) -> list[float]:
        return [
            when if when > 1.5 * horizon else max(when + size * horizon, arrival)
            for arrival, when in zip(arrivals, cancellations, strict=True)
        ]

    if isinstance(call, BookingRun):
        return replace(call, cancellations=[*map(delayed, call.arrivals, call.cancellations)])
    return replace(call, cancellations=delayed(call.arrivals, call.cancellations))


class _Discounting(Solve, frozen=True):
    """The most that a discount allows: it is handed ρ*, and its policy is evaluated exactly."""

    discount: float

    def answer(self) -> Record:
        right = RightAnswers(self)
        policy, _ = right.floats.discounted_solution(right.best.earned.gain[0], self.discount)
        return SolveOutput(policy, right.earned(policy).gain.tolist())


def _discount(call: Call, size: float) -> Call:
    """Only with unit times do all the ways to discount agree."""
    if not isinstance(call, Solve) or size < 0:
        return call
    if any(time != 1 for own in call.times for row in own for time in row):
        return call
    return _Discounting(call.probabilities, call.rewards, call.times, 1 - size)


DISCOUNTING = "a discount in place of the average reward (1 - λ)"

_INPUT_SLIPS: Mapping[str, _InputSlip] = {
    "an action's probability": _shifting("draw", "action_draw", "action_draws"),
    "a transition's probability": _shifting("transition_draw", "transition_draws"),
    "a near tie between preferences (relative)": _preference,
    "a mean demand (relative)": _demand,
    "a cancellation probability": _cancellation_probability,
    "PI before it is made whole (relative)": _index,
    "a cancellation's time (relative to the horizon)": _cancellation_time,
    DISCOUNTING: _discount,
}
"""Each leaves a call alone if the slip cannot be made in it."""

_COMPUTED = "a computed number (relative)"


class _Passed(NamedTuple):
    """A right answer. Its methods give None for a slip that cannot be made in it."""

    call: Call
    expected: Sequence[Expectation]
    output: Output
    profile: Profile

    def shows_in(self, slip: _InputSlip, size: float) -> bool | None:
        """Whether this slip in the input would have been judged wrong."""
        slipped = slip(self.call, size)
        if slipped == self.call:
            return None
        try:
            answer = msgspec.to_builtins(slipped.answer())
        except SmdpRefError:
            return None
        return self._is_wrong({field: answer[field] for field in self.output})

    def shows_out(self, field: str, size: float) -> bool | None:
        """Whether this relative error in an output would have been."""
        slipped = mapped(
            lambda x: x * (1 + size) if isinstance(x, float) else x, self.output[field]
        )
        if slipped == self.output[field]:
            return None
        return self._is_wrong({**self.output, field: slipped})

    def _is_wrong(self, output: Output) -> bool:
        return bool(self.call.differences(self.expected, output, self.profile))


class _Place(NamedTuple):
    """One way to slip in one operation."""

    kind: str
    operation: str
    field: str
    sign: int


@dataclass
class _Progress:
    power: int = 0
    """A slip of 10^-power has shown."""
    misses: int = 0


class Resolution:
    """Collects the calls that passed."""

    def __init__(self) -> None:
        self._progress: dict[_Place, _Progress] = {}

    def note(
        self, call: Call, expected: Sequence[Expectation], output: Output, profile: Profile
    ) -> None:
        """`output` is the adapter's, and was right. Only the fields that it has can show a slip."""

        if not output:
            return
        passed = _Passed(call, expected, output, profile)
        for sign in (1, -1):
            for kind, slip in _INPUT_SLIPS.items():
                self._refine(_Place(kind, call.name, "", sign), partial(passed.shows_in, slip))
            for field in output:
                place = _Place(_COMPUTED, call.name, field, sign)
                self._refine(place, partial(passed.shows_out, field))

    def _refine(self, place: _Place, shows: Callable[[float], bool | None]) -> None:
        """Try ever smaller slips, from the largest that has not shown yet."""
        progress = self._progress.get(place, _Progress())
        while progress.power < _FINEST_POWER and progress.misses < _MOST_MISSES:
            has_shown = shows(place.sign * 10.0 ** -(progress.power + 1))
            if has_shown is None:
                return
            self._progress[place] = progress
            if not has_shown:
                progress.misses += 1
                return
            progress.power += 1
            progress.misses = 0

    def unseen(self) -> dict[str, float]:
        """For each kind of slip, the size below which it could have gone unseen in some operation.

        A size of 1 means that not even a slip of 0.1 showed.
        """
        sizes: dict[str, float] = {}
        for place, progress in self._progress.items():
            sizes[place.kind] = max(sizes.get(place.kind, 0.0), float(f"1e-{progress.power}"))
        return {kind: sizes[kind] for kind in (_COMPUTED, *_INPUT_SLIPS) if kind in sizes}
