"""`smdp-ref learn`: Steps 1 to 7 on a model, judged against the optimum."""

import argparse
from collections.abc import Callable, Sequence
from fractions import Fraction

from smdp_ref.cli.display import print_json, print_lines, print_table, progress_bar
from smdp_ref.cli.inputs import load_model
from smdp_ref.cli.learner_options import add_learner, chosen_settings, run_content, run_heading
from smdp_ref.cli.messages import notice
from smdp_ref.cli.numerals import decimal, exact_and_decimal, storable
from smdp_ref.cli.options import add_plot
from smdp_ref.formats.labels import named_policy
from smdp_ref.formats.output import check_target, write_files
from smdp_ref.paper.critic import Step
from smdp_ref.paper.errors import IterationCapError, TooLargeError, UndefinedError
from smdp_ref.paper.model import SMDP
from smdp_ref.paper.updates import boltzmann_probabilities
from smdp_ref.study.learning import STEPS, History, Judgement, Learned, judge, learn_model

_PROGRESS_EVERY = 20_000
_LONGEST_FRACTION = 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_learner(parser, STEPS, 10**12, "scaled")
    add_plot(parser, "ρ and the action probabilities")


def run(options: argparse.Namespace) -> int:
    model = load_model(options)
    history = History(model) if options.plot else None
    if options.plot:
        check_target(options.plot)
    learned = _learn(model, options, history)
    if unvisited := len(model.states) - len(learned.tables.preferences):
        notice(
            f"notice: {unvisited:,} state(s) were never left, and keep their first action; "
            f"the run starts in state {model.states[0]}"
        )
    verdict = _verdict(model, learned)
    if history:
        from smdp_ref.study.learning_figures import run_figure

        best = float(verdict.best_gain[0]) if verdict else None
        write_files({options.plot: run_figure(model, history, best)})
    if options.json:
        print_json({**run_content(options), **_content(model, learned, verdict)})
    else:
        _print(run_heading(options), model, learned, verdict)
    return 0


def _learn(
    model: SMDP, options: argparse.Namespace, record: Callable[[Step[int, float]], None] | None
) -> Learned:
    settings, steps = chosen_settings(options), options.steps
    with progress_bar("Learning") as progress:

        def watch(step: Step[int, float]) -> None:
            if record is not None:
                record(step)
            if step.k % _PROGRESS_EVERY == 0 or step.k == steps:
                progress(step.k, steps)

        return learn_model(model, steps=steps, seed=options.seed, settings=settings, watch=watch)


def _verdict(model: SMDP, learned: Learned) -> Judgement | None:
    try:
        return judge(model, learned.policy)
    except (TooLargeError, UndefinedError, IterationCapError):
        notice("notice: the model is too big or too ill-conditioned to compare with the optimum")
        return None


def _content(model: SMDP, learned: Learned, verdict: Judgement | None) -> dict[str, object]:
    def by_state(gain: Sequence[Fraction | float]) -> dict[str, str | float]:
        return dict(zip(model.states, map(storable, gain), strict=True))

    return {
        "policy": named_policy(model, learned.policy),
        "rho": learned.rho,
        "gain": verdict and by_state(verdict.gain),
        "optimal_gain": verdict and by_state(verdict.best_gain),
        "optimal_policy": verdict and named_policy(model, verdict.best_policy),
        "is_optimal": verdict and verdict.is_optimal,
    }


def _chance(learned: Learned, state: int) -> str:
    preferences = learned.tables.preferences.get(state)
    return f"{max(boltzmann_probabilities(preferences)):.3f}" if preferences else "never left"


def _print(heading: str, model: SMDP, learned: Learned, verdict: Judgement | None) -> None:
    columns = {"state": [*model.states], "learned": [*named_policy(model, learned.policy).values()]}
    if verdict:
        columns["optimal"] = [*named_policy(model, verdict.best_policy).values()]
    labels = len(columns)
    columns["probability"] = [_chance(learned, state) for state in range(len(model.states))]
    is_split = verdict and any(len({*map(decimal, gain)}) > 1 for gain in verdict[:2])
    if verdict and is_split:
        columns["gain"], columns["best gain"] = ([*map(decimal, gain)] for gain in verdict[:2])
    print_table(heading, list(columns), zip(*columns.values(), strict=True), labels)
    print_lines(f"The learner's estimate ρ: {decimal(learned.rho)}")
    if verdict:
        start = f" from state {model.states[0]}" if is_split else ""
        own, best = (exact_and_decimal(gain[0], _LONGEST_FRACTION) for gain in verdict[:2])
        print_lines(
            f"The policy's true gain{start}: {own}",
            f"The optimum ρ*{start}: {best}",
            f"The learned policy is {'optimal' if verdict.is_optimal else 'not optimal'}.",
        )
