"""From a list of transitions to a model. It checks what `SMDP` does, but can name the line."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import cache, partial
from operator import itemgetter
from typing import NamedTuple

from gmpy2 import mpq

from smdp_ref.extensions.normalising import SLACK, warn_normalised
from smdp_ref.formats.errors import FileError, excerpt
from smdp_ref.formats.labels import natural_order
from smdp_ref.formats.table import plain
from smdp_ref.paper.errors import NoActionError, NonPositiveTimeError, NotADistributionError
from smdp_ref.paper.model import SMDP, Outcome
from smdp_ref.paper.scalars import readable

_outcome: Callable[[tuple[int, Fraction, Fraction, Fraction]], Outcome[Fraction]]
_outcome = partial(tuple.__new__, Outcome)  # Twice as quick as calling the class


class Transitions(NamedTuple):
    """A column for each field."""

    state: Sequence[str]
    action: Sequence[str]
    next_state: Sequence[str]
    probability: Sequence[Fraction]
    reward: Sequence[Fraction]
    time: Sequence[Fraction]
    place: Callable[[int], str]
    """Where a transition came from, for a message."""

    def where(self, row: int) -> str:
        """The same, with its state and action."""
        return f"{self.place(row)}: state {self.state[row]}, action {self.action[row]}"


@contextmanager
def collection_paused() -> Iterator[None]:
    """While millions of small objects are made, looking for cycles would double the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def assemble(given: Transitions, states: Sequence[str]) -> SMDP:
    """The model with these states, in this order, and each state's actions in natural order."""
    index = {state: position for position, state in enumerate(states)}
    _check_each(given, index)
    targets = map(index.__getitem__, given.next_state)
    outcomes = [
        *map(_outcome, zip(targets, given.probability, given.reward, given.time, strict=True))
    ]
    grouped: dict[str, dict[str, list[int]]] = {state: {} for state in states}
    for row, (state, action) in enumerate(zip(given.state, given.action, strict=True)):
        grouped[state].setdefault(action, []).append(row)

    ordered = cache(lambda labels: tuple(natural_order(labels)))
    actions = tuple(ordered(tuple(choices)) for choices in grouped.values())
    rows, rescaled = [], []
    for i, choices in enumerate(grouped.values()):
        built = []
        for a, action in enumerate(actions[i]):
            found = sorted(map(outcomes.__getitem__, choices[action]), key=itemgetter(0))
            _check_distinct(given, choices[action], found)
            chances = [mpq(*each.probability.as_integer_ratio()) for each in found]
            if (mass := sum(chances, mpq(0))) != 1:
                found = _normalised(given, choices[action], found, mass, actions[i])
                rescaled.append((i, a))
            built.append(tuple(found if all(chances) else filter(itemgetter(1), found)))
        rows.append(tuple(built))

    # All is checked, and SMDP's own checks would take four times as long as all the reading.
    model = object.__new__(SMDP)
    vars(model).update(rows=tuple(rows), states=tuple(states), actions=actions)
    warn_normalised(model, rescaled)
    return model


def _check_each(given: Transitions, index: dict[str, int]) -> None:
    if not index.keys() >= set(given.next_state):
        row, label = next(each for each in enumerate(given.next_state) if each[1] not in index)
        raise NoActionError(
            f"{given.place(row)}: state {excerpt(label)} has no action, as no row starts "
            "from it. Check its spelling, or add a row that keeps it where it is",
            label,
        )
    for row, (chance, time) in enumerate(zip(given.probability, given.time, strict=True)):
        if chance.numerator < 0:
            raise NotADistributionError(
                f"{given.where(row)}: probability {readable(chance)} is negative", chance
            )
        if time.numerator <= 0 and chance:
            raise NonPositiveTimeError(
                f"{given.where(row)}: time must be above 0, not {readable(time)}", time
            )


def _check_distinct(
    given: Transitions, rows: Sequence[int], found: Sequence[Outcome[Fraction]]
) -> None:
    if len(set(map(itemgetter(0), found))) < len(found):
        first: dict[str, int] = {}
        row = next(row for row in rows if first.setdefault(given.next_state[row], row) != row)
        label = given.next_state[row]
        raise FileError(
            f"{given.where(row)}: the transition to {label} is listed twice; "
            f"it is also on {given.place(first[label]).rpartition(', ')[2]}",
            label,
        )


def _normalised(
    given: Transitions,
    rows: Sequence[int],
    found: Sequence[Outcome[Fraction]],
    mass: mpq,
    actions: Sequence[str],
) -> list[Outcome[Fraction]]:
    top, bottom = int(mass.numerator), int(mass.denominator)
    if abs(top - bottom) * SLACK.denominator > bottom:
        action, exact = given.action[rows[0]], Fraction(top, bottom)
        alike = [each for each in actions if each != action and plain(each) == plain(action)]
        hint = f"; the action {excerpt(alike[0])} counts as a different one" if alike else ""
        raise NotADistributionError(
            f"{given.where(rows[0])}: probabilities sum to {readable(exact)}, not 1{hint}", exact
        )
    return [
        _outcome((j, Fraction(p.numerator * bottom, p.denominator * top), r, t))
        for j, p, r, t in found
    ]
