"""The critic in NumPy, on many seeds at once. Run as a script, it is an adapter."""

import json
import math
import sys
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Nested: TypeAlias = Sequence[Sequence[Sequence[float]]]


def _padded(array: Nested) -> Floats:
    """[i, a, j], with rows of 0 for the actions that a state lacks."""
    result = np.zeros((len(array), max(map(len, array)), len(array)))
    for state, rows in enumerate(array):
        result[state, : len(rows)] = rows
    return result


def _pick(cumulative: Floats, draws: Floats) -> NDArray[np.intp]:
    """For each seed, the first index past its draw. A draw below 1 stays below the total."""
    picks: NDArray[np.intp] = (cumulative > draws[:, None] * cumulative[:, -1:]).argmax(axis=1)
    return picks


class Learners:
    """Independent learners on one model. The first axis of each table is the seed."""

    def __init__(self, probabilities: Nested, rewards: Nested, times: Nested, seeds: int) -> None:
        self._cumulative = _padded(probabilities).cumsum(axis=2)
        self._rewards, self._times = _padded(rewards), _padded(times)
        self._seeds = np.arange(seeds)
        self.state = np.zeros(seeds, dtype=np.intp)
        # A missing action gets -inf, and so probability 0.
        self.preferences = np.tile(np.where(self._cumulative[..., -1], 0, -np.inf), (seeds, 1, 1))
        self.values = np.zeros((seeds, len(probabilities)))
        self.total_reward, self.total_time, self.rho = np.zeros((3, seeds))

    def step(self, k: int, discount: float, bound: float, draws: tuple[Floats, Floats]) -> None:
        """The k-th step of every learner, on its action draw and its transition draw."""
        seeds, i = self._seeds, self.state
        preferences = self.preferences[seeds, i]
        weights = np.exp(preferences - preferences.max(axis=1, keepdims=True))
        a = _pick(weights.cumsum(axis=1), draws[0])
        j = _pick(self._cumulative[i, a], draws[1])
        reward, time = self._rewards[i, a, j], self._times[i, a, j]

        beta, log = 0.01 / (k + 1), math.log(k + 1)
        value = self.values[seeds, i]
        feedback = reward - value + discount * self.values[seeds, j] - self.rho * time
        moved = preferences[seeds, a] + beta * log * feedback
        self.preferences[seeds, i, a] = moved.clip(-bound, bound)
        self.values[seeds, i] = value + beta * feedback
        self.total_reward += reward
        self.total_time += time
        self.rho += beta / log * (self.total_reward / self.total_time - self.rho)
        self.state = j


def run(
    probabilities: Nested,
    rewards: Nested,
    times: Nested,
    discount: float,
    bound: float,
    action_draws: Sequence[float],
    transition_draws: Sequence[float],
) -> dict[str, object]:
    """The `run` operation, on the middle one of three seeds, so that a leak between them shows."""
    learners = Learners(probabilities, rewards, times, seeds=3)
    for k, (first, second) in enumerate(zip(action_draws, transition_draws, strict=True), start=1):
        learners.step(k, discount, bound, (np.array([0.1, first, 0.9]), np.array([0.8, second, 0])))
    return {
        "state": learners.state[1],
        "preferences": [row[np.isfinite(row)] for row in learners.preferences[1]],
        "values": learners.values[1],
        "total_reward": learners.total_reward[1],
        "total_time": learners.total_time[1],
        "rho": learners.rho[1],
    }


def main() -> None:
    operations: dict[str, Callable[..., object]] = {
        "hello": lambda protocol: {"protocol": 1, "operations": ["run"]},
        "run": run,
    }
    for line in sys.stdin:
        request = json.loads(line)
        reply = {"id": request["id"], "output": operations[request["op"]](**request["input"])}
        print(json.dumps(reply, default=lambda array: array.tolist()), flush=True)


if __name__ == "__main__":
    main()
