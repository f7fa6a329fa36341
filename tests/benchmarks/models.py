"""Big models of the kinds that people bring. Each row is (j, probability, reward, time)."""

import random
from collections import Counter
from collections.abc import Callable, Sequence
from enum import Enum
from fractions import Fraction
from itertools import pairwise
from math import isqrt
from typing import TypeAlias

Move: TypeAlias = tuple[int, Fraction, Fraction | int, Fraction | int]
Moves: TypeAlias = list[list[list[Move]]]
Links: TypeAlias = Callable[[random.Random, int, int], Sequence[int]]

PLANTED_GAIN = Fraction(29, 4)


def _chances(draw: random.Random, count: int) -> list[Fraction]:
    cuts = pairwise([0, *sorted(draw.sample(range(1, 1000), count - 1)), 1000])
    return [Fraction(high - low, 1000) for low, high in cuts]


def random_rows(states: int, outcomes: int) -> Moves:
    """Three actions a state, with three-digit probabilities and whole rewards and times."""
    draw = random.Random(0)

    def row() -> list[Move]:
        pairs = zip(draw.sample(range(states), outcomes), _chances(draw, outcomes), strict=True)
        return [(j, p, draw.randint(0, 100), draw.randint(1, 9)) for j, p in pairs]

    return [[row() for _ in range(3)] for _ in range(states)]


def _torus(_draw: random.Random, state: int, size: int) -> list[int]:
    side = isqrt(size)
    return [(state + step) % size for step in (1, -1, side, -side)]


LINKS: dict[str, Links] = {
    "random": lambda draw, _state, size: draw.sample(range(size), 4),
    "ring": lambda _draw, state, size: [(state + step) % size for step in (-1, 0, 1, 2)],
    "grid": _torus,
}


def linked(links: Links, size: int) -> Moves:
    """Three actions a state, with random rewards and times. The exact gain is as long as can be."""
    draw = random.Random(0)

    def row(state: int) -> list[Move]:
        reward, time = draw.randint(0, 100), draw.randint(1, 9)
        pairs = zip(links(draw, state, size), _chances(draw, 4), strict=True)
        return [(j, p, reward, time) for j, p in pairs]

    return [[row(state) for _ in range(3)] for state in range(size)]


def planted(links: Links, size: int, seed: int = 0) -> tuple[Moves, tuple[int, ...]]:
    """A model and its optimal policy. Rewards are set so that a chosen h solves Equation (1)."""
    draw = random.Random(seed)
    h = [draw.randint(-50, 50) for _ in range(size)]
    policy = tuple(draw.randrange(3) for _ in range(size))

    def row(state: int, is_best: bool) -> list[Move]:
        time, loss = draw.randint(1, 9), 0 if is_best else Fraction(draw.randint(1, 500), 100)
        base = PLANTED_GAIN * time + h[state] - loss
        pairs = zip(links(draw, state, size), _chances(draw, 4), strict=True)
        return [(j, p, base - h[j], time) for j, p in pairs]

    return [[row(i, a == policy[i]) for a in range(3)] for i in range(size)], policy


def queue(places: int) -> Moves:
    """Each customer costs 1 a day, and faster service costs more."""

    def row(length: int, speed: int) -> list[Move]:
        cost, up = -Fraction(length + 3 * speed**2, 3 + speed), Fraction(3, 3 + speed)
        targets = min(length + 1, places - 1), max(length - 1, 0)
        pairs = zip(targets, (up, 1 - up), strict=True)
        return [(j, p, cost, Fraction(1, 3 + speed)) for j, p in pairs]

    return [[row(length, speed) for speed in (2, 4, 5)] for length in range(places)]


def slippery_grid(side: int) -> Moves:
    """A step costs 1 and slips sideways one time in five. The far corner pays, and restarts."""

    def row(x: int, y: int, dx: int, dy: int) -> list[Move]:
        chances: dict[int, Fraction] = {}
        for (a, b), tenths in zip([(dx, dy), (dy, dx), (-dy, -dx)], (8, 1, 1), strict=True):
            j = min(max(x + a, 0), side - 1) * side + min(max(y + b, 0), side - 1)
            chances[j] = chances.get(j, 0) + Fraction(tenths, 10)
        return [(j, p, -1, 1) for j, p in chances.items()]

    ways = (1, 0), (0, 1), (-1, 0), (0, -1)
    rows = [[row(x, y, *way) for way in ways] for x in range(side) for y in range(side)]
    rows[-1] = [[(0, Fraction(1), 10 * side, 1)]]
    return rows


def _uneven_time(draw: random.Random) -> Fraction:
    return Fraction(draw.choice([1, 2, 5, 10, 20, 50, 100]), 10)


def _along_line(
    state: int, size: int, steps: Sequence[tuple[int, int]], rate: Fraction | int, time: Fraction
) -> list[Move]:
    """Each step comes with its chance in tenths, and stops at the ends of the line."""
    chances: Counter[int] = Counter()
    for step, tenths in steps:
        chances[min(max(state + step, 0), size - 1)] += tenths
    return [(j, Fraction(n, 10), rate * time, time) for j, n in chances.items() if n]


