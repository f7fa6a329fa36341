"""Narrowings of a model. Each changes as little as it can, so that the choices stay hard."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import TypeAlias, TypeVar

from msgspec.structs import replace

from smdp_ref.oracle.extents import Extent
from smdp_ref.oracle.means import mean, tidy
from smdp_ref.oracle.narrowing.rule import Narrowing, changed, each_changed
from smdp_ref.oracle.operations.base import Call, ModelCall
from smdp_ref.oracle.operations.discounted import SolveDiscounted
from smdp_ref.oracle.operations.learner import OneStep
from smdp_ref.oracle.operations.solvers import Backup

T = TypeVar("T")
Row: TypeAlias = list[float]
Change: TypeAlias = Callable[[int, Row, Row, Row], tuple[Row, Row, Row]]
"""Of one action's probabilities, rewards and times, given its state."""

_MOST_STATES_IN_FULL = 16


def _on_models(narrow: Callable[[ModelCall], Call]) -> Callable[[Call], Call]:
    return lambda call: narrow(call) if isinstance(call, ModelCall) and call.has_shape() else call


def _each_row(call: ModelCall, change: Change) -> ModelCall:
    states = enumerate(zip(call.probabilities, call.rewards, call.times, strict=True))
    rows = [[change(i, *row) for row in zip(*own, strict=True)] for i, own in states]
    p, r, t = ([[row[column] for row in own] for own in rows] for column in range(3))
    return replace(call, probabilities=p, rewards=r, times=t)


def _rowwise(change: Change) -> Callable[[Call], Call]:
    return _on_models(partial(_each_row, change=change))


def _mean(chances: Row, amounts: Row) -> Row:
    """In every entry. A tie needs all the digits, but a long row must fit in a request."""
    average = mean(chances, amounts)
    if len(amounts) > _MOST_STATES_IN_FULL:
        average = float(f"{average:.6g}")
    return [average] * len(amounts)


def _reaching(targets: Callable[[int, int], Iterable[int]]) -> Callable[[Call], Call]:
    """Each row's likeliest outcome lends a little to those of its state's targets that it lacks.

    It lends less than the rarest outcome has, so that a chain that mixed slowly still does.
    """

    def change(state: int, p: Row, r: Row, t: Row) -> tuple[Row, Row, Row]:
        missing = [j for j in targets(state, len(p)) if p[j] == 0]
        if not missing:
            return p, r, t
        possible = [each for each in filter(None, p) if each > 0]
        if not possible:
            return p, r, t
        lender = p.index(max(possible))
        share = min(1 / 4, *possible) / 2
        loan = 2.0 ** math.floor(math.log2(share / len(missing)))
        p = [*p]
        r = [*r]
        t = [*t]
        p[lender] -= loan * len(missing)
        for j in missing:
            p[j] = loan
            r[j] = r[lender]
            t[j] = t[lender]
        return p, r, t

    return _rowwise(change)


def _with_actions(call: ModelCall, count: int) -> Call:
    """Short lists repeat, and long ones are cut."""

    def cycled(lists: Sequence[Sequence[T]]) -> list[list[T]]:
        return [[own[a % len(own)] for a in range(count if own else 0)] for own in lists]

    p, r, t = map(cycled, (call.probabilities, call.rewards, call.times))
    call = replace(call, probabilities=p, rewards=r, times=t)
    if isinstance(call, OneStep):
        return replace(call, preferences=cycled(call.preferences))
    return changed(call, policy=lambda policy: [a % count for a in policy])


def _two_states(call: ModelCall) -> Call:
    """A lone state gets a twin."""
    if len(call.times) != 1:
        return call
    call = _each_row(call, lambda _, p, r, t: ([p[0] / 2] * 2, r * 2, t * 2))
    fields = "probabilities", "rewards", "times", "policy", "values", "preferences"
    return changed(call, **dict.fromkeys(fields, lambda own: own * 2))


def _less(amount: float, cut: float) -> float:
    return tidy(amount - cut, max(abs(amount), abs(cut)))


def _all_rewards(call: ModelCall) -> list[float]:
    return [reward for own in call.rewards for row in own for reward in row]


