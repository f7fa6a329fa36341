"""Step sizes that learn within a run of practical length, whatever the units of reward.

Equation (14) shrinks like 1/k, so its steps add up to almost nothing (Erratum 11). These shrink
like powers of k between 1/2 and 1, and α is divided by the size of the feedback. They meet A2 as
k → ∞: that size stays between two positive constants, since the feedback is bounded.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable
from functools import partial
from typing import NamedTuple, Protocol, Self, TypeVar

from smdp_ref.paper.critic import PAPER_SETTINGS, Settings
from smdp_ref.paper.scalars import Scalar
from smdp_ref.paper.step_sizes import StepSizeRule, StepSizes

__all__ = [
    "SCALED_SETTINGS",
    "SCHEDULES",
    "FeedbackScale",
    "R",
    "scaled_schedule",
    "scaled_step_sizes",
]


class _Real(Scalar, Protocol):
    def __pow__(self, exponent: float, /) -> Self: ...


R = TypeVar("R", bound=_Real)


class FeedbackScale:
    """The root mean square of the feedback so far, but at least 1% of the largest.

    Without that floor, a feedback that dies away would stop α from shrinking. With a
    `memory`, the mean is over about that many of the last. With another `span`, the floor is the
    largest divided by that.
    """

    def __init__(self, memory: int | None = None, span: float = 100) -> None:
        self._count, self._memory = 0, memory
        self._span = span
        self._norm = self._largest = 0.0

    def include(self, feedback: float) -> float:
        """The scale with one more feedback; 1 while all have been 0, when α has no effect."""
        if self._count == self._memory:
            self._norm *= math.sqrt(1 - 1 / self._count)
        else:
            self._count += 1
        self._norm = math.hypot(self._norm, feedback)  # Squares could overflow.
        self._largest = max(self._largest, abs(feedback))
        return max(self._norm / math.sqrt(self._count), self._largest / self._span) or 1.0


def scaled_step_sizes(k: R, scale: R) -> StepSizes[R]:
    """α = 6 n^-0.51 / scale, β = n^-0.55 and γ = n^-0.6, with n = k + 100.

    >>> [round(size, 4) for size in scaled_step_sizes(900.0, scale=6.0)]
    [0.0295, 0.0224, 0.0158]
    """
    n = k + 100
    return StepSizes(n**-0.51 * 6 / scale, n**-0.55, n**-0.6)


def scaled_schedule() -> StepSizeRule[float]:
    """`scaled_step_sizes` as a `Schedule`, with the `FeedbackScale` of the run."""
    scale = FeedbackScale()

    def rule(k: int, _state: Hashable, feedback: float) -> StepSizes[float]:
        return scaled_step_sizes(float(k), scale.include(feedback))

    return rule


SCALED_SETTINGS = Settings(discount=0.999, bound=3.0, schedule=scaled_schedule)
"""A small q_0 keeps every action in use, so that an early mistake can be undone."""


class Rates(NamedTuple):
    """The constants of a schedule that counts each state's visits."""

    patience: int
    """The visits after which a state's step sizes begin to shrink."""
    caution: int
    """1 / α at first, for a feedback of the usual size."""
    tenths: int
    """10 β at first."""


def counted_step_sizes(k: R, visits: R, scale: R, rates: Rates) -> StepSizes[R]:
    """α = n^-0.51 / (caution × scale), β = n^-0.55 tenths / 10 and γ = (k + 100)^-0.65, with
    n = 1 + visits / patience. Counting by state lets a rare state learn too.
    """
    n = visits / rates.patience + 1
    return StepSizes(
        n**-0.51 / (scale * rates.caution), n**-0.55 * rates.tenths / 10, (k + 100) ** -0.65
    )


class CountingRule:
    """`counted_step_sizes` as a rule. With a `memory`, each state has a scale of its own."""

    def __init__(self, rates: Rates, memory: int | None = None) -> None:
        self.rates, self.visits, self.scale = rates, Counter[Hashable](), 1.0
        self._scales = defaultdict[Hashable, FeedbackScale](partial(FeedbackScale, memory))
        self._is_shared = memory is None

    def __call__(self, k: int, state: Hashable, feedback: float) -> StepSizes[float]:
        self.visits[state] += 1
        self.scale = self._scales[None if self._is_shared else state].include(feedback)
        return counted_step_sizes(float(k), float(self.visits[state]), self.scale, self.rates)


BY_STATE_RATES, BOLD_RATES = Rates(40_000, 500, 3), Rates(50_000, 12, 3)
HELD_STEPS, HELD_GAMMA = 250_000, 1e-7


class BoldRule(CountingRule):
    """At first it keeps ρ from falling. Then all that has been tried looks poor, so it explores."""

    def __init__(self, rates: Rates = BOLD_RATES, held_steps: int = HELD_STEPS) -> None:
        super().__init__(rates)
        self._balance, self._steps, self._held_steps = 0.0, 0, held_steps

    def __call__(self, k: int, state: Hashable, feedback: float) -> StepSizes[float]:
        self._balance += feedback
        self._steps += 1  # With side steps this is more than k.
        sizes = super().__call__(k, state, feedback)
        is_held = self._balance < 0 and max(k, self._steps) <= self._held_steps
        return StepSizes(sizes.alpha, sizes.beta, HELD_GAMMA) if is_held else sizes


BY_STATE_SETTINGS = Settings(0.999, 2.25, partial(CountingRule, BY_STATE_RATES, memory=200))
"""A slow actor, so that the critic has valued a state before its actions are judged."""

SCHEDULES = {
    "by-state": BY_STATE_SETTINGS,
    "bold": Settings(0.995, 4.0, BoldRule),
    "scaled": SCALED_SETTINGS,
    "paper": PAPER_SETTINGS,
}
"""The settings behind each `--schedule`."""

DEFAULT_RATES, STEPS = Rates(50_000, 20, 2), 500_000


def default_settings(steps: int = STEPS) -> Settings[float]:
    """For a run of this length with side steps.

    A held ρ charges too much for time, so the last two fifths of any run go without the hold.
    """
    return Settings(0.996, 3.5, partial(BoldRule, DEFAULT_RATES, 3 * steps // 5))
