"""What an audit has checked, and what it could have missed."""

from dataclasses import dataclass, field


@dataclass
class Coverage:
    """What the windows that were checked hold."""

    windows: int = 0
    steps: int = 0
    last_step: int = 0
    states: int = 0
    actions: int = 0
    """Pairs of a state and an action."""
    blunt_windows: int = 0
    """Those in which P and V moved too little to be told from rounding."""
    unchecked_steps: int = 0
    """Those after the last tables line."""
    unseen_action_fault: float = 1.0
    """The share of picks that could fall in the wrong half of their law, and go unnoticed."""
    unseen_transition_fault: float = 1.0
    unseen_preference_error: float = 0.0
    """The most that an entry of P could be off at the end of a window, and pass."""
    unseen_value_error: float = 0.0
    unseen_rho_error: float = 0.0
    side_steps: int = 0
    is_cut_off: bool = False
    """Whether the log ended in the middle of a line."""
    rho_bound: float = 0.0
    """Q."""
    largest_rho: float = 0.0
    """The largest |ρ|."""
    unseen_rho_excess: float = 0.0
    """How far past Q rounding could take |ρ| by the last step, which would pass."""


@dataclass
class FlightCoverage:
    """What the flights that were checked hold."""

    flights: int = 0
    customers: int = 0
    accepted: int = 0
    cancelled: int = 0
    overbooked_flights: int = 0
    """Those on which someone was bumped. With none, the bumping penalty is untested."""
    nesting: str | None = None
    """The rule that the decisions were held to, if the header has limits."""
    unseen_demand_error: float = 1.0
    """The share by which total demand could be off, and go unnoticed; 1 for 100% or more."""
    unseen_cancel_errors: list[float] = field(default_factory=list)
    """The same for each class's cancellation probability; 0 where that is 0."""
    is_cut_off: bool = False
