"""The numbers that go through the formulas. They are all about one step of one run."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from smdp_ref.annotated.settling import prediction_through, settled_gain
from smdp_ref.annotated.terms import Term, family, symbol
from smdp_ref.annotated.worked import Worked
from smdp_ref.exact.average import Solution
from smdp_ref.extensions.resting.results import Prediction
from smdp_ref.paper.critic import Settings, Step
from smdp_ref.paper.errors import TooLargeError
from smdp_ref.paper.model import SMDP, Outcome, Row
from smdp_ref.routes import solve_discounted
from smdp_ref.study.assessment import optimum

ByState = Sequence[Fraction] | Sequence[float]


def _as_float(number: Fraction | float) -> float:
    """An exact bias can be past the range of floats. It is then shown as infinite."""
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def _dullness(worked: Worked) -> int:
    """A formula shows less with zeros, with a step that stays put, and with only one action."""
    step = worked.traced.step
    terms = step.old_value, step.next_value, step.old_preferences[step.action], step.reward
    stays = step.state == step.next_state
    is_forced = len(step.probabilities) == 1
    return terms.count(0) + 2 * stays + 6 * is_forced


def _values_before(step: Step[int, float], steps: Sequence[Worked], size: int) -> list[float]:
    values = [0.0] * size
    for earlier in steps[: step.k - 1]:
        values[earlier.traced.step.state] = earlier.traced.step.value
    return values


def _discounted_values(model: SMDP, rho: Fraction | float, discount: float) -> ByState | None:
    """A ρ* in floats means that the model is too big for an exact solve."""
    if isinstance(rho, Fraction):
        with suppress(TooLargeError):
            return solve_discounted(model, rho, discount).values
    return None


@dataclass(frozen=True)
class Example:
    """The step gives i, a and j. Three tables are called V, and each equation takes its own."""

    model: SMDP
    settings: Settings[float]
    worked: Worked
    best: Solution[Fraction] | Solution[float]
    """Its bias is the V of Equation (1)."""
    discounted_values: ByState | None
    """J, the V of Equation (2) at ρ*. None if the model is too big."""
    learned_values: Sequence[float]
    """The learner's V, just before the step."""
    prediction: Prediction | None
    """Under the run's own λ and q_0. None if the model is too big."""

    @classmethod
    def of(cls, model: SMDP, settings: Settings[float], steps: Sequence[Worked]) -> "Example":
        """For the first of the steps that show most."""
        worked = min(steps, key=_dullness)
        step = worked.traced.step
        best = optimum(model)
        return cls(
            model,
            settings,
            worked,
            best,
            _discounted_values(model, best.gain[step.state], settings.discount),
            _values_before(step, steps, len(model.rows)),
            prediction_through(step.old_rho, model, settings),
        )

    @property
    def step(self) -> Step[int, float]:
        """The step's record."""
        return self.worked.traced.step

    @property
    def actions(self) -> range:
        """Those of state i."""
        return range(len(self.model.rows[self.step.state]))

    @property
    def best_rho(self) -> Term:
        """ρ*, from state i."""
        return symbol("ρ", self.best.gain[self.step.state])

    @property
    def has_one_gain(self) -> bool:
        """Whether the best gain is the same from every start, as Equation (1) needs."""
        least, most = min(self.best.gain), max(self.best.gain)
        return math.isclose(least, most) if isinstance(most, float) else least == most

    @property
    def learned_rho(self) -> Term:
        """The learner's ρ, just before the step."""
        return symbol("ρ", self.step.old_rho)

    @property
    def settled_gain(self) -> float | None:
        """What the learner would earn in the end, if that ρ were held still."""
        if self.prediction is None:
            return None
        return settled_gain(self.prediction, self.step.old_rho)

    @property
    def discount(self) -> Term:
        """λ."""
        return symbol("λ", self.settings.discount)

    def _outcomes(self, action: int | None) -> Row[Fraction]:
        return self.model.rows[self.step.state][self.step.action if action is None else action]

    def row(self, action: int | None = None) -> Row[Term]:
        """The outcomes of an action, which lead to j_1, j_2 and so on. Entry 0 of `along` is i."""
        outcomes = self._outcomes(action)
        chances = family("p(i, a, {})", "j", [each.probability for each in outcomes])
        rewards = family("r(i, a, {})", "j", [each.reward for each in outcomes])
        times = family("t(i, a, {})", "j", [each.time for each in outcomes])
        return [Outcome(n + 1, chances[n], rewards[n], times[n]) for n in range(len(outcomes))]

    @property
    def outcome(self) -> Outcome[Term]:
        """The one of `row` that came up."""
        next_states = [each.next_state for each in self._outcomes(None)]
        return self.row()[next_states.index(self.step.next_state)]

    def along(self, table: ByState, action: int | None = None, name: str = "V") -> list[Term]:
        """A table's entries, under `name`: at i, and then at each next state of `row`."""
        states = [self.step.state, *(each.next_state for each in self._outcomes(action))]
        here, *ahead = [_as_float(table[state]) for state in states]
        return [symbol(f"{name}(i)", here), *family(f"{name}({{}})", "j", ahead)]
