"""The vectors whose draws are 0, the largest float below 1, or right on a boundary.

The search keeps clear of these. Right code still has only one answer on them.
"""

import math
from itertools import cycle, islice

from msgspec.structs import replace

from smdp_ref.oracle.operations.booking import BookingRun, Customers
from smdp_ref.oracle.operations.equations import Select
from smdp_ref.oracle.operations.flights import OneFlight
from smdp_ref.oracle.operations.learner import Run
from smdp_ref.paper.simulator import PenaltyTiming
from smdp_ref.paper.step_sizes import StepSizes
from tests.scripts.solver_vectors import Entries

TOP = math.nextafter(1, 0)

OVERRUN = "a sampler that overruns, or falls back on an outcome of probability 0"
ON_A_BOUNDARY = "≤ in place of <, where a draw equals a boundary"

_SIZES = StepSizes(0.05, 0.25, 0.125)
_END = [0.9637] * 8

# At the largest draw, whether a sampler runs off the end depends on how it sums. Each of these was
# picked so that most ways do: with or without a division by the total, upwards or by subtraction.
_SHORT_WEIGHTS = [(294, 578, 128), (554, 334, 112), (96, 178, 726)]
_SHORT_PREFERENCES = [
    [-1.25, 1.25, -1.5, 1.75, -1.0],
    [2.0, 1.5, 0.5, 0.0, -0.25, -1.75, 0.5],
    [1.25, 0.5, 0.75, -0.25, 0.25, 0.25, 0.75],
    [-1.0, 1.75, -0.25, -2.0, 0.5, -1.5, 1.75],
]


def _run(rows: list[list[float]], action_draws: list[float], transition_draws: list[float]) -> Run:
    """Every state offers these rows, and every outcome has a reward of its own."""
    size = len(rows[0])
    rewards = [[1.0 + a - 2 * j for j in range(size)] for a in range(len(rows))]
    times = [[1.0] * size] * len(rows)
    return Run(
        [rows] * size, [rewards] * size, [times] * size, 0.9, 4, action_draws, transition_draws
    )


def _largest_transition_draw() -> Entries:
    for number, weights in enumerate(_SHORT_WEIGHTS, start=1):
        row = [*(weight / 1000 for weight in weights), 0.0]
        run = _run([row, row], [0.3], [TOP])
        yield f"last-outcome-{number}", OVERRUN, run
        yield f"last-outcome-{number}", OVERRUN, run.as_steps(_SIZES)[0]


def _largest_action_draw() -> Entries:
    for number, preferences in enumerate(_SHORT_PREFERENCES, start=1):
        [step] = _run([[1.0]] * len(preferences), [TOP], [0.5]).as_steps(_SIZES)
        yield f"last-action-{number}", OVERRUN, replace(step, preferences=[preferences])
        yield f"last-action-{number}", OVERRUN, Select(preferences, TOP)
    # A run's preferences cannot be chosen, so it tries many.
    draws = list(islice(cycle([TOP, 0.0, TOP, 0.4537]), 100))
    yield "last-action", OVERRUN, _run([[0.5, 0.5]] * 3, draws, [0.25] * len(draws))
    arrivals = [1.0 + each for each in range(12)]
    flight = OneFlight([25], [0], 20, 0, 16, arrivals, [0] * 12, [32] * 12, [20])
    run = BookingRun.of([flight] * 7, PenaltyTiming.BOOKING, 512, 0.9, 4, draws[:80])
    yield "last-action", OVERRUN, run


def _transitions_on_boundaries() -> Entries:
    run = _run([[0.25, 0.0, 0.5, 0.25]] * 2, [0.3] * 3, [0.25, 0.75, 0.0])
    yield "on-boundaries", ON_A_BOUNDARY, run
    for step in run.as_steps(_SIZES)[:2]:
        yield f"on-boundary-{step.k}", ON_A_BOUNDARY, step


def _customers() -> Entries:
    """Each customer has a draw for the gap, one for the class, and one for cancelling."""
    draws = [0.1, 0.0, 0.0, 0.2, 0.25, 0.5, 0.3, 0.5, 0.125, 0.1, 0.5, 0.0, 0.5, *_END]
    yield "on-boundaries", ON_A_BOUNDARY, Customers([0, 1, 1, 2], [0.5, 0, 0.5, 0.125], 1, draws)
    for number, weights in enumerate(_SHORT_WEIGHTS, start=1):
        demands = [*(weight / 1000 for weight in weights), 0.0]
        customers = Customers(demands, [0.5] * 4, 1, [0.1, TOP, TOP, *_END])
        yield f"last-class-{number}", OVERRUN, customers


def extreme_draws() -> Entries:
    yield from _largest_transition_draw()
    yield from _largest_action_draw()
    yield from _transitions_on_boundaries()
    yield from _customers()
