"""Ways to invert a CDF that can run off its end, and ways to be wrong right on a boundary."""

import math
from itertools import product

import numpy as np


def upwards(probabilities, draw):
    return int((np.cumsum(probabilities) <= draw).sum())


def by_subtraction(probabilities, draw):
    for index, probability in enumerate(probabilities):
        draw -= probability
        if draw < 0:
            return index
    return len(probabilities)


def upwards_inclusive(probabilities, draw):
    return int((np.cumsum(probabilities) < draw).sum())


SCALINGS = {
    "as given": lambda weights: weights,
    "over the sum": lambda weights: weights / weights.sum(),
    "over the exact sum": lambda weights: weights / math.fsum(weights),
    "over the sum from the end": lambda weights: weights / weights[::-1].cumsum()[-1],
    "times the reciprocal": lambda weights: weights * (1 / weights.sum()),
}


def _pick(search, scaling):
    """It gives one past the end where it should fall back on the last possible outcome."""

    def pick(weights, draw):
        scaled = scaling(weights)
        return search(scaled if math.isclose(scaled.sum(), 1) else scaled / scaled.sum(), draw)

    return pick


OVERRUNNING = {
    f"{search.__name__}, {name}": _pick(search, scaling)
    for search, (name, scaling) in product([upwards, by_subtraction], SCALINGS.items())
}


def falling_on_the_last(pick):
    return lambda weights, draw: min(pick(weights, draw), len(weights) - 1)


def inclusive(weights, draw):
    """It passes over impossible outcomes, so a draw of 0 does not show it."""
    possible = np.flatnonzero(weights)
    index = upwards_inclusive(weights[possible] / weights.sum(), draw)
    return possible[min(index, len(possible) - 1)]
