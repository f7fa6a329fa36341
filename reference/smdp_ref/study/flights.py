"""Train a critic on the booking simulator, and fly frozen policies on shared customers."""

import random
from collections.abc import Callable, Sequence

from smdp_ref.paper.booking_smdp import BookingEnvironment
from smdp_ref.paper.critic import Settings, Step, Tables, initial_tables, run_steps
from smdp_ref.paper.environment import S
from smdp_ref.paper.fares import Airline
from smdp_ref.paper.sampling import Draw
from smdp_ref.paper.simulator import BookingPolicy, FlightResult, draw_customers, fly

__all__ = ["fly_together", "stream", "train"]


def stream(seed: int, purpose: str) -> Draw:
    """A stream of draws of its own for each seed and purpose."""
    return random.Random(f"{seed}/{purpose}").random


def train(
    environment: BookingEnvironment[S],
    settings: Settings[float],
    flights: int,
    draw: Draw,
    watch: Callable[[Step[S, float]], object] | None = None,
) -> Tables[S, float]:
    """Steps 1 to 6 until `flights` flights have left."""
    tables: Tables[S, float] = initial_tables(0.0)
    for step in run_steps(environment, settings, tables, environment.start(draw), draw):
        if watch is not None:
            watch(step)
        if environment.departures >= flights:
            break
    return tables


def fly_together(
    airline: Airline, policies: Sequence[BookingPolicy], flights: int, draw: Draw
) -> list[list[FlightResult]]:
    """For each policy, the result of each flight. All policies meet the same customers."""
    results: list[list[FlightResult]] = [[] for _ in policies]
    for _ in range(flights):
        customers = draw_customers(airline, draw)
        for flown, policy in zip(results, policies, strict=True):
            flown.append(fly(airline, customers, policy))
    return results
