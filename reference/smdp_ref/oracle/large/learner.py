"""Large cases of Step 2, of one step, and of a run."""

from collections.abc import Sequence
from random import Random

from msgspec.structs import replace

from smdp_ref.oracle.extents import Extent
from smdp_ref.oracle.large import models
from smdp_ref.oracle.large.family import Build, Family, spots, up_to
from smdp_ref.oracle.large.steering import aim, chances, steered_run
from smdp_ref.oracle.operations.base import Call, dense_arrays
from smdp_ref.oracle.operations.equations import Boltzmann, Greedy, PaperStepSizes, Select
from smdp_ref.oracle.operations.learner import OneStep
from smdp_ref.oracle.rounding import Profile, Rounded
from smdp_ref.paper.model import SMDP

# exp overflows past 88.7 in float32 and 709.8 in float64, and underflows past -104 and -745.
_HEIGHTS = (2, 5, 11, 17, 21, 33, 51, 87, 89, 105, 301, 701, 709, 711, 746, 1000)
_PLACES = range(2, 13)


def _draw_for(
    index: int, probabilities: Sequence[Rounded], random: Random, profile: Profile
) -> float:
    return aim(probabilities, lambda other: abs(other - index), random, profile)[1]


def _many(count: int, random: Random) -> list[list[float]]:
    """Close together; far apart; and with one that would overflow if the search for it missed."""
    close, apart = ([random.uniform(-wide, wide) for _ in range(count)] for wide in (0.5, 14))
    return [close, apart, *([*close[:i], 800.0, *close[i + 1 :]] for i in spots(count, random, 2))]


def _high(height: int, random: Random) -> list[list[float]]:
    """Each exp can be finite where their sum is not."""
    near = [height - random.random() / 2 for _ in range(9)]
    return [near, [-each for each in near], [near[0], -near[1], near[2]], [0.0, -near[0], 0.5]]


def _selections(lists: Sequence[list[float]], random: Random, profile: Profile) -> list[Call]:
    calls: list[Call] = []
    for preferences in lists:
        probabilities = chances([*map(Rounded, preferences)])
        for index in spots(len(preferences), random, 16 if preferences in lists[:2] else 1):
            calls.append(Select(preferences, _draw_for(index, probabilities, random, profile)))
    return calls


def _greedy(count: int, random: Random, _profile: Profile) -> list[Call]:
    """A narrow win at each spot, then ties between two."""
    below, places = (
        [-random.randint(4097, 8000) / 1024 for _ in range(count)],
        spots(count, random, 24),
    )
    winners = [{index} for index in places] + [set(random.sample(places, 2)) for _ in range(8)]
    return [Greedy([-4.0 if a in top else below[a] for a in range(count)]) for top in winners]


