"""Models whose rewards are fitted to a solution that is chosen first.

Choose ρ, λ, a value V(i) for each state and a regret for each action, with a regret of 0 somewhere
in each state. If each action's bracket comes to V(i) less its regret, then V solves Equation (2),
or Equation (1) when λ = 1. So ties and near ties can be put wherever they are wanted.

Every transition is possible and likely, so the chains mix fast and no narrowing changes them.
Most of the models have unit times. On those, any other narrowing keeps the regrets or scales them.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from hypothesis import strategies as st
from msgspec.structs import replace

from smdp_ref.oracle.inputs.digits import with_digits
from smdp_ref.oracle.inputs.numbers import exactly
from smdp_ref.oracle.means import mean, tidy
from smdp_ref.oracle.operations.base import Array
from smdp_ref.oracle.operations.discounted import SolveDiscounted
from smdp_ref.oracle.operations.solvers import Backup, Solve

Planted: TypeAlias = Backup
"""A model with the ρ, λ and values that solve it, which are just the fields of a backup."""

_MARGINS = st.sampled_from([3e-3, 1e-4, 4e-6, 4e-6, 4e-6])
"""The least is clear of the tolerance in float64, and the largest in float32."""


class Lure(NamedTuple):
    """A model with this span of the bias misleads any discount with 1 - λ above `rate`."""

    rate: float
    span: float


# For λ = 0.99, 0.9999, 0.999999 and 0.9999999. These spans show a loss past a stated accuracy of
# 0.1. For a finer one, `Solve.made_fair` scales them down.
LURES = [Lure(2**-7, 2**9), Lure(2**-14, 2**15), Lure(2**-20, 2**18), Lure(2**-24, 2**18)]


def as_solve(plan: Planted) -> Solve:
    """Without its solution."""
    return Solve(plan.probabilities, plan.rewards, plan.times)


def as_discounted(plan: Planted) -> SolveDiscounted:
    """Without its values."""
    return SolveDiscounted(plan.probabilities, plan.rewards, plan.times, plan.rho, plan.discount)


def _table(states: int, actions: int, row: Callable[[], list[float]]) -> Array:
    return [[row() for _ in range(actions)] for _ in range(states)]


def _tenths(draw: st.DrawFn, size: int) -> list[float]:
    """A distribution in which every outcome has at least a tenth."""
    cuts = sorted(draw(exactly(size - 1, st.integers(0, 10 - size))))
    lows = [0, *cuts]
    highs = [*cuts, 10 - size]
    return [(1 + high - low) / 10 for low, high in zip(lows, highs, strict=True)]


def _with_times(draw: st.DrawFn, plan: Planted) -> Planted:
    """From 0.5 to 3."""
    states = len(plan.times)
    row = exactly(states, st.integers(5, 30).map(lambda tenths: tenths / 10))
    return replace(plan, times=_table(states, len(plan.times[0]), lambda: draw(row)))


def _whole(most: int) -> st.SearchStrategy[float]:
    return st.integers(-most, most).map(float)


def _unrewarded(
    draw: st.DrawFn, states: int, actions: int, discount: float, most_value: int
) -> Planted:
    return Backup(
        probabilities=_table(states, actions, lambda: _tenths(draw, states)),
        rewards=_table(states, actions, lambda: [0.0] * states),
        times=_table(states, actions, lambda: [1.0] * states),
        rho=draw(_whole(9)),
        discount=discount,
        values=draw(exactly(states, _whole(most_value))),
    )


def fitted(plan: Planted, regrets: Sequence[Sequence[float]]) -> Planted:
    """With r(i, a, j) = ρ t + V(i) - λ V(j) - regret, which fits whatever the probabilities are."""

    def reward(i: int, a: int, j: int) -> float:
        earned = plan.rho * plan.times[i][a][j]
        terms = [earned, plan.values[i], -plan.discount * plan.values[j], -regrets[i][a]]
        return tidy(math.fsum(terms), max(map(abs, terms)))

    states = range(len(regrets))
    rewards = [[[reward(i, a, j) for j in states] for a in range(len(regrets[i]))] for i in states]
    return replace(plan, rewards=rewards)


@st.composite
def ties(draw: st.DrawFn, discounts: st.SearchStrategy[float]) -> Planted:
    """Different actions tie in every state, so only rounding tells their brackets apart."""
    # The more policies there are, the likelier rounding is to send an iteration round in a circle.
    states = draw(st.sampled_from([2, *[4] * 9]))
    actions = draw(st.sampled_from([2, 3, 3]))
    most_value = draw(st.sampled_from([0, 90, 90, 900, 900]))
    plan = _unrewarded(draw, states, actions, draw(discounts), most_value)
    if most_value == 0:
        plan = _with_times(draw, plan)  # Then r = ρ t.
    return fitted(plan, [[0.0] * len(own) for own in plan.times])


@st.composite
def near_ties(draw: st.DrawFn, discounts: st.SearchStrategy[float]) -> Planted:
    """In each state one action is only just the best, so a small error in any field unseats it."""
    states = draw(st.integers(2, 4))
    actions = draw(st.integers(2, 3))
    rounded = _unrewarded(draw, states, actions, draw(discounts), most_value=20)
    if draw(st.booleans()):
        plan = draw(with_digits(st.just(_with_times(draw, rounded))))
    else:
        plan = draw(with_digits(st.just(rounded), but=("times",)))
    margin = draw(_MARGINS)
    regrets = []
    for own in plan.times:
        best = draw(st.integers(0, len(own) - 1))
        regrets.append([0.0 if action == best else margin for action in range(len(own))])
    return averaged(fitted(plan, regrets))


def averaged(plan: Planted) -> Planted:
    """Each action earns its mean reward. Otherwise an error in a probability would cancel."""
    rewards = []
    for chances, amounts in zip(plan.probabilities, plan.rewards, strict=True):
        means = map(mean, chances, amounts)
        rewards.append([[each] * len(plan.values) for each in means])
    return replace(plan, rewards=rewards)


def _leaning(draw: st.DrawFn, size: int, towards: int) -> list[float]:
    """A distribution in sixteenths, with most of them on one state."""
    sixteenths = [1] * size
    sixteenths[draw(st.integers(0, size - 1))] += 1
    sixteenths[towards] += 16 - sum(sixteenths)
    return [count / 16 for count in sixteenths]


def luring(
    lure: Lure, gain: float, heights: Sequence[float], menus: Sequence[Sequence[list[float]]]
) -> Planted:
    """The best action of each menu is the one that climbs highest, where the bias is largest.

    A discount takes 1 - λ of the next state's bias from each bracket, so it favours falling.
    The regret of falling is a little less than that.
    """
    bias = [lure.span * height for height in heights]
    regrets = []
    for menu in menus:
        reached = [mean(row, bias) for row in menu]
        regrets.append([0.75 * lure.rate * (max(reached) - each) for each in reached])
    times = [[[1.0] * len(bias) for _ in menu] for menu in menus]
    return fitted(Backup([list(menu) for menu in menus], [], times, gain, 1.0, bias), regrets)


@st.composite
def lures(draw: st.DrawFn) -> Planted:
    """Models that punish discounting.

    All states offer the same two rows, so an iteration settles at once, however large the bias.
    """
    size = draw(st.integers(2, 4))
    heights = draw(st.permutations([0.0, 1.0, 0.5, 0.25][:size]))
    climb = _leaning(draw, size, towards=heights.index(1))
    fall = _leaning(draw, size, towards=heights.index(0))
    menus = draw(exactly(size, st.permutations([climb, fall])))
    return luring(draw(st.sampled_from(LURES)), draw(_whole(9)), heights, menus)
