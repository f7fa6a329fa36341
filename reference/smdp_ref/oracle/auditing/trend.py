"""How the two ratios of Assumption A2 move along a log. No finite log can prove a limit."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from operator import add

from smdp_ref.paper.step_sizes import StepSizes

_GROWTH = 10
"""Each stretch ends after this many times as many logged steps as the one before."""
_NOTICEABLE = 1.01


class Direction(StrEnum):
    """What a ratio does from the first stretch to the last."""

    FALLS = "falls"
    STOPS_FALLING = "stops falling"
    LEVEL = "stays level"
    RISES = "rises"
    UNKNOWN = "shows no trend in so few steps"


@dataclass(frozen=True)
class Stretch:
    """Some logged steps in a row. A ratio is one of sums, and None if its divisor is 0."""

    first_step: int
    last_step: int
    gamma_over_beta: float | None
    beta_over_alpha: float | None


@dataclass(frozen=True)
class Trend:
    """A remark on logged step sizes, which never fails a log."""

    stretches: Sequence[Stretch]
    gamma_over_beta: Direction
    beta_over_alpha: Direction

    def lines(self) -> Iterator[str]:
        """The remark."""
        yield "A remark on the logged step sizes, which has no part in the verdict:"
        for each in self.stretches:
            yield (
                f"  in steps {each.first_step:,} to {each.last_step:,}, "
                f"γ/β is {_shown(each.gamma_over_beta)} and β/α is {_shown(each.beta_over_alpha)}"
            )
        yield f"  γ/β {self.gamma_over_beta}, and β/α {self.beta_over_alpha}."
        yield "  Assumption A2 wants both to tend to 0, which no finite log can prove or refute."


def _shown(ratio: float | None) -> str:
    return "undefined" if ratio is None else f"{ratio:.3g}"


@dataclass
class _Sums:
    first_step: int
    last_step: int
    sizes: StepSizes[float]

    def include(self, k: int, sizes: StepSizes[float]) -> None:
        self.last_step = k
        self.sizes = StepSizes(*map(add, self.sizes, sizes))

    def stretch(self) -> Stretch:
        alpha, beta, gamma = self.sizes
        return Stretch(self.first_step, self.last_step, _ratio(gamma, beta), _ratio(beta, alpha))


def _ratio(top: float, bottom: float) -> float | None:
    if bottom == 0 or not math.isfinite(top / bottom):
        return None
    return top / bottom


def _direction(ratios: Sequence[float | None]) -> Direction:
    known = [ratio for ratio in ratios if ratio is not None]
    if len(known) < 2:
        return Direction.UNKNOWN
    first, last = known[0], known[-1]
    if last > first * _NOTICEABLE:
        return Direction.RISES
    if last * _NOTICEABLE >= first:
        return Direction.LEVEL
    if last > 0 and last * _NOTICEABLE >= known[-2]:
        return Direction.STOPS_FALLING
    return Direction.FALLS


class RatioWatch:
    """Adds up the step sizes by stretch, since those of one step can depend on its state."""

    def __init__(self) -> None:
        self._sums: list[_Sums] = []
        self._count = 0

    def include(self, k: int, sizes: StepSizes[float]) -> None:
        """Those of the k-th step."""
        self._count += 1
        if self._sums and self._count <= _GROWTH ** len(self._sums):
            self._sums[-1].include(k, sizes)
        else:
            self._sums.append(_Sums(k, k, sizes))

    def trend(self) -> Trend | None:
        """None if there was no step."""
        if not self._sums:
            return None
        stretches = [each.stretch() for each in self._sums]
        # Unless k at least doubles, even step sizes that meet A2 look constant.
        if stretches[-1].last_step < 2 * stretches[0].last_step:
            return Trend(stretches, Direction.UNKNOWN, Direction.UNKNOWN)
        return Trend(
            stretches,
            _direction([each.gamma_over_beta for each in stretches]),
            _direction([each.beta_over_alpha for each in stretches]),
        )
