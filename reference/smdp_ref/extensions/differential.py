"""A model-based differential learner. It keeps Equations (4) to (6), but is not Steps 1 to 7.

Equation (7) measures ρ along one trajectory, so it lags, and with λ near 1 that error swamps the
actor. Here the feedback itself moves ρ, after Wan, Naik and Sutton, "Learning and planning in
average-reward Markov decision processes", ICML 2021. Then no trajectory is needed: each step
draws its state and its action uniformly.

The equations get the means of r, t and V(j) over all that the action has done so far. With the
last sample in their place, one rare and long transition throws ρ further off each time it occurs.

V and ρ belong to a policy π that is all but greedy. With n = 1 + (visits to the state) / 1000,

    α = 0.15 n^-0.5 / s,    β = min(1, 0.5 n^-0.25 |A(i)| π(a)),    γ = β / (L + 5 N L').

s is the size of the action's own recent feedback. A state's time is the mean time of its actions
under π. L is the sum of these over the N states seen so far, and L' is their mean over the states
that π has lately led to. So a long action that π does not take sets the pace of nothing else.
"""

import math
import random
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Generic

from smdp_ref.extensions.schedules import FeedbackScale
from smdp_ref.extensions.side_steps import Roamable
from smdp_ref.paper import updates
from smdp_ref.paper.critic import Settings, Step, Tables, _check_transition, initial_tables
from smdp_ref.paper.environment import S
from smdp_ref.paper.errors import DivergenceError, InvalidParameterError, NoActionError
from smdp_ref.paper.sampling import Draw
from smdp_ref.paper.scalars import check_count
from smdp_ref.paper.step_sizes import StepSizes, paper_schedule

__all__ = ["learn_differentially"]

DISCOUNT = 0.9999999999
"""Each step loses (1 - λ) V, which favours long actions. While π tries one, every V rises by some
times its whole reward, and stays there. So 1 - λ must be far below the ratio of any two times."""

BOUND = 3.0

_SHARPNESS = 5
"""V and ρ are those of the Boltzmann policy of 5 P, which is all but greedy. That of P itself
takes a bad action now and then, and if the action is long, that can be most of the time."""

_STATE_MEMORY = 200
_STEP_MEMORY = 1000


class _ActionMeans(Generic[S]):
    """What one action has done in one state."""

    def __init__(self) -> None:
        self.reward = 0.0
        self.time = 0.0
        # An early feedback can be as large as the longest action's reward, and must be forgotten.
        # What is left of the floor only keeps α finite.
        self.scale = FeedbackScale(_STATE_MEMORY, span=1e12)
        self._tries = 0
        self._arrivals = defaultdict[S, int](int)

    def include(self, next_state: S, reward: float, time: float) -> None:
        self._tries += 1
        self._arrivals[next_state] += 1
        self.reward += (reward - self.reward) / self._tries
        self.time += (time - self.time) / self._tries

    def next_value(self, values: Mapping[S, float]) -> float:
        """The mean of today's V over the states that the action has led to."""
        total = 0.0
        for state, count in self._arrivals.items():
            total += count * values.get(state, 0.0)
        return total / self._tries


class _StateMemory(Generic[S]):
    def __init__(self, actions: int) -> None:
        self.visits = 0
        self.actions = [_ActionMeans[S]() for _ in range(actions)]
        self.time = 0.0
        """The mean time of its actions under π."""

    def include(self, policy: Sequence[float]) -> None:
        """The time rises at once. It falls slowly, since a long action lingers in V."""
        self.visits += 1
        time = 0.0
        for chance, action in zip(policy, self.actions, strict=True):
            time += chance * action.time
        self.time = max(time, self.time + (time - self.time) / _STATE_MEMORY)


