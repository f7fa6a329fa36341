"""Bets on a learner's picks: on the law of one kind, and on a link between two."""

import math
from collections.abc import Sequence
from operator import truediv
from typing import NamedTuple

import numpy as np

from smdp_ref.oracle.auditing.betting import ENDS, GRAIN, TAILS, Bettor, Floats, even, shares

NOT_BOLTZMANN = "actions do not follow the Boltzmann probabilities"

_LAGS = (1, 16, 256, 2**62)
"""A stale cache is tried as one that is renewed at every so-many-th visit to a state."""


class Pick(NamedTuple):
    """One outcome among its alternatives."""

    before: float
    """The mass of those with a lower index."""
    rarer: float
    """The mass of those that are less likely, or as likely with a lower index."""
    chance: float
    slack: float
    """How far a right sampler's law can be from this one."""
    group: int


def pick(chances: Sequence[float], index: int, slack: float, group: int) -> Pick:
    own, earlier = chances[index], chances[:index]
    rarer = sum([each for each in chances if each < own]) + own * earlier.count(own)
    return Pick(sum(earlier), rarer, own, slack + len(chances) * GRAIN, group)


class Law:
    """The bets on one kind of pick: coarse and fine in both orders, on the tails, and by group."""

    def __init__(self, groups: int) -> None:
        self.count, self.slack = 0, 0.0
        equal = [(order, even(bins)) for order in (0, 1) for bins in (2, 8, 64)]
        self._views = [*equal, (1, TAILS), (0, ENDS)]
        self.overall = [Bettor(np.diff(edges), 8 * len(edges)) for _, edges in self._views]
        self._group_views = [(0, even(6)), (1, TAILS)]
        self.by_group = [
            Bettor(np.diff(even(6)), 24, groups),
            Bettor(np.diff(TAILS), 100, groups),
        ]

    def bet(self, picks: Floats) -> None:
        *orders, chance, slack, group = picks[picks[:, 2] < 1].T
        self.count, self.slack = self.count + len(chance), self.slack + float(slack.sum())
        for bettor, (order, edges) in zip(self.overall, self._views, strict=True):
            bettor.bet(shares(edges, orders[order], chance), slack)
        for bettor, (order, edges) in zip(self.by_group, self._group_views, strict=True):
            bettor.bet(shares(edges, orders[order], chance), slack, group.astype(np.intp))

    def blind_spot(self, threshold: float) -> float:
        """The share of picks that could fall in the wrong half, and no bet reach `threshold`."""
        # The coarse bet gains z²/2 less about log n, and z has a standard deviation of 1.
        count = self.count + 1
        needed = math.sqrt(2 * (threshold + math.log(count))) + 3
        return min(needed / (2 * math.sqrt(count)) + 3 * self.slack / count, 1.0)


class Staleness:
    """The bets that actions follow probabilities that are out of date."""

    def __init__(self) -> None:
        self.log_wealths = [0.0] * len(_LAGS)
        self._remembered: dict[int, tuple[int, list[Sequence[float]]]] = {}

    def bet(self, state: int, action: int, chances: Sequence[float], slack: float) -> None:
        """Each bet leans towards the probabilities as they were, and pays from 1/2 to 3."""
        visits, kept = self._remembered.get(state) or (0, [chances] * len(_LAGS))
        for index, old in enumerate(kept):
            if old is not chances:
                ratios = (
                    [*map(truediv, old, chances)] if min(chances) > 1e-100 else [1.0] * len(old)
                )
                lean = 2 / max(4.0, top := max(ratios))
                payment, spread = 1 + lean * (ratios[action] - 1), lean * (top - min(ratios))
                self.log_wealths[index] += math.log(payment / (1 + slack * spread))
            if visits % _LAGS[index] == 0:
                kept[index] = chances
        self._remembered[state] = visits + 1, kept


class Pairs:
    """The bets that a pick depends on the one before. The first is known when the bet is made."""

    def __init__(self) -> None:
        self._counts = [np.full((bins, bins), 8.0) for bins in (2, 8)]
        self.log_wealths = [0.0, 0.0]

    def bet(self, first: Floats, second: Floats) -> None:
        are_open = (first[:, 2] < 1) & (second[:, 2] < 1)
        first, second = first[are_open], second[are_open]
        for index, counts in enumerate(self._counts):
            given, found = (shares(even(len(counts)), x[:, 0], x[:, 2]) for x in (first, second))
            density = given @ (counts / counts.mean(1, keepdims=True))
            charge = 1 + second[:, 3] * (density.max(1) - density.min(1))
            self.log_wealths[index] += float(np.log((found * density).sum(1) / charge).sum())
            counts += given.T @ found


class Alarm(NamedTuple):
    """A bet that has won too much."""

    subject: str
    """One of action, transition, start and independence."""
    detail: str
