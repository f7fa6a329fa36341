"""|ρ| ≤ Q, with each call fed the code's own outputs from the call before.

A random run stays far inside the bound, and would pass with almost any Q. So each trial first
repeats the transition with the largest |reward| and the least time, and only then runs free.
"""

import json
from collections.abc import Sequence

import msgspec
from hypothesis import strategies as st
from msgspec.structs import replace

from smdp_ref.oracle.invariants.invariant import Answered, Invariant, ask
from smdp_ref.oracle.judging import Held, Judge, Outcome, Trial, Verdict
from smdp_ref.oracle.operations.base import Array, Call
from smdp_ref.oracle.operations.equations import Average
from smdp_ref.oracle.operations.learner import LearnerOutput, OneStep, Run
from smdp_ref.paper.convergence import rho_bound
from smdp_ref.paper.model import Outcome as Transition

_NEAR = 0.98
_STAYING = 0.9375
_STAYING_DRAW = 0.37

_gammas = st.sampled_from([0.5, 1.0, 0.9, 0.1, 0.01, 0.0])
_large_gammas = st.sampled_from([1.0, 0.9, 0.75])
_draws = st.integers(0, 999).map(lambda thousandths: (thousandths + 0.37) / 1000)


@st.composite
def _extremes(draw: st.DrawFn) -> tuple[float, float]:
    """The reward and time that make Q.

    Some slips show only in times above 1, and some below. A huge time stands for a long run, as
    it makes T large in a few steps.
    """
    reward = draw(st.sampled_from([1, -1])) * draw(st.integers(100, 10**6)) / 100
    return reward, draw(st.sampled_from([1.0, 2.0, 0.5, 30.0, 0.01, 7.3, 1e4, 1e7]))


@st.composite
def _milder(draw: st.DrawFn, extreme: tuple[float, float]) -> tuple[float, float]:
    """A reward that is no larger, and a time that is no shorter."""
    reward, time = extreme
    share = draw(st.integers(-8, 8)) / 8
    return share * reward, draw(st.sampled_from([1, 2, 10, 100])) * time


@st.composite
def _averages(draw: st.DrawFn) -> Trial:
    extreme = draw(_extremes())
    approach = draw(st.lists(_large_gammas, min_size=1, max_size=8))
    steps = [(gamma, extreme) for gamma in approach]
    steps += draw(st.lists(st.tuples(_gammas, _milder(extreme)), max_size=12))
    return [Average(0.0, gamma, 0.0, 0.0, *amounts) for gamma, amounts in steps]


@st.composite
def _models(draw: st.DrawFn) -> tuple[Array, Array, Array]:
    """In state 0 every action is extreme and mostly stays, so any policy drives ρ towards Q."""
    extreme = draw(_extremes())
    actions = range(draw(st.integers(1, 3)))
    milder = [draw(_milder(extreme)) for _ in actions]
    probabilities = [[[_STAYING, 1 - _STAYING] for _ in actions], [[0.5, 0.5] for _ in actions]]
    rewards = [[[extreme[0]] * 2 for _ in actions], [[reward] * 2 for reward, _ in milder]]
    times = [[[extreme[1]] * 2 for _ in actions], [[time] * 2 for _, time in milder]]
    return probabilities, rewards, times


def _first_step(model: tuple[Array, Array, Array], gamma: float) -> OneStep:
    preferences = [[0.0] * len(actions) for actions in model[0]]
    return OneStep(
        *model, discount=0.9, bound=4.0, k=1, alpha=0.25, beta=0.125, gamma=gamma,
        action_draw=0.37, transition_draw=_STAYING_DRAW, state=0, preferences=preferences,
        values=[0.0] * len(preferences), total_reward=0.0, total_time=0.0, rho=0.0,
    )  # fmt: skip


@st.composite
def _steps(draw: st.DrawFn) -> Trial:
    model = draw(_models())
    approach = draw(st.lists(_large_gammas, min_size=1, max_size=6))
    steps = [(gamma, _STAYING_DRAW) for gamma in approach]
    steps += draw(st.lists(st.tuples(_gammas, st.just(0.97) | _draws), max_size=8))
    return [
        replace(_first_step(model, gamma), k=k, action_draw=draw(_draws), transition_draw=leaving)
        for k, (gamma, leaving) in enumerate(steps, start=1)
    ]


