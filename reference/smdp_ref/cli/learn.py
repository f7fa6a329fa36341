"""`smdp-ref learn`: Steps 1 to 7 or the differential learner, judged against the optimum."""

import argparse
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import NamedTuple, TypeAlias

from smdp_ref.cli.advice import advice, is_notable
from smdp_ref.cli.display import print_by_state, print_json, print_lines, progress_bar
from smdp_ref.cli.inputs import OpenedModel, open_model
from smdp_ref.cli.learner_options import (
    add_learner,
    chosen_settings,
    differential_constants,
    mention_start,
    run_content,
    run_heading,
    side_lines,
    side_share,
)
from smdp_ref.cli.messages import notice
from smdp_ref.cli.options import add_plot, suffixed
from smdp_ref.cli.verdicts import (
    depends_on_start,
    gain_columns,
    rho_text,
    verdict_content,
    verdict_lines,
)
from smdp_ref.extensions.differential import learn_differentially
from smdp_ref.extensions.side_steps import RoamableModel
from smdp_ref.formats.logs.run_log import LogWriter
from smdp_ref.formats.models.labels import named_policy
from smdp_ref.formats.output import check_target, drafting, write_files
from smdp_ref.paper.critic import Step
from smdp_ref.paper.model import SMDP
from smdp_ref.paper.updates import boltzmann_probabilities
from smdp_ref.study.assessment import Assessment, assess
from smdp_ref.study.diagnosis import Diagnosis, diagnose, shortfall
from smdp_ref.study.learning import STEPS, History, Learned, learn_model
from smdp_ref.study.objective import COSTS

_PROGRESS_EVERY = 20_000
_CHANGES = (
    "This learner is ours. It is model-based, and is not Steps 1 to 7. It keeps Equations (4)",
    "to (6), but draws each state and action uniformly, gives the equations the means of what that",
    "action has done so far, and moves ρ by the feedback in place of Equation (7).",
)

Watch: TypeAlias = Callable[[Step[int, float]], None]


class _Run(NamedTuple):
    """A finished run, and what there is to say of the learner that made it."""

    learned: Learned
    verdict: Assessment
    found: Diagnosis
    heading: str
    changes: Sequence[str]
    content: dict[str, object]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_learner(parser, STEPS, 10**12, None)
    parser.set_defaults(schedule=None)  # So that --differential can tell whether it was given
    parser.add_argument(
        "--differential", action="store_true",
        help="use our model-based learner, which finds distant rewards, in place of Steps 1 to 7",
    )  # fmt: skip
    add_plot(parser, "ρ and the action probabilities")
    parser.add_argument(
        "--log", type=suffixed(".jsonl"), metavar="FILE.jsonl", help="write a log for audit"
    )


def run(options: argparse.Namespace) -> int:
    constants = differential_constants(options) if options.differential else {}
    opened = open_model(options)
    model = opened.model
    history = History(model) if options.plot else None
    if options.plot:
        check_target(options.plot)
    watchers: list[Watch] = [history] if history else []
    if options.differential:
        done = _differential(model, options, watchers, constants)
    else:
        mention_start(opened)
        done = _steps_1_to_7(model, options, watchers)
    if history:
        from smdp_ref.study.learning_figures import run_figure

        start = opened.initial[0] if opened.initial else 0
        best = float(done.verdict.best.gain[start])
        write_files({options.plot: run_figure(model, history, best, opened.objective is COSTS)})
    next_steps = advice(options, done.verdict, done.found)
    if options.json:
        own = {"policy": named_policy(model, done.learned.policy), "rho": done.learned.rho}
        print_json({**done.content, **own, **verdict_content(model, done.verdict)})
        if is_notable(done.found):
            notice(" ".join(["notice: the policy is not optimal.", *next_steps]))
    else:
        _print(opened, done)
        print_lines(*next_steps)
    return 0


@contextmanager
def _watching(
    model: SMDP, steps: int, watchers: Sequence[Watch]
) -> Iterator[tuple[Watch, list[int]]]:
    """A watch that shows the progress, and the visits that it counts."""
    visits = [0] * len(model.rows)
    with progress_bar("Learning") as progress:

        def watch(step: Step[int, float]) -> None:
            visits[step.state] += 1
            for each in watchers:
                each(step)
            if step.k % _PROGRESS_EVERY == 0 or step.k == steps:
                progress(step.k, steps)

        yield watch, visits
    if unvisited := visits.count(0):
        notice(f"notice: {unvisited:,} state(s) were never left, and keep their first action")


def _steps_1_to_7(model: SMDP, options: argparse.Namespace, watchers: list[Watch]) -> _Run:
    settings = chosen_settings(options)
    steps = options.steps
    share = side_share(options)
    with ExitStack() as stack:
        if options.log:
            file = stack.enter_context(drafting(options.log))
            watchers = [*watchers, LogWriter(file, model, settings, steps, share)]
        watch, visits = stack.enter_context(_watching(model, steps, watchers))
        learned = learn_model(
            model, steps=steps, seed=options.seed, settings=settings, watch=watch, side_steps=share
        )
    verdict = assess(model, learned.policy)
    found = diagnose(model, settings, learned, verdict, visits)
    content = run_content(options) | vars(found)
    return _Run(learned, verdict, found, run_heading(options), side_lines(options), content)


def _differential(
    model: SMDP, options: argparse.Namespace, watchers: list[Watch], constants: dict[str, float]
) -> _Run:
    steps, seed = options.steps, options.seed
    with _watching(model, steps, watchers) as (watch, _):
        tables = learn_differentially(RoamableModel(model, float), steps, seed, watch, **constants)
    learned = Learned.of(model, tables)
    verdict = assess(model, learned.policy)
    loss = shortfall(verdict)[2]
    heading = (
        f"{steps:,} step(s) of the differential learner, with λ = {constants['discount']:.12g}, "
        f"q_0 = {constants['bound']:.12g} and seed {seed}"
    )
    content = {"learner": "differential", **constants, "k_max": steps, "seed": seed, "loss": loss}
    return _Run(learned, verdict, Diagnosis(None, loss, None), heading, _CHANGES, content)


def _chance(learned: Learned, state: int) -> str:
    preferences = learned.tables.preferences.get(state)
    return f"{max(boltzmann_probabilities(preferences)):.3f}" if preferences else "never left"


def _print(opened: OpenedModel, done: _Run) -> None:
    model, objective, _ = opened
    learned, verdict, found, heading, changes, _ = done
    labels: dict[str, Callable[[int], str]] = {
        "learned": lambda i: model.actions[i][learned.policy[i]],
        "optimal": lambda i: model.actions[i][verdict.best.policy[i]],
    }
    numbers: dict[str, Callable[[int], str]] = {"probability": lambda i: _chance(learned, i)}
    if depends_on_start(verdict):
        numbers |= gain_columns(verdict, objective)
    print_by_state(heading, model.states, labels, numbers)
    estimate = f"The learner's estimate {objective.own_rho}: {rho_text(learned.rho, objective, 10)}"
    if found.rest_point is not None:
        estimate += f"; the nearest rest point: {rho_text(found.rest_point, objective)}"
    print_lines(*changes, estimate, *verdict_lines(opened, verdict, "The learned policy"))
    shortfalls = []
    if verdict.is_optimal is False and found.loss is not None:
        shortfalls.append(f"It {objective.falls_short} by {100 * found.loss:.3g}%.")
    if found.cause:
        shortfalls.append(f"Why: {found.cause}.")
    if shortfalls:
        print_lines(" ".join(shortfalls))
