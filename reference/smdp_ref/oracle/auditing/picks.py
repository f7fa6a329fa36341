"""Bets on a learner's picks: on the law of one kind, and on a link between two."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from smdp_ref.oracle.auditing.betting import ENDS, GRAIN, TAILS, Bettor, Floats, even, shares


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
