"""`smdp-ref trace`: each step with its draws, and each equation with the values put in."""

import argparse
from collections.abc import Iterable, Iterator, Sequence

from smdp_ref.cli.display import print_json, print_lines
from smdp_ref.cli.inputs import load_model
from smdp_ref.cli.learner_options import add_learner, chosen_settings, run_content, run_heading
from smdp_ref.cli.numerals import decimal
from smdp_ref.extensions.schedules import FeedbackScale
from smdp_ref.formats.labels import named_policy
from smdp_ref.paper.critic import Settings, Step
from smdp_ref.paper.model import SMDP
from smdp_ref.study.tracing import TracedStep, trace

_DIGITS = 6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_learner(parser, 5, 100_000, "paper")


def run(options: argparse.Namespace) -> int:
    model, settings = load_model(options), chosen_settings(options)
    steps, learned = trace(model, settings, options.steps, options.seed)
    policy = named_policy(model, learned.policy)
    if options.json:
        records = [_record(model, each) for each in steps]
        print_json({**run_content(options), "steps": records, "policy": policy})
        return 0
    print_lines(
        f"{run_heading(options)}.",
        f"Numbers are shown to {_DIGITS} digits. A draw picks the first entry whose running sum "
        "exceeds it.",
        "Step 1: V, P, R, T and ρ are 0.",
    )
    scale = FeedbackScale()
    for each in steps:
        step = each.step
        is_paper = options.schedule == "paper"
        sizes = _paper_sizes(step) if is_paper else [f"          {_listed('αβγ', step.step_sizes)}"]
        if options.schedule == "scaled":
            sizes = _scaled_sizes(step, scale.include(step.feedback))
        print_lines("", *_sampling(model, each), *_updates(settings, each, sizes))
    print_lines("", "Step 7: " + ", ".join(f"d({i}) = {a}" for i, a in policy.items()))
    return 0


def _record(model: SMDP, traced: TracedStep) -> dict[str, object]:
    step, actions = traced.step, model.actions[traced.step.state]
    fields = step._asdict()
    del fields["step_sizes"]
    return {
        **fields,
        **step.step_sizes._asdict(),
        "state": model.states[step.state],
        "action": actions[step.action],
        "next_state": model.states[step.next_state],
        "old_preferences": dict(zip(actions, step.old_preferences, strict=True)),
        "probabilities": dict(zip(actions, step.probabilities, strict=True)),
        "transition_draw": traced.transition_draw,
    }


def _shown(number: float) -> str:
    return decimal(number, _DIGITS)


def _worked(template: str, *terms: float) -> str:
    """The last term is the result. A negative operand gets brackets."""
    operands = (f"({_shown(term)})" if term < 0 else _shown(term) for term in terms[:-1])
    return f"{template.format(*operands)} = {_shown(terms[-1])}"


def _listed(labels: Iterable[str], numbers: Iterable[float]) -> str:
    pairs = zip(labels, numbers, strict=True)
    return "{" + ", ".join(f"{label}: {_shown(number)}" for label, number in pairs) + "}"


def _sampling(model: SMDP, traced: TracedStep) -> Iterator[str]:
    step = traced.step
    state, actions = model.states[step.state], model.actions[step.state]
    row = model.rows[step.state][step.action]
    chances = _listed(
        (model.states[each.next_state] for each in row), (float(each.probability) for each in row)
    )
    yield f"k = {step.k}, in state i = {state}"
    yield f"  Step 2  P(i, ·) = {_listed(actions, step.old_preferences)}"
    yield f"          exp P / Σ exp P = {_listed(actions, step.probabilities)}"
    yield f"          draw {_shown(step.action_draw)} picks a = {actions[step.action]}"
    yield f"  Step 3  p(i, a, ·) = {chances}"
    yield (
        f"          draw {_shown(traced.transition_draw)} picks j = {model.states[step.next_state]}"
        f", with r = {_shown(step.reward)} and t = {_shown(step.time)}"
    )


def _paper_sizes(step: Step[int, float]) -> list[str]:
    n, (alpha, beta, gamma) = step.k + 1, map(_shown, step.step_sizes)
    return [
        f"    (14)  at k + 1: α = 0.01 log({n}) / {n} = {alpha}, β = 0.01 / {n} = {beta}",
        f"          γ = 0.01 / ({n} log({n})) = {gamma}",
    ]


def _scaled_sizes(step: Step[int, float], scale: float) -> list[str]:
    n, (alpha, beta, gamma) = step.k + 100, map(_shown, step.step_sizes)
    return [
        f"          α = 6 × {n}^-0.51 / (the RMS of F) = 6 × {n}^-0.51 / {_shown(scale)} = {alpha}",
        f"          β = {n}^-0.55 = {beta}, γ = {n}^-0.6 = {gamma}",
    ]


def _updates(settings: Settings[float], traced: TracedStep, sizes: Sequence[str]) -> Iterator[str]:
    step, (alpha, beta, gamma) = traced.step, traced.step.step_sizes
    target = step.reward, step.old_rho, step.time, settings.discount, step.next_value
    old_preference, totals = step.old_preferences[step.action], (step.total_reward, step.total_time)
    yield "     (4)  F = r - ρ t + λ V(j) - V(i)"
    yield _worked(
        "            = {} - {} × {} + {} × {} - {}", *target, step.old_value, step.feedback
    )
    yield from sizes
    yield _worked(
        "     (5)  P(i, a) ← P(i, a) + α F = {} + {} × {}",
        old_preference, alpha, step.feedback, step.unprojected,
    )  # fmt: skip
    if step.preference != step.unprojected:
        yield f"          which is past ±q_0, so P(i, a) ← {_shown(step.preference)}"
    yield "  Step 4"
    yield "     (6)  V(i) ← (1 - β) V(i) + β [r - ρ t + λ V(j)]"
    yield _worked(
        "            = (1 - {}) × {} + {} × [{} - {} × {} + {} × {}]",
        beta, step.old_value, beta, *target, step.value,
    )  # fmt: skip
    yield "  Step 5"
    yield _worked("     (7)  R ← R + r = {} + {}", traced.old_total_reward, step.reward, totals[0])
    yield _worked("          T ← T + t = {} + {}", traced.old_total_time, step.time, totals[1])
    yield "          ρ ← (1 - γ) ρ + γ R / T"
    yield _worked(
        "            = (1 - {}) × {} + {} × {} / {}", gamma, step.old_rho, gamma, *totals, step.rho
    )
