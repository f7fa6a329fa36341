"""Models as nested lists or NumPy arrays, in the layouts of pymdptoolbox and QuantEcon."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from smdp_ref.extensions.normalising import RawRow, build_model
from smdp_ref.formats.labels import natural_order
from smdp_ref.paper.errors import (
    InvalidModelError,
    InvalidNumberError,
    InvalidParameterError,
    TooLargeError,
)
from smdp_ref.paper.model import SMDP, expected_reward, expected_time

__all__ = ["Arrays", "Layout", "from_arrays", "to_arrays"]

Layout: TypeAlias = Literal["aij", "iaj"]
"""The order of action, state and next state: pymdptoolbox has "aij", QuantEcon "iaj"."""

MAX_ENTRIES = 10**8


class Arrays(NamedTuple):
    """A model in floats. A forbidden action stays where it is, for a reward of -inf."""

    probabilities: NDArray[np.float64]
    rewards: NDArray[np.float64]
    times: NDArray[np.float64]
    expected_rewards: NDArray[np.float64]
    """r̄, indexed [i, a] in either layout: the R of both libraries."""
    expected_times: NDArray[np.float64]
    """t̄, likewise."""
    actions: tuple[str, ...]
    """The label of each action index."""


def _check_layout(layout: str) -> None:
    if layout not in ("aij", "iaj"):
        raise InvalidParameterError(
            f'layout must be "aij" (pymdptoolbox) or "iaj" (QuantEcon), not {layout!r}', layout
        )


def _items(array: object) -> Sequence[object] | None:
    """One level of nesting, or None for a number. NumPy's scalars keep their own precision."""
    if callable(densify := getattr(array, "toarray", None)):
        array = densify()
    if isinstance(array, list | tuple):
        return array
    plain = np.asarray(array)
    return list(plain) if plain.ndim else None


def _depth(array: object) -> int:
    items = _items(array)
    return 0 if items is None else 1 + (_depth(items[0]) if items else 0)


def _split(array: object, count: int | None, where: str) -> Sequence[object]:
    items = _items(array)
    if items is None or count not in (None, len(items)):
        found = "a number" if items is None else f"{len(items)} entries"
        wanted = "a list" if count is None else f"{count} entries"
        raise InvalidModelError(f"{where} has {found}, but the layout needs {wanted}", where)
    return items


def _by_state(array: object, layout: Layout, name: str) -> list[Sequence[object]]:
    """The rows of a three-level array as [i][a]."""
    outer = [_split(each, None, f"{name}[{n}]") for n, each in enumerate(_split(array, None, name))]
    if layout == "iaj":
        return outer
    for action, rows in enumerate(outer):
        _split(rows, len(outer[0]), f"{name}[{action}]")
    return list(zip(*outer, strict=True))


def _spread(
    array: object, layout: Layout, name: str, counts: Sequence[int]
) -> list[Sequence[object]]:
    """Rewards or times as [i][a], each a number or a row."""
    if (depth := _depth(array)) == 0:
        return [[array] * count for count in counts]
    states = _split(_by_state(array, layout, name) if depth > 2 else array, len(counts), name)
    if depth == 1:
        return [[each] * count for each, count in zip(states, counts, strict=True)]
    return [_split(each, counts[i], f"{name} of state {i}") for i, each in enumerate(states)]


def _vector(row: object, size: int, where: str, repeat: bool = True) -> NDArray[np.generic]:
    """A row over the next states. With `repeat`, a number stands for all of them."""
    with suppress(ValueError):
        vector = np.asarray(row)
        if vector.shape == (size,) or (repeat and vector.ndim == 0):
            return np.broadcast_to(vector, size)
    raise InvalidModelError(f"{where} need one number for each of the {size} next states", where)


def _outcomes(parts: Sequence[object], size: int, where: str) -> RawRow | None:
    """The outcomes of one action, or None if it is forbidden."""
    chances = _vector(parts[0], size, f"{where}: probabilities", repeat=False)
    rewards = _vector(parts[1], size, f"{where}: rewards")
    times = _vector(parts[2], size, f"{where}: times")
    possible = [int(j) for j in np.flatnonzero(chances != 0)]
    if any(str(rewards[j]) == "-inf" for j in possible or range(size)):
        return None
    if any(each.dtype.kind == "f" and np.isnan(each).any() for each in (rewards, times)):
        raise InvalidNumberError(f"{where}: a reward or time is NaN", math.nan)
    return [(j, chances[j], rewards[j], times[j]) for j in possible]


def from_arrays(
    probabilities: object, rewards: object, times: object = 1, *, layout: Layout
) -> SMDP:
    """A model whose labels are the arrays' indices, from 0. The float 0.1 means 1/10.

    `rewards` and `times` have the layout of `probabilities`, or are indexed [i, a] or [i], or are
    one number. A reward of -inf forbids the action, which is then left out of its state's list.

    >>> model = from_arrays([[[1], [1], [1]]], [[5, -math.inf, 0.1]], layout="iaj")
    >>> model.actions, model.rows[0][1][0].reward
    ((('0', '2'),), Fraction(1, 10))
    """
    _check_layout(layout)
    chances = _by_state(probabilities, layout, "probabilities")
    counts = [len(choices) for choices in chances]
    rewards_of = _spread(rewards, layout, "rewards", counts)
    times_of = _spread(times, layout, "times", counts)
    allowed = [
        {
            str(a): row
            for a, parts in enumerate(zip(choices, rewards_of[i], times_of[i], strict=True))
            if (row := _outcomes(parts, len(counts), f"state {i}, action {a}")) is not None
        }
        for i, choices in enumerate(chances)
    ]
    states = [str(i) for i in range(len(allowed))]
    return build_model(
        [[*each.values()] for each in allowed], states, [[*each] for each in allowed]
    )


def to_arrays(model: SMDP, *, layout: Layout, actions: Sequence[str] | None = None) -> Arrays:
    """An action index for each label in `actions`; by default, the model's in natural order.

    >>> from smdp_ref.paper.published import small_case
    >>> to_arrays(small_case(9), layout="aij").probabilities[1].tolist()
    [[0.9, 0.1], [0.2, 0.8]]
    """
    _check_layout(layout)
    used = natural_order(label for labels in model.actions for label in labels)
    names = tuple(used if actions is None else map(str, actions))
    if missing := sorted(set(used) - set(names)):
        raise InvalidParameterError(f"actions lacks the label {missing[0]}", actions)
    size = len(model.rows)
    if (entries := size * len(names) * size) > MAX_ENTRIES:
        raise TooLargeError(
            f"each array would have more than {MAX_ENTRIES:,} entries; use model.rows", entries
        )
    chances, rewards, times = np.zeros((3, size, len(names), size))
    times += 1
    mean_rewards, mean_times = np.full((size, len(names)), -math.inf), np.ones((size, len(names)))
    for i, choices in enumerate(model.rows):
        rows = dict(zip(model.actions[i], choices, strict=True))
        for a, name in enumerate(names):
            if name in rows:
                for j, *numbers in rows[name]:
                    chances[i, a, j], rewards[i, a, j], times[i, a, j] = map(float, numbers)
                mean_rewards[i, a] = float(expected_reward(rows[name]))
                mean_times[i, a] = float(expected_time(rows[name]))
            else:
                chances[i, a, i], rewards[i, a, i] = 1, -math.inf
    axes = (0, 1, 2) if layout == "iaj" else (1, 0, 2)
    return Arrays(
        chances.transpose(axes), rewards.transpose(axes), times.transpose(axes),
        mean_rewards, mean_times, names,
    )  # fmt: skip
