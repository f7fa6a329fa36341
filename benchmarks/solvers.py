"""The solvers on random models, and the exact one against Storm's exact mode."""

import importlib.util
import random
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import pairwise

from benchmarks.measuring import Result, fastest, require_equal
from smdp_ref import SMDP, lambda_bar, solve, solve_float
from smdp_ref.extensions.normalising import RawRows


def random_rows(states: int, outcomes: int) -> RawRows:
    """Three actions a state, with three-digit probabilities and whole rewards and times."""
    draw = random.Random(0)

    def row() -> list[tuple[int, object, object, object]]:
        cuts = pairwise([0, *sorted(draw.sample(range(1, 1000), outcomes - 1)), 1000])
        return [
            (j, Fraction(high - low, 1000), draw.randint(0, 100), draw.randint(1, 9))
            for j, (low, high) in zip(draw.sample(range(states), outcomes), cuts, strict=True)
        ]

    return [[row() for _ in range(3)] for _ in range(states)]


def _against_storm() -> Result:
    if importlib.util.find_spec("stormpy") is None:
        return Result("exact / Storm", "skipped: install the bench extra")
    from benchmarks.storm import storm_gain

    rows = random_rows(50, 50)
    model = SMDP(rows)
    (ours, gain), (theirs, same) = fastest(
        lambda: solve(SMDP(rows)).gain[0], lambda: storm_gain(model), rounds=2
    )
    require_equal(gain, same, "the exact gains of smdp-ref and Storm")
    figures = f"{ours:.2f} s against {theirs:.1f}, equal gains: {theirs / ours:.0f} times as fast"
    return Result("exact / Storm", figures, theirs >= 10 * ours)


def run() -> Iterator[Result]:
    yield _against_storm()
    for solver, states, outcomes in (solve, 200, 200), (solve_float, 3000, 4), (lambda_bar, 40, 40):
        [(seconds, _)] = fastest(partial(solver, SMDP(random_rows(states, outcomes))), rounds=1)
        yield Result(
            solver.__name__, f"{seconds:.1f} s for {states} states, {outcomes} next states"
        )
