"""The rows of the learners' table. Each gives the model for a seed."""

import random
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from smdp_ref import SMDP, solve
from tests.benchmarks import models
from tests.benchmarks.models import Moves, Outage


def breakdown(seed: int) -> Moves:
    """The seeds take the kinds of outage in turn."""
    kinds = list(Outage)
    return models.breakdown(kinds[seed % len(kinds)], 1000, seed)


def poor_lease(seed: int) -> Moves:
    """In one state the machine can be leased out for long, at 50% to 95% of its best gain."""
    draw = random.Random(f"lease/{seed}")
    rows = models.wearing_machine(draw.randint(3, 20))
    rate = solve(SMDP(rows)).gain[0] * Fraction(draw.randint(50, 95), 100)
    time = 10 ** draw.randint(3, 6)
    return models.with_action(rows, draw.randrange(len(rows)), round(rate * time), time)


def good_lease(_seed: int) -> Moves:
    """The lease pays more than any work does, but only a machine that is well worn can have it."""
    return models.with_action(models.wearing_machine(50), 40, 130 * 10_000, 10_000)


def penalty(_seed: int) -> Moves:
    """Each state has one more action, which costs a million."""
    rows = models.wearing_machine(10)
    for state in range(len(rows)):
        rows = models.with_action(rows, state, -(10**6), 1)
    return rows


def cliff(_seed: int) -> Moves:
    """A walk along a cliff, 4 cells deep and 12 long. A step costs 1, and a fall a million."""
    cells = [(0, 0), *((x, y) for x in range(12) for y in (1, 2, 3))]

    def move(x: int, y: int) -> list[models.Move]:
        cell = min(max(x, 0), 11), min(max(y, 0), 3)
        if cell in cells:
            return [(cells.index(cell), Fraction(1), -1, 1)]
        has_arrived = cell == (11, 0)
        return [(0, Fraction(1), 0 if has_arrived else -(10**6), 1)]

    return [[move(x + 1, y), move(x - 1, y), move(x, y + 1), move(x, y - 1)] for x, y in cells]


def two_machines(_seed: int) -> Moves:
    """The first state is the poorer machine's."""
    return models.side_by_side(models.wearing_machine(10), 10)


ROWS: dict[str, Callable[[int], Moves]] = {
    "queue-100": lambda _seed: models.queue(100),
    "servers-61": lambda _seed: models.servers(61),
    "grid-100": lambda _seed: models.slippery_grid(10),
    "breakdown": breakdown,
    "road-30": partial(models.far_prize, 30),
    "road-100": partial(models.far_prize, 100),
    "ladder-10": partial(models.ladder, 10),
    "ladder-30": partial(models.ladder, 30),
    "ladder-200": partial(models.ladder, 200),
    "poor-lease": poor_lease,
    "good-lease": good_lease,
    "penalty": penalty,
    "cliff": cliff,
    "two-machines": two_machines,
}
