"""Print the learners' figures in docs/beyond.md: `python -m tests.benchmarks.learning`."""

import argparse
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from statistics import median
from typing import NamedTuple

from smdp_ref import SMDP, evaluate, learn_model, read_model, small_case, solve
from smdp_ref.cli.options import whole_number
from smdp_ref.extensions.differential import learn_differentially
from smdp_ref.extensions.schedules import SCHEDULES, STEPS
from smdp_ref.extensions.side_steps import RoamableModel
from smdp_ref.paper.critic import Step
from smdp_ref.paper.model import Policy
from smdp_ref.paper.published import FIGURE_1
from smdp_ref.study.assessment import optimum
from smdp_ref.study.learning import Learned, judge
from tests.benchmarks.learning_models import ROWS
from tests.benchmarks.models import Move

CASES = "cases"
HEADINGS = (
    "Model",
    "Default, median",
    "Default, worst",
    "Differential, median",
    "Differential, worst",
    "Solved counts, median",
    "Solved counts, worst",
    "Differential, worst error of ρ",
)


class Counts:
    """A `watch` that counts the transitions of a run."""

    def __init__(self, model: SMDP) -> None:
        self._seen = [[Counter[tuple[int, float, float]]() for _ in own] for own in model.rows]

    def __call__(self, step: Step[int, float]) -> None:
        self._seen[step.state][step.action][step.next_state, step.reward, step.time] += 1

    def model(self) -> SMDP:
        """The model whose probabilities are the frequencies. Every action must have been tried."""
        return SMDP([[_frequencies(seen) for seen in own] for own in self._seen])


def _frequencies(seen: Counter[tuple[int, float, float]]) -> list[Move]:
    tries = seen.total()
    return [
        (j, Fraction(count, tries), Fraction(str(reward)), Fraction(str(time)))
        for (j, reward, time), count in seen.items()
    ]


class Trial(NamedTuple):
    """Each is a share of |ρ*|, from the first state. The first three are losses."""

    default: float
    differential: float
    solved_counts: float
    rho_error: float
    """How far the differential learner's ρ is from ρ*."""


def run_trial(model: SMDP, seed: int, steps: int) -> Trial:
    best = solve(model).gain[0]
    if best == 0:
        raise SystemExit("a loss is a share of the best gain, and this model's is 0")

    def loss(policy: Policy) -> float:
        return float((best - evaluate(model, policy).gain[0]) / abs(best))

    counts = Counts(model)
    tables = learn_differentially(RoamableModel(model, float), steps, seed, counts)
    return Trial(
        default=loss(learn_model(model, steps=steps, seed=seed).policy),
        differential=loss(Learned.of(model, tables).policy),
        solved_counts=loss(optimum(counts.model()).policy),
        rho_error=abs(tables.rho / float(best) - 1),
    )


def _line(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _percent(share: float) -> str:
    digits = 1 if 0 < share < 0.0995 else 0
    return f"{share:.{digits}%}"


def table_row(name: str, seeds: int, steps: int) -> str:
    """`name` is one of `ROWS`, or a file."""
    trials = []
    for seed in range(seeds):
        model = SMDP(ROWS[name](seed)) if name in ROWS else read_model(name)
        trials.append(run_trial(model, seed, steps))
    *losses, rho_errors = zip(*trials, strict=True)
    summaries: list[Callable[[Sequence[float]], float]] = [median, max]
    shares = [summary(column) for column in losses for summary in summaries]
    return _line([f"`{name}`", *map(_percent, shares), _percent(max(rho_errors))])


def cases_line(schedule: str, seeds: int, steps: int) -> str:
    """How often a schedule finds the best policy of the paper's ten cases."""
    found = 0
    for model in map(small_case, FIGURE_1):
        for seed in range(seeds):
            learned = learn_model(model, steps=steps, seed=seed, settings=SCHEDULES.get(schedule))
            found += judge(model, learned.policy).is_optimal
    runs = seeds * len(FIGURE_1)
    return f"The {schedule} schedule finds the best policy in {found} of {runs} runs."


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names", nargs="*", metavar="MODEL",
        help=f"a file, or one of {', '.join(ROWS)} (default: all those); or {CASES}",
    )  # fmt: skip
    parser.add_argument("--seeds", type=whole_number(1, 1000), default=10)
    parser.add_argument("--steps", type=whole_number(1, 10**12), default=STEPS)
    options = parser.parse_args(arguments)
    names = options.names or list(ROWS)
    if rows := [name for name in names if name != CASES]:
        print(_line(HEADINGS))
        print("|---" * len(HEADINGS) + "|")
        for name in rows:
            print(table_row(name, options.seeds, options.steps), flush=True)
    if CASES in names:
        for schedule in "paper", "default":
            print(cases_line(schedule, options.seeds, options.steps), flush=True)


if __name__ == "__main__":
    main()
