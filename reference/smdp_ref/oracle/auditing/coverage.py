"""What an audit has checked, and what it could have missed."""

from collections.abc import Iterator
from dataclasses import dataclass, field

_SYMBOLS = {"preferences": "P", "values": "V", "rho": "ρ"}


@dataclass
class WindowCoverage:
    """What the windows that were checked hold, in either kind of log."""

    windows: int = 0
    steps: int = 0
    last_step: int = 0
    states: int = 0
    actions: int = 0
    """Pairs of a state and an action."""
    blunt_windows: int = 0
    """Those in which P and V moved too little to be told from rounding."""
    unchecked_steps: int = 0
    """Those that were logged, and lie in no window."""
    unseen_action_fault: float = 1.0
    """The share of picks that could fall in the wrong half of their law, and go unnoticed."""
    unseen_preference_error: float = 0.0
    """The most that an entry of P could be off at the end of a window, and pass."""
    unseen_value_error: float = 0.0
    unseen_rho_error: float = 0.0
    side_steps: int = 0
    largest_rho: float = 0.0
    """The largest |ρ|."""
    unchecked_tables: dict[str, int | None] = field(default_factory=dict)
    """Those whose tolerance was too wide, each with a length of window that would do, if any."""

    def replayed_line(self) -> str:
        """How much was checked."""
        return (
            f"Replayed {self.steps:,} step(s) in {self.windows:,} window(s), "
            f"up to step {self.last_step:,}."
        )

    def reservations(self) -> Iterator[str]:
        """For the verdict's own line."""
        lengths = {_SYMBOLS[name]: length for name, length in self.unchecked_tables.items()}
        if mended := {symbol: length for symbol, length in lengths.items() if length}:
            advice = f"windows of {min(mended.values()):,} step(s) would do"
            yield f"{_listed([*mended])} in effect not checked: {advice}"
        if others := [symbol for symbol in lengths if symbol not in mended]:
            yield f"{_listed(others)} in effect not checked: no window would do at this precision"

    def tolerance_lines(self) -> Iterator[str]:
        """What rounding could have hidden."""
        if self.blunt_windows:
            yield (
                f"In {self.blunt_windows:,} window(s), P and V moved too little "
                "for a fault in their updates to show."
            )
        yield (
            f"In a window, an error of up to {self.unseen_preference_error:.1e} in P, "
            f"{self.unseen_value_error:.1e} in V or {self.unseen_rho_error:.1e} in ρ"
        )
        yield "could have gone unseen in the tables; shorter windows would see more."


@dataclass
class Coverage(WindowCoverage):
    """Of the log of a run."""

    unseen_transition_fault: float = 1.0
    is_cut_off: bool = False
    """Whether the log ended in the middle of a line."""
    rho_bound: float = 0.0
    """Q."""
    unseen_rho_excess: float = 0.0
    """How far past Q rounding could take |ρ| by the last step, which would pass."""
    all_states: int = 0
    """Those that the model has."""
    all_actions: int = 0

    def lines(self, false_alarm: float) -> Iterator[str]:
        """For a run that has passed."""
        yield self.replayed_line()
        yield (
            f"They cover {self.states:,} of {self.all_states:,} states, "
            f"and {self.actions:,} of {self.all_actions:,} actions."
        )
        if self.side_steps:
            yield f"{self.side_steps:,} were side steps, which are ours and not the paper's."
        yield from self.tolerance_lines()
        yield _draws_pass(false_alarm)
        yield (
            f"A bias of up to {self.unseen_action_fault:.1%} in the actions, or "
            f"{self.unseen_transition_fault:.1%} in the transitions, could have gone unseen;"
        )
        yield "so could a larger one that is confined to few of the steps."
        yield f"|ρ| reaches {self.largest_rho:.6g}, and its bound Q is {self.rho_bound:.6g}."
        if self.unseen_rho_excess > 1e-6 * self.rho_bound:
            yield f"Up to {self.unseen_rho_excess:.2g} more than Q would pass as rounding."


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

    def lines(self, false_alarm: float) -> Iterator[str]:
        """For flights that have passed."""
        yield (
            f"Replayed the money and seats of {self.flights:,} flight(s) and "
            f"{self.customers:,} customer(s)."
        )
        yield (
            f"{self.accepted:,} were accepted and {self.cancelled:,} cancelled; "
            f"{self.overbooked_flights:,} flight(s) bumped someone."
        )
        yield from self._decision_lines()
        yield _draws_pass(false_alarm)
        demand = _share(self.unseen_demand_error)
        errors = ", ".join(map(_share, self.unseen_cancel_errors))
        yield f"An error of {demand} in total demand could have gone unseen;"
        yield f"so could one in a cancellation probability, by class, of {errors} of its size."

    def _decision_lines(self) -> Iterator[str]:
        if self.nesting:
            yield f"Every decision follows the booking limits, under {self.nesting} nesting."
        else:
            yield "The header has no booking limits, so the decisions are not checked."


@dataclass
class FrozenCoverage(FlightCoverage):
    """Of the flights of a frozen critic."""

    states: int = 0
    """Those in which a decision was checked."""

    def _decision_lines(self) -> Iterator[str]:
        yield f"Every decision is that of Step 7, in {self.states:,} state(s)."
        if self.accepted in (0, self.customers):
            yield "All of them were the same, so a wrong state would not have shown."


@dataclass
class LearningCoverage(WindowCoverage, FlightCoverage):
    """Of the flights of a critic that learns."""

    gaps: int = 0
    """The flights whose k shows that those just before them are not logged."""

    def lines(self, false_alarm: float) -> Iterator[str]:
        yield from super().lines(false_alarm)
        yield f"So could a bias of up to {self.unseen_action_fault:.1%} in the actions."

    def _decision_lines(self) -> Iterator[str]:
        yield self.replayed_line()
        yield f"They cover {self.states:,} state(s) of the critic."
        if self.unchecked_steps > 1:  # The very last decision awaits the next arrival.
            yield f"{self.unchecked_steps:,} logged decision(s) lie in no window, and go unchecked."
        yield from self.tolerance_lines()


def _listed(symbols: list[str]) -> str:
    *others, last = symbols
    return f"{', '.join(others)} and {last} were" if others else f"{last} was"


def _draws_pass(false_alarm: float) -> str:
    return f"The draws pass, at a false-alarm rate of {false_alarm:g}."


def _share(error: float) -> str:
    return "100% or more" if error >= 1 else f"{error:.1%}"