def far_prize(size: int, seed: int) -> Moves:
    """A road with a small living at its start, and a better one at its end. Times are 0.1 to 10.

    Each place offers a way back, which pays a little, and two ways on, which can slip.
    """
    draw = random.Random(f"{size}/{seed}")

    def row(state: int, stride: int, rate: Fraction) -> list[Move]:
        time, sure = _uneven_time(draw), draw.randint(6, 9)
        return _along_line(state, size, [(stride, sure), (0, 9 - sure), (-1, 1)], rate, time)

    def choices(state: int) -> list[list[Move]]:
        prize = Fraction(draw.randint(5, 15) if state >= size - 2 else 0)
        living = Fraction(1) if state == 0 else Fraction(draw.randint(0, 5), 10)
        return [row(state, -1, living), row(state, 1, prize), row(state, 2, prize - 1)]

    return [choices(state) for state in range(size)]


def ladder(size: int, seed: int) -> Moves:
    """The foot pays 1 a day, and a climb on the top two rungs 6. Times are 0.1 to 10."""
    draw = random.Random(f"ladder/{size}/{seed}")
    down, climb = [(-1, 10)], [(1, 6), (0, 3), (-1, 1)]
    return [
        [
            _along_line(i, size, down, int(i == 0), _uneven_time(draw)),
            _along_line(i, size, climb, 6 * (i >= size - 2), _uneven_time(draw)),
        ]
        for i in range(size)
    ]


def servers(places: int) -> Moves:
    """A queue with arrivals at rate 5/2, and up to six servers, each of rate 1 and cost 9 a day."""

    def row(length: int, count: int) -> list[Move]:
        time = 1 / (Fraction(5, 2) + count)
        moves = (min(length + 1, places - 1), Fraction(5, 2)), (length - 1, Fraction(count))
        return [(j, rate * time, -(length + 9 * count) * time, time) for j, rate in moves if rate]

    return [[row(n, count) for count in range(n > 0, min(n, 6) + 1)] for n in range(places)]


class Outage(Enum):
    """Where a breakdown's long time lies, and what is earned meanwhile."""

    IDLE = "on the way down, with nothing earned"
    COSTLY = "on the way down, at a cost of 5 a day"
    PAID = "on the way down, with 8 a day from insurance"
    REPAIR = "in the repair that follows"


def breakdown(outage: Outage, longest: int, seed: int) -> Moves:
    """Up to six working states, with times from 1 to 3, and a last one in which it is down.

    Each has a steady action and a fast one that pays more. In the first state, the fast one
    breaks the machine once in 20 to 500 times, and the breakdown takes `longest`.
    """
    draw = random.Random(f"breakdown/{outage.name}/{longest}/{seed}")
    down = draw.randint(1, 6)

    def row(least_rate: int) -> list[Move]:
        time = draw.randint(1, 3)
        reward = draw.randint(least_rate, least_rate + 3) * time
        return [(j, p, reward, time) for j, p in enumerate(_chances(draw, down))]

    rows = [[row(2), row(9)] for _ in range(down)]
    risk = Fraction(1, draw.choice([20, 100, 500]))
    rate = {Outage.COSTLY: -5, Outage.PAID: 8}.get(outage, 0)
    fall: Move = (down, risk, rate * longest, longest)
    repair: Move = (0, Fraction(1), 0, 1)
    if outage is Outage.REPAIR:
        fall = (down, risk, 0, 1)
        repair = (0, Fraction(1), 0, longest)
    rows[0][1] = [(j, p * (1 - risk), r, t) for j, p, r, t in rows[0][1]]
    rows[0][1].append(fall)
    return [*rows, [[repair]]]


def wearing_machine(stages: int) -> Moves:
    """A machine that earns less as it wears. It can be serviced, and at last must be replaced."""

    def choices(stage: int) -> list[list[Move]]:
        income = 100 - 80 * stage // stages
        run: list[Move] = [
            (stage, Fraction(4, 5), income, 1),
            (stage + 1, Fraction(1, 5), income, 1),
        ]
        return [run, [(0, Fraction(1), -150, Fraction(1, 2))]]

    return [*map(choices, range(stages - 1)), [[(0, Fraction(1), -600, 3)]]]


def with_action(rows: Moves, state: int, reward: Fraction | int, time: int) -> Moves:
    """One more action in `state`, which leads to the first state."""
    added: list[Move] = [(0, Fraction(1), reward, time)]
    return [[*choices, added] if i == state else choices for i, choices in enumerate(rows)]


def side_by_side(rows: Moves, factor: int) -> Moves:
    """The model, and a copy that pays `factor` times as much. Neither leads to the other."""
    size = len(rows)
    copy = [[[(size + j, p, factor * r, t) for j, p, r, t in row] for row in own] for own in rows]
    return [*rows, *copy]


def model_text(rows: Sequence[Sequence[Sequence[Move]]]) -> str:
    """As a CSV file whose labels are the indices."""
    lines = (
        f"{i},{a},{j},{p},{r},{t}\n"
        for i, choices in enumerate(rows)
        for a, row in enumerate(choices)
        for j, p, r, t in row
    )
    return "state,action,next_state,probability,reward,time\n" + "".join(lines)
