"""Run a window again in plain numbers: in single precision, or with a known mistake in it."""

from collections.abc import Callable, Iterable, Iterator
from ctypes import c_float

from smdp_ref.oracle.auditing.snapshots import Cell, Snapshot
from smdp_ref.oracle.auditing.window import Move
from smdp_ref.oracle.known_wrong.updates import Sizes, Spoil, Terms, unspoiled
from smdp_ref.paper.critic import Step
from smdp_ref.paper.step_sizes import StepSizes
from smdp_ref.paper.updates import (
    accumulate,
    boltzmann_probabilities,
    feedback,
    project,
    update_preference,
    update_rho,
    update_value,
)


class Single(float):
    """A float32. NumPy's would do, but before NumPy 2 it turns 1 - β into a double."""

    def __new__(cls, value: float) -> "Single":
        return super().__new__(cls, c_float(value).value)

    def __add__(self, other: float, /) -> float:
        return Single(float(self) + float(other))

    def __sub__(self, other: float, /) -> float:
        return Single(float(self) - float(other))

    def __rsub__(self, other: float, /) -> float:
        return Single(float(other) - float(self))

    def __mul__(self, other: float, /) -> float:
        return Single(float(self) * float(other))

    def __truediv__(self, other: float, /) -> float:
        return Single(float(self) / float(other))


class Rerun:
    """The tables of `start`, as one way of doing the steps since would have left them."""

    def __init__(
        self,
        start: Snapshot,
        terms: Terms,
        spoil: Spoil = unspoiled,
        sizes: Sizes | None = None,
        number: Callable[[float], float] = float,
    ) -> None:
        self._start, self._terms = start, terms
        self._spoil, self._sizes, self._number = spoil, sizes, number
        self._discount = number(terms.discount)
        self._preferences: dict[int, list[float]] = {}
        self._values: dict[int, float] = {}
        self._totals = number(start.total_reward), number(start.total_time)
        self._rho = number(start.rho)

    def _row(self, state: int) -> list[float]:
        if state not in self._preferences:
            self._preferences[state] = [*map(self._number, self._start.row(state))]
        return self._preferences[state]

    def _value(self, state: int) -> float:
        if state not in self._values:
            self._values[state] = self._number(self._start.value(state))
        return self._values[state]

    def step(self, move: Move) -> None:
        """Steps 3 to 5, or for a side step 3 and 4."""
        step = self._right_step(move)
        try:
            step = self._spoil(step, self._terms)
        except ZeroDivisionError:
            step = step._replace(rho=float("nan"))
        self._row(move.state)[move.action] = step.preference
        self._values[move.state] = step.value
        if not move.is_side:
            self._totals = step.total_reward, step.total_time
            self._rho = step.rho

    def _right_step(self, move: Move) -> Step[int, float]:
        k, i, a, j = move.k, move.state, move.action, move.next_state
        reward, time = self._number(move.reward.value), self._number(move.time.value)
        given = self._sizes(k) if self._sizes else [each.value for each in move.sizes]
        sizes = StepSizes(*map(self._number, given))
        row, value, next_value, rho = self._row(i), self._value(i), self._value(j), self._rho
        signal = feedback(reward, time, rho, self._discount, value, next_value)
        unprojected = update_preference(row[a], sizes.alpha, signal)
        preference = self._number(project(unprojected, self._terms.bound))
        new_value = update_value(value, sizes.beta, reward, time, rho, self._discount, next_value)
        earned, spent = accumulate(*self._totals, reward, time)
        new_rho = update_rho(rho, sizes.gamma, earned, spent) if spent else rho
        chances = boltzmann_probabilities([*map(float, row)])
        return Step(
            k, i, row, chances, 0.0, a, j, reward, time, value, next_value, rho, signal, sizes,
            unprojected, preference, new_value, earned, spent, new_rho,
        )  # fmt: skip

    def entries(self) -> Iterator[tuple[Cell, float]]:
        """ρ, and V and P of each state that a step has left."""
        yield Cell("rho"), float(self._rho)
        for state, row in self._preferences.items():
            yield Cell("values", state), float(self._values[state])
            for action, entry in enumerate(row):
                yield Cell("preferences", state, action), float(entry)


def run_all(reruns: Iterable[Rerun], moves: Iterable[Move]) -> None:
    """Side by side, as the moves are slow to make."""
    steps = [each.step for each in reruns]
    for move in moves:
        for step in steps:
            step(move)