def _steps(
    model: SMDP, states: Sequence[int], random: Random, profile: Profile, height: float = 0
) -> list[OneStep]:
    """A step from each of `states`, to the last action and outcome first."""
    arrays, calls = dense_arrays(model), []
    for turn, i in enumerate(states):
        level = height * (-1) ** turn
        preferences = [[level + random.uniform(-0.5, 0.5) for _ in own] for own in model.rows]
        values = [random.uniform(-50, 50) for _ in model.rows]
        a = (places := spots(len(model.rows[i]), random, turn + 1))[turn % len(places)]
        first = _draw_for(a, chances([*map(Rounded, preferences[i])]), random, profile)
        row = [Rounded(each.probability) for each in model.rows[i][a]]
        second = _draw_for(spots(len(row), random, turn // 2 + 1)[-1], row, random, profile)
        sizes = random.choice([0.002, 0.25]), 0.125, 0.0625
        totals = random.uniform(500, 900), random.uniform(50, 90), random.uniform(5, 9)
        calls.append(
            OneStep(
                *arrays, 0.9, height + 1, 30, *sizes, first, second, i, preferences, values, *totals
            )
        )
    return calls


def _steps_among_states(size: int, random: Random, profile: Profile) -> list[OneStep]:
    """From the last states, one of which leads to the very last."""
    states = [size - 2, size - 1, size - 2, random.randrange(size)]
    return _steps(models.many_states(size, random), states, random, profile)


def _steps_from(shape: models.Shape, state: int, count: int) -> Build:
    return lambda size, random, profile: _steps(
        shape(size, random), [state] * count, random, profile
    )


def _steps_among_actions(size: int, random: Random, profile: Profile) -> list[OneStep]:
    """The last three have preferences that overflow if the search for the largest misses them.

    One has two of them, since a sampler that overflows tends to fall back on the last action.
    """
    steps = _steps(models.many_actions(size, random), [1] * 11, random, profile)
    for turn, high in enumerate(([size - 1], [size // 2], [size - 2, size - 1]), start=8):
        for a in high:
            steps[turn].preferences[1][a] = 800.0
        steps[turn] = replace(steps[turn], bound=1000.0, action_draw=0.25, transition_draw=0.001)
    return steps


def _late_steps(k: int, random: Random, profile: Profile) -> list[Call]:
    return [
        replace(
            step, k=k, total_reward=step.total_reward * k / 30, total_time=step.total_time * k / 30
        )
        for step in _steps(models.small(random), [0, 1], random, profile)
    ]


def _runs(shape: models.Shape, steps_each: int) -> Build:
    return lambda size, random, profile: [
        steered_run(shape(size, random), steps_each * size + 30, 100.0, random, profile)
    ]


def _long_run(steps: int, random: Random, profile: Profile) -> list[Call]:
    """The rewards are large enough that P still moves late in the run."""
    return [steered_run(models.small(random, 8), steps, 2.0, random, profile)]


def _high_runs(bound: int, random: Random, profile: Profile) -> list[Call]:
    """Preferences that jump between the bounds, and ones that climb to them."""
    return [
        steered_run(models.small(random, bound * unit), 120, float(bound), random, profile)
        for unit in (1, 4, 100)
    ]


FAMILIES = (
    Family(
        "boltzmann", Extent.ACTIONS, up_to(1025), lambda n, r, _: [*map(Boltzmann, _many(n, r))]
    ),
    Family(
        "boltzmann", Extent.PREFERENCE, _HEIGHTS, lambda n, r, _: [*map(Boltzmann, _high(n, r))]
    ),
    Family("select", Extent.ACTIONS, up_to(1025), lambda n, r, p: _selections(_many(n, r), r, p)),
    Family("select", Extent.PREFERENCE, _HEIGHTS, lambda n, r, p: _selections(_high(n, r), r, p)),
    Family("step_sizes", Extent.STEPS, up_to(2 * 10**10), lambda k, _r, _p: [PaperStepSizes(k)]),
    Family("greedy", Extent.ACTIONS, up_to(1025), _greedy),
    Family("step", Extent.STATES, up_to(300), _steps_among_states),
    Family("step", Extent.ACTIONS, up_to(300), _steps_among_actions),
    Family("step", Extent.OUTCOMES, up_to(300), _steps_from(models.long_rows, 0, 6)),
    Family("step", Extent.RARITY, _PLACES, _steps_from(models.rare_prize, 0, 12), 4),
    Family(
        "step",
        Extent.PREFERENCE,
        _HEIGHTS,
        lambda n, r, p: _steps(models.small(r), [1] * 4, r, p, n),
    ),
    Family("step", Extent.STEPS_TAKEN, [10**power for power in range(3, 11)], _late_steps),
    Family("run", Extent.STATES, up_to(300), _runs(models.many_states, 6)),
    Family("run", Extent.ACTIONS, up_to(300), _runs(models.many_actions, 2)),
    Family("run", Extent.OUTCOMES, up_to(300), _runs(models.long_rows, 4)),
    Family("run", Extent.RARITY, _PLACES, _runs(models.rare_prize, 0), 4),
    Family("run", Extent.BOUND, _HEIGHTS, _high_runs),
    Family("run", Extent.STEPS, (150, 300, 1100, 4200, 10_100, 66_000), _long_run, 4200),
)
