"""Replay the steps between two tables lines with the shipped equations and rounding bounds."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

from smdp_ref.oracle.auditing.snapshots import Cell, Snapshot
from smdp_ref.oracle.known_wrong.updates import Terms
from smdp_ref.oracle.operations.equations import projected
from smdp_ref.oracle.rounding import Profile, Rounded
from smdp_ref.paper.step_sizes import StepSizes
from smdp_ref.paper.updates import (
    accumulate,
    boltzmann_probabilities,
    feedback,
    update_preference,
    update_rho,
    update_value,
)


class Move(NamedTuple):
    """One logged step, with the reward and the time that it must have had."""

    k: int
    state: int
    action: int
    next_state: int
    reward: Rounded
    time: Rounded
    sizes: StepSizes[Rounded]
    is_side: bool = False


Moves: TypeAlias = Callable[[], Iterable[Move]]
"""Gives those of one window, as often as it is asked."""


class Window:
    """The tables of `start`, as the steps since must have left them."""

    def __init__(self, start: Snapshot, terms: Terms, profile: Profile) -> None:
        self.start, self.terms, self.profile = start, terms, profile
        self.steps = self.side_steps = 0
        self.visits = Counter[int]()
        self.last_steps: dict[tuple[int, int], int] = {}
        """The last k at which each state and action was taken."""
        self.farthest_rho = start.rho
        """The one farthest from 0, of all that the window has had."""
        self.largest_push = 0.0
        """The largest |α F|."""
        self.earned = self.spent = 0.0
        self.turnover = 0.0
        """The sum of |r|."""
        self._discount, self._bound = Rounded(terms.discount), Rounded(terms.bound)
        self._preferences: dict[int, list[Rounded]] = {}
        self._values: dict[int, Rounded] = {}
        self._reward = Rounded(start.total_reward)
        self._time = Rounded(start.total_time)
        self._rho = Rounded(start.rho)

    def _row(self, state: int) -> list[Rounded]:
        if state not in self._preferences:
            self._preferences[state] = [*map(Rounded, self.start.row(state))]
        return self._preferences[state]

    def _value(self, state: int) -> Rounded:
        return self._values.get(state) or Rounded(self.start.value(state))

    def chances(self, state: int) -> tuple[list[float], float]:
        """Step 2's probabilities now, and how far rounding can have moved them."""
        row = self._row(state)
        slack = self.profile.unit * max([each.error for each in row])
        chances = boltzmann_probabilities([each.value for each in row])
        return [*chances], slack if slack < 1 else 1.0

    def step(self, move: Move) -> None:
        """Steps 3 to 5, or for a side step 3 and 4."""
        k, i, a, j, reward, time, sizes, is_side = move
        row, value, next_value, rho = self._row(i), self._value(i), self._value(j), self._rho
        signal = feedback(reward, time, rho, self._discount, value, next_value)
        unprojected = update_preference(row[a], sizes.alpha, signal)
        row[a] = projected(unprojected, self._bound, self.profile)
        self._values[i] = update_value(
            value, sizes.beta, reward, time, rho, self._discount, next_value
        )
        self.largest_push = max(self.largest_push, abs(sizes.alpha.value * signal.value))
        self.steps += 1
        self.visits[i] += 1
        self.last_steps[i, a] = k
        if is_side:
            self.side_steps += 1
            return
        self._reward, self._time = accumulate(self._reward, self._time, reward, time)
        if self._time.value:  # It is 0 if the first two customers come at once.
            self._rho = update_rho(rho, sizes.gamma, self._reward, self._time)
        self.farthest_rho = max(self.farthest_rho, self._rho.value, key=abs)
        self.earned += reward.value
        self.turnover += abs(reward.value)
        self.spent += time.value

    def replayed(self, cell: Cell) -> Rounded | None:
        """None for an entry of a state that no step has left."""
        table, state, action = cell
        if state is None:
            return {"total_reward": self._reward, "total_time": self._time, "rho": self._rho}[table]
        if state not in self.visits:
            return None
        return self._values[state] if action is None else self._preferences[state][action]

    def last_step_of(self, cell: Cell) -> int | None:
        """The k that last wrote an entry of P or V."""
        if cell.state is None or cell.state not in self.visits:
            return None
        actions = range(len(self._row(cell.state))) if cell.action is None else [cell.action]
        return max(self.last_steps.get((cell.state, a), 0) for a in actions) or None
