"""Draws that take a run where it has not been, and keep clear of what rounding could change."""

from collections import Counter, deque
from collections.abc import Callable, Sequence
from itertools import accumulate
from random import Random

from smdp_ref.oracle.operations.base import dense_arrays
from smdp_ref.oracle.operations.equations import rounded_step_sizes
from smdp_ref.oracle.operations.learner import Run, carry_rounding
from smdp_ref.oracle.rounding import Profile, Rounded, boundary_slack
from smdp_ref.paper.critic import Settings, Tables, initial_tables, run_steps
from smdp_ref.paper.environment import TabularEnvironment
from smdp_ref.paper.model import SMDP
from smdp_ref.paper.updates import boltzmann_probabilities


def aim(
    probabilities: Sequence[Rounded], cost: Callable[[int], float], random: Random, profile: Profile
) -> tuple[int, float]:
    """The cheapest index that a draw can safely pick, and such a draw.

    It often lies near a boundary, where a stale or rough probability would pick a neighbour.
    """
    slack, widths = 1.25 * boundary_slack(probabilities, profile), [*map(float, probabilities)]
    safe = [index for index, width in enumerate(widths) if width > 2 * slack]
    index = min(safe or [widths.index(max(widths))], key=cost)
    low, width = [0.0, *accumulate(widths)][index], widths[index]
    margin = min(max(slack, width * 10 ** random.uniform(-9, 0)), width / 2)
    return index, low + (margin if random.random() < 0.5 else width - margin)


def chances(preferences: Sequence[Rounded]) -> Sequence[Rounded]:
    """Step 2's probabilities, with their rounding."""
    return boltzmann_probabilities(preferences, Rounded.exp)


def steered_run(model: SMDP, steps: int, bound: float, random: Random, profile: Profile) -> Run:
    """Each step takes the action and the transition that have been used least."""
    discount, zero = random.choice([0.9, 0.99]), Rounded(0)
    settings = Settings(
        Rounded(discount), Rounded(bound), lambda: lambda k, _i, _f: rounded_step_sizes(k)
    )
    tables: Tables[int, Rounded] = initial_tables(zero)
    pending: deque[float] = deque()
    run = run_steps(TabularEnvironment(model, Rounded), settings, tables, 0, pending.popleft)
    run = carry_rounding(run, tables, bound, profile)
    rows = [[[Rounded(each.probability) for each in row] for row in own] for own in model.rows]
    used: Counter[tuple[int, ...]] = Counter()

    def draws_from(i: int) -> tuple[float, float]:
        preferences = tables.preferences.get(i) or [zero] * len(rows[i])
        a, first = aim(
            chances(preferences), lambda a: used[i, a] + random.random(), random, profile
        )

        def cost(outcome: int) -> float:
            j = model.rows[i][a][outcome].next_state
            return (used[i, a, j] + used[j,] / len(rows[j])) * (1 + random.random())

        return first, aim(rows[i][a], cost, random, profile)[1]

    state, draws = 0, []
    for _ in range(steps):
        draws.append(draws_from(state))
        pending += draws[-1]
        step = next(run)
        used.update([(state,), (state, step.action), (state, step.action, step.next_state)])
        state = step.next_state
    firsts, seconds = map(list, zip(*draws, strict=True))
    return Run(*dense_arrays(model), discount, bound, firsts, seconds)
