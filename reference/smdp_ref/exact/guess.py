"""A starting policy for a big model. Policy iteration still has the last word.

A round of policy iteration is dear in fractions. In floats it can meet a poor policy that is
singular, and along a corridor of states it moves good news only one state back. So guess in
floats, with a trace of discounting, and let news spread as far as it can in each round.
"""

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from smdp_ref.exact.float_linear import FLOAT
from smdp_ref.paper.errors import UndefinedError
from smdp_ref.paper.model import Policy, Row, Rows, expected_reward, expected_time
from smdp_ref.paper.scalars import max_norm

__all__ = ["guess_policy"]

_INTEREST = 1e-8
"""Over the longest transition."""
_NOISE = 1e-13


class _Move(NamedTuple):
    """An action, repeated until it leaves its state: V = reward + Σ weight V(j)."""

    reward: float
    weights: dict[int, float]


def _move(row: Row[float], state: int, rate: float) -> _Move:
    exits = {j: probability for j, probability, _, _ in row if j != state}
    ending = sum(exits.values()) + rate * expected_time(row)
    return _Move(expected_reward(row) / ending, {j: each / ending for j, each in exits.items()})


def guess_policy(rows: Rows[float]) -> Policy:
    """A policy that is usually optimal."""
    rate = _INTEREST / max(expected_time(row) for choices in rows for row in choices)
    moves = [[_move(row, i, rate) for row in choices] for i, choices in enumerate(rows)]
    sources: list[set[int]] = [set() for _ in rows]
    for state, choices in enumerate(moves):
        for target in (j for move in choices for j in move.weights):
            sources[target].add(state)
    policy: Policy = (0,) * len(rows)
    tried = set()
    with suppress(UndefinedError):
        while policy not in tried:
            tried.add(policy)
            policy = _spread(moves, sources, policy)
    return policy


def _values(chosen: Sequence[_Move]) -> list[float]:
    matrix = [
        {i: 1.0} | {j: -weight for j, weight in move.weights.items()}
        for i, move in enumerate(chosen)
    ]
    return FLOAT.factorise(matrix)([move.reward for move in chosen])


def _spread(moves: Sequence[Sequence[_Move]], sources: Sequence[set[int]], old: Policy) -> Policy:
    """Raise each state's value at most once, then look again at the states that lead to it."""
    values = _values([moves[state][action] for state, action in enumerate(old)])
    noise = _NOISE * max_norm(values)
    policy, waiting, raised = list(old), deque(range(len(old))), set()
    queued = set(waiting)
    while waiting:
        queued.remove(state := waiting.popleft())
        for action, (reward, weights) in enumerate(moves[state]):
            value = reward + sum(weight * values[j] for j, weight in weights.items())
            if value > values[state] + noise:
                policy[state], values[state] = action, value
                raised.add(state)
        if state in raised:
            waiting += (fresh := sorted(sources[state] - raised - queued))
            queued.update(fresh)
    return tuple(policy)
