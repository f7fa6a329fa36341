"""Move a call's inputs to just beside the places where its answer jumps.

A number that has all its digits is moved as far as it can go while the reference still picks what
it picked before. A round number stays where it is, so a failure still shrinks to round numbers.
How near is near depends on the profile, and where the jumps are depends on the call's own model
and reading. So this comes last, after any narrowing.
"""

from functools import singledispatch

from smdp_ref.oracle.edges import flights, learner, protection
from smdp_ref.oracle.operations.base import BorderlineError, Call
from smdp_ref.oracle.operations.flights import FlightCall
from smdp_ref.oracle.rounding import Profile


def on_edge(call: Call, profile: Profile) -> Call:
    """A call of the same type, on which a small slip changes the answer and rounding does not."""
    try:
        return _moved(call, profile)
    except BorderlineError:
        return call


@singledispatch
def _moved(call: Call, profile: Profile) -> Call:
    """Each function below serves the type of its first argument."""
    return call


_moved.register(learner.selection)
_moved.register(learner.near_tie)
_moved.register(learner.step)
_moved.register(learner.run)
_moved.register(protection.levels_and_seats)
_moved.register(flights.index)
_moved.register(FlightCall, flights.flight)
_moved.register(flights.customers)
_moved.register(flights.booking_run)