@st.composite
def _runs(draw: st.DrawFn) -> Trial:
    """A run takes its own step sizes and gives only its last ρ, so runs have every length."""
    staying = draw(st.sampled_from([1, 2, 3, 5, 10, 30, 140]))
    transition_draws = [_STAYING_DRAW] * staying
    transition_draws += draw(st.lists(st.just(0.97) | _draws, max_size=10))
    first = draw(_draws)
    action_draws = [(first + 0.618 * k) % 1 for k in range(len(transition_draws))]
    return [Run(*draw(_models()), 0.9, 4.0, action_draws, transition_draws)]


def _fed(planned: Call, last: Answered[Call]) -> Call:
    """The planned call, from the tables that the code gave last and on the model that it took."""
    carried: Sequence[str] = ("rho", "total_reward", "total_time")
    fields = msgspec.to_builtins(planned)
    if isinstance(last.call, OneStep):
        carried = LearnerOutput.__struct_fields__
        asked = msgspec.to_builtins(last.call)
        fields |= {name: asked[name] for name in ("probabilities", "rewards", "times")}
    for name in carried:
        fields[name] = last.output.get(name)
        if not _can_be_asked(fields, last.call, name):
            raise last.unusable(name)
    return msgspec.convert(fields, type(planned))


def _can_be_asked(fields: dict[str, object], last: Call, name: str) -> bool:
    """The protocol promises inputs that are finite and valid."""
    try:
        json.dumps(fields[name], allow_nan=False)
        call = msgspec.convert(msgspec.to_builtins(last) | {name: fields[name]}, type(last))
    except ValueError:
        return False
    if not isinstance(call, OneStep):
        return True
    shape = [len(actions) for actions in call.times]
    is_shaped = [len(row) for row in call.preferences] == shape and len(call.values) == len(shape)
    return is_shaped and call.state < len(shape)


def _bound(calls: Sequence[Call]) -> float:
    """Q. A replayed trial can begin with tables that are not 0, and those count as its past."""
    transitions = []
    for call in calls:
        if isinstance(call, Average):
            transitions.append(Transition(0, 1.0, call.reward, call.time))
    if isinstance(last := calls[-1], OneStep | Run):
        bound = float(rho_bound(last.model().rows))
    else:
        bound = rho_bound([[transitions]])
    if isinstance(first := calls[0], Average | OneStep):
        past = abs(first.total_reward) / first.total_time if first.total_time else 0.0
        bound = max(bound, abs(first.rho), past)
    return bound


def _verdict(judge: Judge, trial: Trial) -> Verdict:
    if any(isinstance(x, Average | OneStep) and not 0 <= x.gamma <= 1 for x in trial):
        return Outcome.SET_ASIDE  # Erratum 4: the bound needs γ in [0, 1].
    profile = judge.profile
    asked: list[Call] = []
    answered = None
    is_hard = False
    for planned in trial:
        call = planned if answered is None else _fed(planned, answered)
        answered = ask(judge, call, earlier=tuple(asked))
        asked.append(answered.call)
        steps = len(call.action_draws) if isinstance(call, Run) else len(asked)
        rho = answered.number("rho")
        bound = _bound(asked)
        # R, T and ρ each gather a few roundings a step.
        slack = profile.tolerance((steps + 4) * bound)
        slack += steps * (profile.stated.get("rho", 0) + bound * profile.relative.get("rho", 0))
        if not abs(rho) <= bound + slack:
            return answered.broken(f"after step {steps}, ρ is {rho!r}, and Q is only {bound!r}")
        is_hard = is_hard or abs(rho) > _NEAR * bound
    return Held(is_hard)


def _one_state(reward: float, time: float) -> tuple[Array, Array, Array]:
    return [[[1.0]]], [[[reward]]], [[[time]]]


_WRITTEN_EXTREMES = [(6.0, 4.0), (-6.0, 0.25), (8.7654321e8, 1.2345678e8)]

RHO_BOUND = Invariant(
    "rho-bound",
    "|ρ| ≤ Q",
    "ρ came within 2% of ±Q",
    [
        *([Average(0.0, 0.9, 0.0, 0.0, *each)] * 5 for each in _WRITTEN_EXTREMES),
        *(
            [replace(_first_step(_one_state(*each), 0.9), k=k) for k in range(1, 6)]
            for each in _WRITTEN_EXTREMES
        ),
        *([Run(*_one_state(*each), 0.9, 4.0, [0.5] * 5, [0.5] * 5)] for each in _WRITTEN_EXTREMES),
    ],
    {"average_reward": _averages(), "step": _steps(), "run": _runs()},
    _verdict,
    is_chained=True,
)
