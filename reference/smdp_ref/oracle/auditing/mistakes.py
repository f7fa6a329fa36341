"""Look for a known mistake in a window that is within its tolerance.

The tolerance is for the worst case, and can be a million times what rounding really does. So a
window fails if it lies far beyond real rounding, and a known mistake accounts for nearly all of it.
Neither is enough alone: once 1 - β rounds to 1, right code is a known mistake to the last digit.
"""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

from smdp_ref.oracle.auditing.comparison import UPDATED, Comparison
from smdp_ref.oracle.auditing.findings import Mismatch
from smdp_ref.oracle.auditing.rerun import Rerun, Single, run_all
from smdp_ref.oracle.auditing.snapshots import Cell
from smdp_ref.oracle.auditing.window import Moves
from smdp_ref.oracle.expectation import Place
from smdp_ref.oracle.known_wrong.updates import (
    WRONG_SIZES,
    WRONG_UPDATES,
    FloatStep,
    Terms,
    unspoiled,
)
from smdp_ref.oracle.rounding import FLOAT32, MARGIN

ByTable: TypeAlias = dict[str, float]

_FAR = 10


class _Suspect(NamedTuple):
    name: str
    equation: Place
    rerun: Rerun


def hidden_mistake(found: Comparison, moves: Moves, is_paper: bool) -> Mismatch | None:
    """For a window that has passed. `is_paper` if its step sizes are those of Equation (14)."""
    if not found.window.steps:
        return None
    misses = {name: found.tables[name].largest_miss for name in UPDATED}
    noise = _least_noise(found)
    if not _beyond(misses, noise):
        return None
    right = Rerun(found.window.start, found.window.terms)
    rounded = _right_ways(found)
    run_all([right, *rounded], moves())
    due = dict(right.entries())
    for each in rounded:
        drift = _distances(each.entries(), due)
        noise = {name: max(noise[name], drift[name]) for name in UPDATED}
    if not (tables := _beyond(misses, noise)):
        return None

    suspects = _suspects(found, is_paper)
    run_all([each.rerun for each in suspects], moves())
    logged = {cell: found.end.entry(cell) for cell in due}
    fits = []
    for suspect in suspects:
        left = _distances(suspect.rerun.entries(), logged)
        if explained := [name for name in tables if _FAR * left[name] < misses[name]]:
            misfit = sum(left[name] / noise[name] for name in UPDATED)
            fits.append((misfit, suspect.name, suspect.equation, explained[-1]))
    if not fits:
        return None
    _, name, equation, table = min(fits)
    cell = max((x for x in due if x.table == table), key=lambda x: abs(due[x] - logged[x]))
    return Mismatch(
        found.end.label(cell),
        equation,
        due[cell],
        logged[cell],
        note=f"fits a known mistake far better than it fits the reference: {name}",
        is_explained=True,
        advice=f"Rounding moves this table by about {noise[table]:.1e} in this window.",
    )


def _beyond(misses: ByTable, noise: ByTable) -> list[str]:
    return [name for name in UPDATED if misses[name] > _FAR * noise[name]]


def _least_noise(found: Comparison) -> ByTable:
    """The worst case of two steps, or a random walk in the last place, whichever is more."""
    steps, unit = found.window.steps, found.window.profile.unit
    return {
        name: max(2 * fit.tolerance / MARGIN / steps, fit.size * unit * math.sqrt(steps) / 2)
        for name, fit in found.tables.items()
    }


def _by_increments(step: FloatStep, _: Terms) -> FloatStep:
    """Equations (6) and (7) as people often write them."""
    _alpha, beta, gamma = step.step_sizes
    shortfall = step.total_reward / step.total_time - step.old_rho
    return step._replace(
        value=step.old_value + beta * step.feedback, rho=step.old_rho + gamma * shortfall
    )


def _right_ways(found: Comparison) -> list[Rerun]:
    """The two differ in what they lose once a step size is near the rounding unit."""
    window = found.window
    number = Single if window.profile is FLOAT32 else float
    ways = unspoiled, _by_increments
    return [Rerun(window.start, window.terms, way, number=number) for way in ways]


def _suspects(found: Comparison, is_paper: bool) -> list[_Suspect]:
    start, terms = found.window.start, found.window.terms
    suspects = [
        _Suspect(name, equation, Rerun(start, terms, spoil))
        for name, equation, spoil in WRONG_UPDATES
    ]
    if is_paper:
        suspects += [
            _Suspect(name, Place.STEP_SIZES, Rerun(start, terms, sizes=sizes))
            for name, sizes in WRONG_SIZES.items()
        ]
    return suspects


def _distances(entries: Iterable[tuple[Cell, float]], others: Mapping[Cell, float]) -> ByTable:
    """The largest in each table."""
    largest = dict.fromkeys(UPDATED, 0.0)
    for cell, entry in entries:
        distance = abs(entry - others[cell])
        largest[cell.table] = (
            math.inf if math.isnan(distance) else max(largest[cell.table], distance)
        )
    return largest
