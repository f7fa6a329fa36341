"""How the commands report a policy, alone or beside the optimum."""

from collections.abc import Callable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction

from smdp_ref.cli.inputs import OpenedModel
from smdp_ref.cli.numerals import decimal, exact_and_decimal, proved, storable
from smdp_ref.formats.models.labels import named_policy
from smdp_ref.paper.model import SMDP
from smdp_ref.study.assessment import Assessment, Bounds
from smdp_ref.study.objective import Objective

_LONGEST_FRACTION = 60


def by_state(model: SMDP, numbers: Sequence[Fraction | float]) -> dict[str, str | float]:
    """For JSON."""
    return dict(zip(model.states, map(storable, numbers), strict=True))


def initial_content(model: SMDP, initial: Sequence[int]) -> dict[str, list[str]]:
    """For JSON, if the file names any."""
    return {"initial_states": [model.states[i] for i in initial]} if initial else {}


def named_ties(model: SMDP, ties: Sequence[Sequence[int]]) -> dict[str, list[str]]:
    """For JSON."""
    return {state: [model.actions[i][a] for a in ties[i]] for i, state in enumerate(model.states)}


def action_columns(
    model: SMDP, policy: Sequence[int], ties: Sequence[Sequence[int]]
) -> dict[str, Callable[[int], str]]:
    """For a table by state."""
    columns: dict[str, Callable[[int], str]] = {"action": lambda i: model.actions[i][policy[i]]}
    if any(len(actions) > 1 for actions in ties):
        columns["tied with"] = lambda i: ", ".join(
            model.actions[i][a] for a in ties[i] if a != policy[i]
        )
    return columns


def bounds_text(low: float, high: float, objective: Objective) -> str:
    """Rounded outwards, so that what is printed is true too.

    >>> from smdp_ref.study.objective import REWARDS
    >>> bounds_text(1 / 3, 2 / 3, REWARDS)
    '[0.333333333333, 0.666666666667]'
    """
    low, high = objective.interval(low, high)
    down = Context(prec=12, rounding=ROUND_FLOOR).create_decimal_from_float(low)
    up = Context(prec=12, rounding=ROUND_CEILING).create_decimal_from_float(high)
    return f"[{down:g}, {up:g}]"


def gain_text(
    gain: Fraction | float,
    bounds: tuple[float, float] | None,
    objective: Objective,
    longest: int = _LONGEST_FRACTION,
) -> str:
    """With no digit that the bounds do not prove."""
    if bounds is None:
        return exact_and_decimal(objective.sign * gain, longest)
    return proved(*objective.interval(*bounds))


def gain_columns(
    found: Assessment, objective: Objective, digits: int = 10
) -> dict[str, Callable[[int], str]]:
    """The policy's gain and the best, for a table by state."""

    def column(gain: Sequence[Fraction | float], bounds: Bounds | None) -> Callable[[int], str]:
        if bounds is None:
            return lambda i: decimal(objective.sign * gain[i], digits)
        return lambda i: proved(*objective.interval(*bounds[i]), digits)

    return {
        objective.gain: column(found.own.gain, found.bounds),
        objective.best_gain: column(found.best.gain, found.best_bounds),
    }


def rho_text(rho: float, objective: Objective, digits: int = 6) -> str:
    """A value of ρ, with the sign in which the file spoke."""
    return decimal(objective.sign * rho, digits)


def verdict_content(model: SMDP, found: Assessment) -> dict[str, object]:
    """For JSON."""
    content: dict[str, object] = {
        "gain": by_state(model, found.own.gain),
        "optimal_gain": by_state(model, found.best.gain),
        "optimal_policy": named_policy(model, found.best.policy),
        "is_optimal": found.is_optimal,
        "method": "bounds" if found.bounds else "exact",
    }
    if found.bounds and found.best_bounds:
        content["gain_bounds"] = dict(zip(model.states, found.bounds, strict=True))
        content["optimal_gain_bounds"] = dict(zip(model.states, found.best_bounds, strict=True))
    return content


def differs_by_start(gain: Sequence[Fraction | float]) -> bool:
    """To the digits shown."""
    return decimal(min(gain)) != decimal(max(gain))


def depends_on_start(found: Assessment) -> bool:
    """Whether either gain does."""
    return differs_by_start(found.own.gain) or differs_by_start(found.best.gain)


def _gain_lines(found: Assessment, state: int, objective: Objective, start: str) -> list[str]:
    def shown(gain: Sequence[Fraction | float], bounds: Bounds | None) -> str:
        if not bounds:
            return gain_text(gain[state], None, objective)
        number = gain_text(gain[state], bounds[state], objective)
        return f"{number}, proved to lie in {bounds_text(*bounds[state], objective)}"

    return [
        f"The policy's true {objective.gain}{start}: {shown(found.own.gain, found.bounds)}",
        f"The {objective.optimum}{start}: {shown(found.best.gain, found.best_bounds)}",
    ]


def _starts(opened: OpenedModel, found: Assessment) -> dict[int, str]:
    """The states to report from, each with the words that name it."""
    if not depends_on_start(found):
        return {0: ""}
    labels = opened.model.states
    starts = {i: f" from the initial state {labels[i]}" for i in opened.initial[:1]}
    candidates = [*starts, *range(len(labels))]
    worst = max(candidates, key=lambda i: found.best.gain[i] - found.own.gain[i])
    starts.setdefault(worst, f" from state {labels[worst]}")
    return starts


def _verdict(found: Assessment) -> str:
    if found.is_optimal is False:
        return "is not optimal"
    if found.is_optimal and not found.bounds:
        return "is optimal"
    loss = Context(prec=2, rounding=ROUND_CEILING).create_decimal_from_float(found.most_loss)
    most = f"it loses at most {loss:g} per unit time"
    if found.is_optimal:
        return f"is optimal as far as the bounds can tell: {most}"
    return f"may or may not be optimal: {most}"


def verdict_lines(opened: OpenedModel, found: Assessment, subject: str) -> list[str]:
    """Where the start matters: from the file's initial state, and where the policy loses most."""
    lines = []
    for state, start in _starts(opened, found).items():
        lines += _gain_lines(found, state, opened.objective, start)
    return [*lines, f"{subject} {_verdict(found)}."]