def _without_losses(call: ModelCall) -> ModelCall:
    rewards = _all_rewards(call)
    least = min(rewards, default=0)
    if least >= 0:
        return call
    raised = {reward: _less(reward, least) for reward in set(rewards)}
    return each_changed(call, raised.__getitem__, "rewards")


def _rewards_up_to_1(call: ModelCall) -> Call:
    """In a larger unit. It is a power of 2, so that no digit is lost and ties stay ties."""
    call = _without_losses(call)
    most = max(_all_rewards(call), default=0)
    if most <= 1:
        return call
    unit = 2.0 ** math.ceil(math.log2(most))
    if isinstance(call, OneStep):  # Its tables are given, and do not follow from the rewards.
        return each_changed(call, lambda money: money / unit, "rewards")
    return each_changed(call, lambda money: money / unit, "rewards", "values", "rho")


def _without_rho(call: ModelCall) -> Call:
    """The rewards become r - ρ t, as in Section 3.1, which leaves the answer as it was."""
    if not isinstance(call, Backup | SolveDiscounted) or call.rho == 0:
        return call
    rho = call.rho

    @cache
    def net(reward: float, time: float) -> float:
        return _less(reward, rho * time)

    def change(_state: int, p: Row, r: Row, t: Row) -> tuple[Row, Row, Row]:
        return p, list(map(net, r, t)), t

    return _each_row(replace(call, rho=0.0), change)


def _mildly_discounted(call: Call) -> Call:
    if isinstance(call, SolveDiscounted) and call.discount > 0.9:
        return replace(call, discount=_less(call.discount, 0.1))
    return call


def _strictly_discounted(call: Call) -> Call:
    if isinstance(call, Backup | SolveDiscounted) and call.discount in (0, 1):
        return replace(call, discount=0.75)
    return call


def _undiscounted(call: Call) -> Call:
    return replace(call, discount=1.0) if isinstance(call, Backup) else call


_SAME_ACTIONS = Narrowing(
    "the same actions in every state, and two or more",
    _on_models(lambda x: _with_actions(x, max([2, *map(len, x.times)]))),
)
_FLAT_TIMES = Narrowing(
    "times that do not depend on the next state", _rowwise(lambda _, p, r, t: (p, r, _mean(p, t)))
)
# The last state leads on to the first, or no other state's choice would matter.
_UNICHAIN = Narrowing("one recurrent class", _reaching(lambda i, n: [n - 1 if i < n - 1 else 0]))
APERIODIC = Narrowing("aperiodic chains", _reaching(lambda i, _: [i]))
IRREDUCIBLE = Narrowing("irreducible chains", _reaching(lambda i, n: [(i + 1) % n]), (_UNICHAIN,))
_NO_LOSSES = Narrowing("no negative rewards", _on_models(_without_losses))

NARROWINGS = (
    _SAME_ACTIONS,
    Narrowing("two states or more", _on_models(_two_states)),
    Narrowing("λ above 0 and below 1", _strictly_discounted),
    Narrowing("ρ = 0", _on_models(_without_rho)),
    Narrowing(
        "rewards that do not depend on the next state",
        _rowwise(lambda _, p, r, t: (p, _mean(p, r), t)),
    ),
    _FLAT_TIMES,
    Narrowing("equal times", _rowwise(lambda _, p, r, t: (p, r, [1.0] * len(t))), (_FLAT_TIMES,)),
    _UNICHAIN,
    APERIODIC,
    IRREDUCIBLE,
    Narrowing(
        "regular chains with every transition possible",
        _reaching(lambda _, size: range(size)),
        (_UNICHAIN, APERIODIC, IRREDUCIBLE),
    ),
    _NO_LOSSES,
    Narrowing(
        "two actions",
        _on_models(partial(_with_actions, count=2)),
        (_SAME_ACTIONS,),
        (Extent.ACTIONS,),
    ),
    Narrowing("rewards from 0 to 1", _on_models(_rewards_up_to_1), (_NO_LOSSES,)),
    Narrowing("λ up to 0.9", _mildly_discounted, undoes=(Extent.NINES, Extent.ROUNDS)),
    Narrowing("λ = 1", _undiscounted),
)
