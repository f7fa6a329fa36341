"""Protection levels are monotone and booking limits nested, also where raw levels are not."""

from collections.abc import Sequence
from itertools import pairwise

from hypothesis import strategies as st

from smdp_ref.oracle.invariants.invariant import Answered, Invariant, ask, of_kind
from smdp_ref.oracle.judging import Failure, Held, Judge, Trial, Verdict
from smdp_ref.oracle.operations.protection import Emsr
from smdp_ref.oracle.reports.failure_report import brief
from smdp_ref.paper.emsr import raw_protection_levels


@st.composite
def _fare_tables(draw: st.DrawFn) -> Trial:
    """Mostly with a class whose level falls below the next one's.

    That takes a class with little demand and a wide spread, and a fare just above the one before.
    Where all fares are close and all demands small, it holds for Poisson-like spreads too.
    """
    count = draw(st.integers(3, 5))
    is_crowded = draw(st.integers(0, 3)) == 3
    most_gap = 3 if is_crowded else 150
    most_demand = 2 if is_crowded else 60
    gaps = [draw(st.integers(1, most_gap)) for _ in range(count)]
    demands = [draw(st.integers(1, 4 * most_demand)) / 4 for _ in range(count)]
    sds = [draw(st.integers(1, 40)) / 4 for _ in range(count)]
    if draw(st.integers(0, 4)) < 4:
        wide = draw(st.integers(1, count - 2))
        gaps[wide] = 1
        demands[wide] = draw(st.integers(1, 8)) / 4
        sds[wide] = float(draw(st.integers(20, 60)))
    elif draw(st.booleans()):
        sds = []
    fares = [200.0 + sum(gaps[: each + 1]) for each in range(count)]
    cancelling = [draw(st.integers(0, 3)) / 8] * count
    return [Emsr(fares, demands, sds, cancelling, draw(st.integers(1, 200)))]


def _never_rise(seats: Sequence[float], slack: float = 0) -> bool:
    return all(earlier >= later - slack for earlier, later in pairwise(seats))


def _broken(answered: Answered[Emsr], finding: str) -> Failure:
    raw = raw_protection_levels(answered.call.classes())
    if not _never_rise([*raw, 0]):
        finding += (
            ". Littlewood's rule alone gives a level here that is negative or out of order, "
            "so the levels need a repair (Reading 8 in the errata)"
        )
    return answered.broken(finding)


def _verdict(judge: Judge, trial: Trial) -> Verdict:
    answered = ask(judge, of_kind(Emsr, trial[0]))
    call = answered.call
    profile = judge.profile
    count = len(call.fares)
    levels = answered.numbers("protection_levels", count - 1)
    size = sum(call.mean_demands) + sum(call.sds) + call.capacity
    rounding = profile.tolerance(count * size)
    stated = profile.stated.get("protection_levels", 0)
    stated += size * profile.relative.get("protection_levels", 0)
    if not _never_rise(levels, rounding + 2 * stated):
        return _broken(answered, f"the levels, cheapest class first, are {brief(levels)}")
    if "booking_limits" in answered.output:
        limits = answered.numbers("booking_limits", count)
        slack = rounding + 2 * profile.stated.get("booking_limits", 0)
        if not _never_rise([*reversed(limits), 0], slack):
            return _broken(answered, f"the limits, cheapest class first, are {brief(limits)}")
    return Held(is_hard=not _never_rise(raw_protection_levels(call.classes())))


NESTED_LEVELS = Invariant(
    "nested-levels",
    "Levels are monotone, and limits nested",
    "Littlewood's rule alone gives levels that are out of order",
    [
        [Emsr([149.0, 150.0, 200.0], [50.0, 5.0, 10.0], [7.0, 10.0, 2.0], [0.0] * 3, 50)],
        [Emsr([100.0, 101.0], [50.0, 1.0], [7.0, 1.0], [0.0] * 2, 50)],
        [Emsr([10.0, 200.0, 500.0], [5.0, 20.0, 40.0], [], [0.0] * 3, 20)],
    ],
    {"emsr": _fare_tables()},
    _verdict,
    optional_output="booking_limits",
)
