"""Where things go in the diagram of a model and in the plot of a run. The template draws them."""

import cmath
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from matplotlib.ticker import MaxNLocator

from smdp_ref.paper.model import SMDP

MOST_DRAWN = 8
NODE_RADIUS = 24
WIDTH, HEIGHT, LEFT, BOTTOM = 560, 300, 64, 44


class Diagram(NamedTuple):
    """States on a circle, with an arrow wherever some action leads."""

    box: str
    nodes: Sequence[complex]
    arrows: Mapping[tuple[int, int], str]


def _path(start: complex, *others: complex) -> str:
    points = " ".join(f"{each.real:.0f} {each.imag:.0f}" for each in others)
    return f"M {start.real:.0f} {start.imag:.0f} {'Q' if len(others) == 2 else 'C'} {points}"


def _arrow(here: complex, there: complex) -> str:
    def rim(node: complex, towards: complex) -> complex:
        return node + cmath.rect(NODE_RADIUS + 3, cmath.phase(towards - node))

    if here != there:
        bend = (here + there) / 2 + cmath.rect(30, cmath.phase(there - here) - math.pi / 2)
        return _path(rim(here, bend), bend, rim(there, bend))
    out, back = (here + cmath.rect(85, cmath.phase(here) + turn) for turn in (-0.55, 0.55))
    return _path(rim(here, out), out, back, rim(here, back))


def diagram(model: SMDP) -> Diagram | None:
    """None if it would be a tangle."""
    if (size := len(model.rows)) > MOST_DRAWN:
        return None
    radius = 70 + 8 * size
    nodes = [cmath.rect(radius, math.pi + 2 * math.pi * i / size) for i in range(size)]
    pairs = {
        (i, each.next_state) for i, own in enumerate(model.rows) for row in own for each in row
    }
    wide, high = radius + 70, radius + 70 if size > 2 else 45
    arrows = {(i, j): _arrow(nodes[i], nodes[j]) for i, j in sorted(pairs)}
    return Diagram(f"{-wide} {-high} {2 * wide} {2 * high}", nodes, arrows)


class Plot(NamedTuple):
    """ρ against log k."""

    curves: Mapping[str, str]
    levels: Mapping[str, float]
    across: Sequence[tuple[float, str]]
    up: Sequence[tuple[float, str]]


def plot(curves: Mapping[str, Sequence[tuple[int, float]]], levels: Mapping[str, float]) -> Plot:
    """Each curve as the points of a line, each level as a height, and the ticks of both axes."""
    heights = [0.0, *levels.values(), *(rho for curve in curves.values() for _, rho in curve)]
    ticks = list(MaxNLocator(5).tick_values(min(heights), max(heights) or float(not min(heights))))
    decades = math.log10(max(curve[-1][0] for curve in curves.values()) + 1)

    def x(k: float) -> float:
        return round(LEFT + (WIDTH - LEFT - 16) * math.log10(k) / decades, 1)

    def y(rho: float) -> float:
        return round(10 + (HEIGHT - BOTTOM - 10) * (ticks[-1] - rho) / (ticks[-1] - ticks[0]), 1)

    return Plot(
        {name: " ".join(f"{x(k)},{y(rho)}" for k, rho in curve) for name, curve in curves.items()},
        {name: y(level) for name, level in levels.items()},
        [(x(10**power), f"{10**power:,}") for power in range(int(decades) + 1)],
        [(y(tick), f"{tick + 0.0:.4g}") for tick in ticks],
    )
