"""The options that `learn` and `trace` share."""

import argparse
from dataclasses import replace

from smdp_ref.cli.inputs import add_model
from smdp_ref.cli.options import add_seed, whole_number
from smdp_ref.extensions.schedules import SCHEDULES, default_schedule
from smdp_ref.paper.critic import Settings
from smdp_ref.paper.model import SMDP

__all__ = ["add_learner", "chosen_settings", "run_content", "run_heading"]


def add_learner(
    parser: argparse.ArgumentParser, steps: int, most: int, schedule: str | None
) -> None:
    """MODEL and the parameters of Step 1, with these defaults."""
    add_model(parser)
    parser.add_argument(
        "--steps", type=whole_number(1, most), default=steps, metavar="N",
        help=f"k_max (default {steps})",
    )  # fmt: skip
    add_seed(parser)
    add_settings(parser, schedule)


def add_settings(parser: argparse.ArgumentParser, schedule: str | None) -> None:
    """--schedule, --discount and --bound. With no default, call `settle_schedule` later."""
    default = schedule or "bold if all times are equal, else by-state"
    parser.add_argument(
        "--schedule", choices=list(SCHEDULES), default=schedule,
        help=f"the step sizes, with their own λ and q_0 (default {default})",
    )  # fmt: skip
    parser.add_argument("--discount", type=float, metavar="LAMBDA", help="another λ, in [0, 1)")
    parser.add_argument("--bound", type=float, metavar="Q0", help="another q_0, above 0")


def settle_schedule(options: argparse.Namespace, model: SMDP) -> None:
    """Fill in the schedule that suits the model, if none was given."""
    options.schedule = options.schedule or default_schedule(model)


def chosen_settings(options: argparse.Namespace) -> Settings[float]:
    """The schedule's settings, with whatever the user has changed."""
    settings = SCHEDULES[options.schedule]
    return replace(
        settings,
        discount=settings.discount if options.discount is None else options.discount,
        bound=settings.bound if options.bound is None else options.bound,
    )


def run_heading(options: argparse.Namespace) -> str:
    """What is being run, in a line."""
    settings = chosen_settings(options)
    return (
        f"{options.steps:,} step(s) of the {options.schedule} schedule, with "
        f"λ = {settings.discount:.12g}, q_0 = {settings.bound:.12g} and seed {options.seed}"
    )


def run_content(options: argparse.Namespace) -> dict[str, object]:
    """The same for JSON."""
    settings = chosen_settings(options)
    return {
        "schedule": options.schedule,
        "discount": settings.discount,
        "bound": settings.bound,
        "k_max": options.steps,
        "seed": options.seed,
    }
