"""The shipped vectors. `python -m tests.scripts.make_vectors DIR` writes their files."""

import random
import sys
from itertools import groupby
from pathlib import Path

from msgspec.structs import replace

from smdp_ref.oracle.adapters.protocol import schema_bytes
from smdp_ref.oracle.operations import equations as eq
from smdp_ref.oracle.operations.booking import BookingRun, Customers
from smdp_ref.oracle.operations.flights import OneFlight, RevenueIndex
from smdp_ref.oracle.operations.learner import Run
from smdp_ref.oracle.operations.protection import Emsr, ValidateFares
from smdp_ref.oracle.vectors import Case, encode_cases
from smdp_ref.paper.simulator import PenaltyTiming
from smdp_ref.paper.step_sizes import StepSizes
from tests.scripts.draw_vectors import TOP, extreme_draws
from tests.scripts.edge_vectors import small_slips
from tests.scripts.solver_vectors import (
    CASE_1,
    CASE_9,
    FIRST_IMPOSSIBLE,
    SHORT_ROW,
    UNEVEN,
    Entries,
    solvers,
)


def single_equations() -> Entries:
    yield "uneven", "a wrong sign, base or temperature", eq.Boltzmann([0.5, -1.0, 2.0])
    yield "large", "overflow of exp", eq.Boltzmann([800.0, 1.0, 1.0])
    yield "very-negative", "underflow to 0/0", eq.Boltzmann([-800.0, -801.0])
    yield "lone", "a state with one action", eq.Boltzmann([-3.0])
    for draw in (0.1, 0.19, 0.9):
        yield f"draw-{draw}", "a CDF in another order, or arg max", eq.Select([0.5, -1, 2], draw)
    yield "large", "overflow of exp", eq.Select([800.0, 1.0, 799.0], 0.6)
    yield "lone", "a draw past the last action", eq.Select([2.0], TOP)
    yield "largest-draw", "a sum that rounds to under 1", eq.Select([0.0] * 10, TOP)
    yield "plain", "a term dropped, or a wrong sign", eq.Feedback(7, 2.5, 3, 0.9, 4, 10)
    yield "negative", "absolute values, or clipping", eq.Feedback(-50, 0.2, -1.5, 0.5, 8, -20)
    yield "cancelling", "precision lost in float32", eq.Feedback(0.1, 1, 0.3, 0.999, 999, 1000)
    yield "inside", "a wrong sign or step size", eq.Actor(1.5, 0.25, -7, 4)
    yield "above", "no projection", eq.Actor(3, 0.5, 7, 4)
    yield "below", "a projection from one side only", eq.Actor(-3, 0.5, -7, 4)
    yield "across", "the change clipped in place of the result", eq.Actor(-3, 0.5, 12, 4)
    yield "plain", "β and 1 - β swapped, or a term lost", eq.Critic(4, 0.25, 7, 2.5, 3, 0.9, 10)
    yield "full-step", "the old value kept at β = 1", eq.Critic(100, 1, -2, 0.5, 3, 0.5, 6)
    yield "plain", "a mean of ratios, or old R and T", eq.Average(2, 0.25, 5, 1.5, 7, 4)
    yield "first", "division by the old T, which is 0", eq.Average(0, 0.5, 0, 0, -6, 4)
    yield "first", "k in place of k + 1", eq.PaperStepSizes(1)
    yield "ninth", "logarithms to base 10", eq.PaperStepSizes(9)
    yield "late", "100 k overflowing 32 bits", eq.PaperStepSizes(2_000_000_000)
    yield "negative", "a maximum that starts from 0", eq.Greedy([-3.0, -1.0, -2.0])
    yield "tie", "ties to the last action", eq.Greedy([1.0, 5.0, 5.0])


def _draws(count: int) -> list[float]:
    draw = random.Random(0).random
    return [(int(draw() * 100) * 100 + 37) / 10_000 for _ in range(count)]


def _run(arrays: tuple[list[list[list[float]]], ...], bound: float, steps: int) -> Run:
    draws = _draws(2 * steps)
    probabilities, rewards, times = arrays
    return Run(probabilities, rewards, times, 0.9, bound, draws[::2], draws[1::2])


def learner() -> Entries:
    edges = [
        ("largest-draw", "a row that sums to under 1", Run(*SHORT_ROW, 0.9, 4, [TOP], [TOP])),
        ("zero-draw", "an impossible outcome drawn", Run(*FIRST_IMPOSSIBLE, 0.9, 4, [0], [0])),
    ]
    sizes = StepSizes(0.05, 0.25, 0.125)
    for step in _run(CASE_9, 100, 6).as_steps(sizes):
        yield f"case-9-{step.k}", "a term lost, or updates in the wrong order", step
    for step in _run(UNEVEN, 0.25, 6).as_steps(sizes):
        yield f"uneven-{step.k}", "no projection, or action sets padded", step
    first = _run(CASE_9, 1000, 1).as_steps(sizes)[0]
    yield (
        "large",
        "overflow of exp",
        replace(first, preferences=[[800, 799], [0, 0]], action_draw=0.1),
    )
    for name, aim, run in edges:
        yield name, aim, run.as_steps(sizes)[0]
    yield "case-9", "a wrong equation, step index or order of updates", _run(CASE_9, 100, 20)
    yield "case-9-again", "tables kept from the last run", _run(CASE_9, 100, 3)
    yield "uneven", "no projection, or action sets padded", _run(UNEVEN, 0.01, 40)
    yield "long", "state carried wrongly, or stored with less precision", _run(CASE_1, 4, 150)
    yield from edges