class _Learner(Generic[S]):
    def __init__(self, environment: Roamable[S, float], settings: Settings[float]) -> None:
        self.tables: Tables[S, float] = initial_tables(0.0)
        self._environment = environment
        self._settings = settings
        self._memories: dict[S, _StateMemory[S]] = {}
        self._round_time = 0.0
        """L, the sum of the states' times."""
        self._time_ahead = 0.0
        """L', the mean time of the states that π has lately led to."""

    def take_step(self, draw: Draw) -> Step[S, float]:
        """Simulate one transition, and write what it teaches into the tables."""
        tables = self.tables
        discount = self._settings.discount

        state = self._environment.any_state(draw)
        preferences = tables.preferences.get(state) or self._first_visit(state)
        action_draw = draw()
        action = int(action_draw * len(preferences))
        next_state, reward, time = self._environment.transition(state, action, draw)
        _check_transition(state, action, reward, time)

        memory = self._memories[state]
        mean = memory.actions[action]
        mean.include(next_state, reward, time)
        policy = updates.boltzmann_probabilities([_SHARPNESS * each for each in preferences])
        # Actions are drawn uniformly. This weight makes a mean over the steps that of the policy.
        weight = len(policy) * policy[action]
        self._count_visit(memory, policy, weight, next_state)

        old_value = tables.values.get(state, 0.0)
        ahead = mean.next_value(tables.values)
        signal = updates.feedback(mean.reward, mean.time, tables.rho, discount, old_value, ahead)
        sizes = self._step_sizes(memory.visits, mean, signal, weight)

        unprojected = updates.update_preference(preferences[action], sizes.alpha, signal)
        preference = updates.project(unprojected, self._settings.bound)
        value = updates.update_value(
            old_value, sizes.beta, mean.reward, mean.time, tables.rho, discount, ahead
        )
        rho = updates.reinforce(tables.rho, sizes.gamma, signal)
        totals = updates.accumulate(tables.total_reward, tables.total_time, reward, time)

        step = Step(
            tables.k + 1, state, preferences, policy, action_draw, action, next_state, reward, time,
            old_value, tables.values.get(next_state, 0.0), tables.rho, signal, sizes, unprojected,
            preference, value, *totals, rho,
        )  # fmt: skip
        _check_finite(step)
        self._write(step)
        return step

    def _first_visit(self, state: S) -> list[float]:
        actions = len(self._environment.actions(state))
        if actions == 0:
            raise NoActionError(f"state {state} has no action", state)
        self._memories[state] = _StateMemory(actions)
        return [0.0] * actions

    def _count_visit(
        self, memory: _StateMemory[S], policy: Sequence[float], weight: float, next_state: S
    ) -> None:
        old_time = memory.time
        memory.include(policy)
        self._round_time += memory.time - old_time
        # A state that has not been tried yet is taken to be like this one.
        ahead = self._memories.get(next_state, memory).time
        share = weight / min(self.tables.k + 1, _STEP_MEMORY)
        self._time_ahead += min(share, 1.0) * (ahead - self._time_ahead)

    def _step_sizes(
        self, visits: int, mean: _ActionMeans[S], signal: float, weight: float
    ) -> StepSizes[float]:
        decay = (1 + visits / 1000) ** -0.25
        # A feedback far below the price of the action's time is no reason to turn against it yet.
        least_scale = 0.1 * abs(self.tables.rho) * mean.time
        alpha = 0.15 * decay**2 / max(mean.scale.include(signal), least_scale)
        beta = min(0.5 * decay * weight, 1.0)
        # The first term keeps ρ from overshooting on a long action that π takes. The second lets V
        # spread a change before ρ answers it again.
        gamma = beta / (self._round_time + 5 * len(self._memories) * self._time_ahead)
        return StepSizes(alpha, beta, gamma)

    def _write(self, step: Step[S, float]) -> None:
        tables = self.tables
        tables.preferences[step.state] = list(step.old_preferences)
        tables.preferences[step.state][step.action] = step.preference
        tables.values[step.state] = step.value
        tables.total_reward = step.total_reward
        tables.total_time = step.total_time
        tables.rho = step.rho
        tables.k = step.k


def _check_finite(step: Step[S, float]) -> None:
    total = step.total_reward + step.total_time + step.rho + step.value + step.unprojected
    if math.isfinite(total):
        return
    for table, entry in (
        ("R", step.total_reward),
        ("T", step.total_time),
        ("ρ", step.rho),
        ("V", step.value),
        ("P", step.unprojected),
    ):
        if not math.isfinite(entry):
            raise DivergenceError(
                f"the differential learner diverged at step {step.k}, in state {step.state}: "
                f"{table} became {entry}; check the sizes of the rewards and the times",
                (step.k, table),
            )


def learn_differentially(
    environment: Roamable[S, float],
    steps: int,
    seed: int,
    watch: Callable[[Step[S, float]], object] | None = None,
    *,
    discount: float = DISCOUNT,
    bound: float = BOUND,
) -> Tables[S, float]:
    """The tables after `steps` steps. A number that is not finite raises `DivergenceError`.

    A step's record has the transition as it was sampled, and the F that came of the means. Its ρ
    has moved by γ F, and its probabilities are those of the policy that V and ρ belong to.
    """
    steps = check_count(steps, "steps", least=1)
    seed = check_count(seed, "seed", least=0)
    settings = Settings(discount, bound, paper_schedule)  # It refuses what Step 1 would.
    if not hasattr(environment, "any_state"):
        raise InvalidParameterError("this learner needs a simulator with any_state(draw)")
    draw = random.Random(seed).random
    learner = _Learner(environment, settings)
    environment.start(draw)
    for _ in range(steps):
        step = learner.take_step(draw)
        if watch is not None:
            watch(step)
    return learner.tables
