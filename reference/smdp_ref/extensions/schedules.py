"""Step sizes that learn within a run of practical length, whatever the units of reward.

Equation (14) shrinks like 1/k, so its steps add up to almost nothing (Erratum 11). These shrink
like powers of k between 1/2 and 1, and α is divided by the size of the feedback. They meet A2 as
k → ∞: that size stays between two positive constants, since the feedback is bounded.
"""

import math
from collections.abc import Hashable
from typing import Protocol, Self, TypeVar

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

    Without that floor, a feedback that dies away would stop α from shrinking.
    """

    def __init__(self) -> None:
        self._count = 0
        self._norm = self._largest = 0.0

    def include(self, feedback: float) -> float:
        """The scale with one more feedback; 1 while all have been 0, when α has no effect."""
        self._count += 1
        self._norm = math.hypot(self._norm, feedback)  # Squares could overflow.
        self._largest = max(self._largest, abs(feedback))
        return max(self._norm / math.sqrt(self._count), self._largest / 100) or 1.0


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

SCHEDULES = {"scaled": SCALED_SETTINGS, "paper": PAPER_SETTINGS}
"""The settings behind each `--schedule`."""