def airline() -> Entries:
    poisson = Emsr([100, 175, 250], [98, 28, 14], [], [0.1, 0.2, 0.3], 100)
    yield "3-FS1a", "a quantile off by one, or a wrong q", poisson
    # Talluri and van Ryzin, The Theory and Practice of Revenue Management
    textbook = [520.0, 534, 567, 1050], [34, 39.6, 45.1, 17.3], [11.3, 13.2, 15, 5.8]
    yield "normal", "standard deviations summed", Emsr(*textbook, [0] * 4, 100)
    yield (
        "not-monotone",
        "levels not repaired",
        Emsr([149, 150, 200], [50, 5, 10], [7, 10, 2], [0] * 3, 50),
    )
    yield "negative-level", "a level below 0", Emsr([100, 101], [50, 1], [7, 1], [0, 0], 50)
    yield "no-top-demand", "0/0 in the aggregate fare", Emsr([100, 200], [30, 0], [], [0, 0], 20)
    yield "large-mean", "exp(-mean) underflowing", Emsr([100, 150], [10, 2000], [], [0, 0], 2500)
    yield "closed", "a limit below 0", Emsr([10, 500], [5, 40], [], [0, 0], 20)
    yield "exact-floor", "C / (1 - q) floored in floats", Emsr([100], [5], [], [0.7], 30)
    valid = ValidateFares([100, 200], [5, 3], [], [0, 0.5])
    yield "valid", "everything refused", valid
    yield "free", "a fare of 0 accepted", replace(valid, fares=[0, 200])
    yield "unordered", "fares that fall accepted", replace(valid, fares=[200, 100])
    yield "negative", "negative demand accepted", replace(valid, mean_demands=[5, -3])
    yield "all-cancel", "q = 1 accepted", replace(valid, cancel_probabilities=[0, 1])
    yield "plain", "rounding to the nearest", RevenueIndex([100, 175, 250], [3, 2, 1], 500)
    yield "empty", "counting from 1", RevenueIndex([100, 175], [0, 0], 500)
    full = OneFlight([100, 250], [30, 10], 2, 400, 10, [1, 2, 3, 4], [1, 0, 0, 1], [20] * 4, [2, 3])
    cancelled = replace(full, cancellations=[20, 2.5, 9, 20], booking_limits=[1, 3])
    yield "bumped", "a bumped fare refunded, or limits on all bookings", full
    yield "cancelled", "the fare not refunded, or the seat not freed", cancelled
    yield "at-the-limit", "≤ in place of <", replace(full, booking_limits=[1, 2])
    yield "empty", "a flight without customers", OneFlight([100], [0], 1, 50, 10, [], [], [], [1])
    undone = replace(full, cancellations=[20, 3.5, 9, 20])
    for timing in PenaltyTiming:
        aim = "the bumping penalty charged at another time"
        yield f"bumped-{timing.value}", aim, full.with_decisions([0, 0, 0, 1], timing)
        aim = "no credit for a cancellation, or a refund in the wrong step"
        yield f"cancelled-{timing.value}", aim, undone.with_decisions([0] * 4, timing)
        empty = replace(full, arrivals=[], classes=[], cancellations=[])
        run = BookingRun.of([undone, empty, cancelled, full], timing, 128, 0.9, 1, _draws(11))
        yield timing.value, "the cabin, the clock or a refund carried into the next flight", run
    draws = [*_draws(60), *[0.9637] * 8]
    yield "plain", "draws taken in another order", Customers([3, 0, 5], [0.5, 0.1, 0.25], 10, draws)
    yield "none", "a customer after departure", Customers([0.5], [0.5], 10, [0.9637])


def build() -> dict[str, bytes]:
    """Every shipped file, computed afresh."""
    entries = [
        *single_equations(),
        *learner(),
        *solvers(),
        *airline(),
        *small_slips(),
        *extreme_draws(),
    ]
    cases = [Case(f"{call.name}/{name}", aim, call) for name, aim, call in entries]
    cases.sort(key=lambda case: case.call.name)
    groups = groupby(cases, key=lambda case: case.call.name)
    files = {f"{name}.json": encode_cases(group) for name, group in groups}
    return files | {"protocol.schema.json": schema_bytes()}


if __name__ == "__main__":
    for name, content in build().items():
        (Path(sys.argv[1]) / name).write_bytes(content)
