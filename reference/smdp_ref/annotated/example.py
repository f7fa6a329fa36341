"""The numbers that go through the formulas: one state of a model, and one step on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from smdp_ref.annotated.terms import Term, symbol
from smdp_ref.annotated.worked import Worked
from smdp_ref.exact.average import Solution
from smdp_ref.paper.critic import Settings
from smdp_ref.paper.model import SMDP, Outcome, Row


@dataclass(frozen=True)
class Example:
    """Section 2 and Section 4 are shown at the optimum, with its bias as V."""

    model: SMDP
    settings: Settings[float]
    best: Solution[Fraction] | Solution[float]
    state: int
    step: Worked

    @classmethod
    def of(
        cls,
        model: SMDP,
        settings: Settings[float],
        best: Solution[Fraction] | Solution[float],
        steps: Sequence[Worked],
    ) -> "Example":
        """A state with a choice and short rows, and a step with few zeros."""

        def clutter(state: int) -> tuple[int, int]:
            own = model.rows[state]
            return len(own) == 1, abs(len(own) - 2) + abs(len(own[best.policy[state]]) - 2)

        def zeros(worked: Worked) -> tuple[int, int]:
            step = worked.traced.step
            is_forced = len(step.probabilities) == 1
            terms = step.old_value, step.next_value, step.old_preferences[step.action], step.reward
            return terms.count(0) + 2 * (step.state == step.next_state) + 3 * is_forced, step.k

        return cls(
            model, settings, best, min(range(len(model.rows)), key=clutter), min(steps, key=zeros)
        )

    @property
    def action(self) -> int:
        """The optimal one."""
        return self.best.policy[self.state]

    @property
    def rho(self) -> Term:
        """ρ*."""
        return symbol("ρ", self.best.gain[self.state])

    @property
    def discount(self) -> Term:
        """λ."""
        return symbol("λ", self.settings.discount)

    def row(self, action: int | None = None) -> Row[Term]:
        """The outcomes of an action, which lead to j_1, j_2 and so on. Entry 0 of `values` is i."""
        a = "a" if action is None else f"a_{action + 1}"
        outcomes = self.model.rows[self.state][self.action if action is None else action]
        return [
            Outcome(n, *(symbol(f"{x}(i, {a}, j_{n})", each[c]) for c, x in enumerate("prt", 1)))
            for n, each in enumerate(outcomes, start=1)
        ]

    def values(self, action: int | None = None) -> list[Term]:
        """V(i), then V at each next state of `row`."""
        outcomes = self.model.rows[self.state][self.action if action is None else action]
        reached = (self._value(f"j_{n}", each.next_state) for n, each in enumerate(outcomes, 1))
        return [self._value("i", self.state), *reached]

    def _value(self, name: str, state: int) -> Term:
        bias = self.best.bias[state]
        return symbol(f"V({name})", bias if -1e200 < bias < 1e200 else 0.0)

    @property
    def actions(self) -> range:
        """Those of the state."""
        return range(len(self.model.rows[self.state]))
