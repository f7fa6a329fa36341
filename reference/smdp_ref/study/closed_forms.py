"""What accepting everyone earns, worked out without the simulator, as a check on it.

The customers who show up are Poisson, with mean m = Σ E[Y_i] (1 - q_i).
"""

from scipy import stats

from smdp_ref.paper.fares import Airline

__all__ = ["accept_all_bumped", "accept_all_revenue"]


def accept_all_bumped(airline: Airline) -> float:
    """Passengers bumped a flight: E[(N - C)+] = m Pr(N ≥ C) - C Pr(N > C)."""
    shows = float(sum(c.mean_demand * (1 - c.cancel_probability) for c in airline.classes))
    tail, seats = stats.poisson(shows).sf, airline.capacity
    return float(shows * tail(seats - 1) - seats * tail(seats))


def accept_all_revenue(airline: Airline) -> float:
    """Revenue a day."""
    takings = sum(
        c.mean_demand * (c.fare + c.cancel_probability * (c.cancel_penalty - c.fare))
        for c in airline.classes
    )
    return (float(takings) - airline.bump_penalty * accept_all_bumped(airline)) / airline.horizon
