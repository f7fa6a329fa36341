"""γ/β and β/α fall towards 0.

Assumption A2 is about the limit, so the ratios are judged by their trend over the last doublings of
k that the protocol allows. Earlier steps need only have sizes that are not negative.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise

from hypothesis import strategies as st

from smdp_ref.oracle.invariants.invariant import (
    Answered,
    Invariant,
    TrialEndedError,
    ask,
    of_kind,
)
from smdp_ref.oracle.judging import Held, Judge, Outcome, Trial, Verdict
from smdp_ref.oracle.operations.equations import PaperStepSizes
from smdp_ref.paper.step_sizes import StepSizes, a2_ratios

_TOP = 2 * 10**9
_LATE = _TOP // 100
_STARTED = 1000
"""Before this step a formula may be undefined, as Equation (14) is at k = 1."""

_DOUBLINGS = 5
_ENDS = range(_TOP, _TOP - 10**8, -4_321_987)
"""Sizes that are held in blocks make a ratio jagged. Its trend need only show from one of these."""

_LEAST_SEEN = 1e-4
"""The least that a ratio must lose in the last doubling, though an offset may hide most of it."""

_LEAST_FALL = 0.001
"""In a doubling, k^-0.01 falls by 0.007 and 1 / log log k by 0.01. A constant shows under 1e-4."""

_LEAST_TO_COME = 0.15
"""This estimate is 1 for 1 / log k, and 0.24 for 1 / log log k."""

_LEAST_BEND = 0.002
_ROUNDING = 1e-9
_QUICKENING = 1.3
"""Under a floor, the bend grows by 2^p in each doubling, for a size that goes as k^-p."""


@st.composite
def _steps(draw: st.DrawFn) -> Trial:
    """Spread over the orders of magnitude."""
    lowest = draw(st.sampled_from([*(2 * 10**power for power in range(9)), _LATE]))
    return [PaperStepSizes(draw(st.integers(lowest, 10 * lowest)))]


def _falls(values: Sequence[float]) -> list[float]:
    """How far the logarithm falls in each of the last three doublings of k.

    An offset in k adds terms in 1 / k and 1 / k², which Richardson's extrapolation removes.
    """
    falls = [math.log(earlier) - math.log(later) for earlier, later in pairwise(values)]
    falls = [2 * later - earlier for earlier, later in pairwise(falls)]
    return [(4 * later - earlier) / 3 for earlier, later in pairwise(falls)]


def _nears_a_floor(sizes: Sequence[float]) -> bool:
    first, second, last = _falls(sizes)
    earlier, bend = first - second, second - last
    if bend > _LEAST_BEND:
        return bend > _QUICKENING * abs(earlier)
    # A logarithm bends that little too, so a slight bend must grow at just the floor's pace.
    pace = math.exp(min(last, 10))
    return (
        bend > _ROUNDING and pace > _QUICKENING and math.isclose(bend, pace * earlier, rel_tol=0.03)
    )


def _wrong_trend(slower: Sequence[float], faster: Sequence[float]) -> str:
    """How the ratio of two step sizes fails to head for 0 as k doubles. Empty if it does not."""
    if slower[-1] == 0:
        return ""
    ratios = [above / below for above, below in zip(slower, faster, strict=True)]
    if 0 in ratios or ratios[-1] > (1 - _LEAST_SEEN) * ratios[-2]:
        return "does not fall"
    _, second, last = _falls(ratios)
    # If the falls go on shrinking in the same proportion, those to come add up to last² / bend.
    bend = second - last
    if last < _LEAST_FALL or last**2 < _LEAST_TO_COME * bend:
        return "settles above 0"
    return "will turn, as its numerator nears a floor" if _nears_a_floor(slower) else ""


def _sizes(answered: Answered[PaperStepSizes]) -> StepSizes[float]:
    return StepSizes(*map(answered.number, StepSizes._fields))


def _described(k: int, sizes: StepSizes[float]) -> str:
    return f"at k = {k:,}, α is {sizes.alpha!r}, β is {sizes.beta!r} and γ is {sizes.gamma!r}"


def _has_ratios(sizes: StepSizes[float]) -> bool:
    is_finite = all(map(math.isfinite, sizes))
    return is_finite and sizes.alpha > 0 and sizes.beta > 0 and sizes.gamma >= 0


def _wrong_limit(sizes_at: Callable[[int], StepSizes[float]]) -> str:
    """What is wrong with the late trend of either ratio, if anything."""

    def series(field: str, end: int) -> list[float]:
        return [getattr(sizes_at(end // 2**back), field) for back in range(_DOUBLINGS, -1, -1)]

    for name, slower, faster in ("γ/β", "gamma", "beta"), ("β/α", "beta", "alpha"):
        if all(_wrong_trend(series(slower, end), series(faster, end)) for end in _ENDS):
            late = series(slower, _TOP), series(faster, _TOP)
            shown = ", ".join(f"{above / below:.4g}" for above, below in zip(*late, strict=True))
            return (
                f"{name} {_wrong_trend(*late)}. As k doubles from "
                f"{_TOP // 2**_DOUBLINGS:,} to {_TOP:,}, it is {shown}"
            )
    return ""


def _has_come_back(earlier: StepSizes[float], later: StepSizes[float]) -> bool:
    """A counter that wraps makes the ratios so jagged that some trend in them would pass."""
    return later.gamma > earlier.gamma and a2_ratios(later)[0] > a2_ratios(earlier)[0]


def _verdict(judge: Judge, trial: Trial) -> Verdict:
    call = of_kind(PaperStepSizes, trial[0])
    if call.k < _STARTED and (answer := judge.put(call)) and answer.reply.error:
        return Outcome.SET_ASIDE
    answered = ask(judge, call)
    own = _sizes(answered)
    if any(size < 0 for size in own):
        return answered.broken(f"{_described(call.k, own)}. No step size may be negative")
    if not all(map(math.isfinite, own)):
        finding = f"{_described(call.k, own)}. Each must be finite"
        return Outcome.SET_ASIDE if call.k < _STARTED else answered.broken(finding)

    @cache
    def sizes_at(k: int) -> StepSizes[float]:
        sizes = _sizes(ask(judge, PaperStepSizes(k)))
        if not _has_ratios(sizes):
            needs = "The ratios need finite sizes, with α and β above 0, and γ not below it"
            raise TrialEndedError(answered.broken(f"{_described(k, sizes)}. {needs}"))
        return sizes

    if finding := _wrong_limit(sizes_at):
        return answered.broken(finding)
    if _LATE <= call.k <= _TOP // 10 and _has_come_back(sizes_at(call.k), sizes_at(_TOP)):
        return answered.broken(f"γ and γ/β are both higher at k = {_TOP:,} than at {call.k:,}")
    return Held(is_hard=call.k >= _LATE)


STEP_SIZE_RATIOS = Invariant(
    "step-size-ratios",
    "γ/β and β/α fall towards 0",
    f"k is {_LATE:,} or more, so that a counter may have wrapped",
    [[PaperStepSizes(_STARTED)], [PaperStepSizes(_TOP // 10)]],
    {"step_sizes": _steps()},
    _verdict,
)
