"""Narrowings of the single equations, and of the learner's settings."""

from msgspec.structs import replace

from smdp_ref.oracle.extents import Extent
from smdp_ref.oracle.narrowing.rule import Narrowing
from smdp_ref.oracle.operations.base import Call
from smdp_ref.oracle.operations.booking import BookingRun
from smdp_ref.oracle.operations.equations import Actor, Average, Critic, Feedback
from smdp_ref.oracle.operations.learner import OneStep, Run
from smdp_ref.paper.critic import PAPER_SETTINGS
from smdp_ref.paper.updates import project


def _unit_time(call: Call) -> Call:
    """T then counts steps."""
    if isinstance(call, Average):
        return replace(call, time=1.0, total_time=float(round(call.total_time)))
    return replace(call, time=1.0) if isinstance(call, Feedback | Critic) else call


def _unit_reward(call: Call) -> Call:
    """The decimal point moves, so a round reward stays round and a long one keeps its digits."""
    if not isinstance(call, Feedback | Critic | Average) or 0 <= call.reward <= 1:
        return call
    size = abs(call.reward)
    return replace(call, reward=size / 10 ** len(str(int(size))))


def _usual_bound(call: Call) -> Call:
    """Where P is an input, it moves with q_0, so that the projection is still reached."""
    bound = PAPER_SETTINGS.bound
    if isinstance(call, Actor):
        scale = bound / call.bound
        preference = project(call.preference * scale, bound)
        return replace(call, preference=preference, feedback=call.feedback * scale, bound=bound)
    if isinstance(call, OneStep):
        shift = (bound - call.bound) * (-1) ** call.k
        moved = [[project(each + shift, bound) for each in row] for row in call.preferences]
        return replace(call, preferences=moved, bound=bound)
    return replace(call, bound=bound) if isinstance(call, Run | BookingRun) else call


def _usual_discount(call: Call) -> Call:
    if isinstance(call, Feedback | Critic | OneStep | Run | BookingRun):
        return replace(call, discount=PAPER_SETTINGS.discount)
    return call


def _undiscounted(call: Call) -> Call:
    return replace(call, discount=1.0) if isinstance(call, Feedback | Critic) else call


NARROWINGS = (
    Narrowing("a time of 1", _unit_time),
    Narrowing("rewards from 0 to 1", _unit_reward),
    Narrowing(
        f"q_0 = {PAPER_SETTINGS.bound:g}",
        _usual_bound,
        undoes=(Extent.BOUND, Extent.PREFERENCE),
    ),
    Narrowing(f"λ = {PAPER_SETTINGS.discount}", _usual_discount),
    Narrowing("λ = 1", _undiscounted, may_be_refused=True),
)
