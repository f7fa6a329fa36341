"""What `learn` tells a user to try when the learned policy is not optimal."""

import argparse

from smdp_ref.cli.idle_options import given_flags
from smdp_ref.cli.learner_options import side_share
from smdp_ref.cli.verdicts import differs_by_start
from smdp_ref.study.assessment import Assessment
from smdp_ref.study.diagnosis import Cause, Diagnosis

_NOTABLE_LOSS = 0.02
_SETTINGS = "--schedule", "--side-steps", "--discount", "--bound"
_NOT_FOR_DIFFERENTIAL = *_SETTINGS, "--log"
"""It refuses some. --discount and --bound would replace the constants that let it see far."""

_EXPLANATIONS = {
    Cause.PRINTED_STEP_SIZES: "Equation (14) adds up to almost nothing in any practical run.",
    Cause.UNREACHED: "The run has seldom been in states that the optimum needs.",
    Cause.UNSETTLED: "It is still on its way.",
    Cause.POOR_REST: "The nearest rest point loses too, so a longer run may not help.",
}
_ONE_RHO = (
    "The best gain depends on the start, but the learner has one ρ for all states. Use solve."
)


def is_notable(found: Diagnosis) -> bool:
    """Whether the loss is worth a change of learner, or a notice beside a JSON result."""
    return found.cause is not None and (found.loss is None or found.loss > _NOTABLE_LOSS)


def advice(options: argparse.Namespace, verdict: Assessment, found: Diagnosis) -> list[str]:
    """What went wrong, and what to try next. Each "Try" can be followed by itself."""
    lines = []
    if found.cause is not None:
        lines += [_EXPLANATIONS[found.cause], *_remedies(options, found.cause)]
    if verdict.is_optimal is False and differs_by_start(verdict.best.gain):
        lines.append(_ONE_RHO)
    elif is_notable(found):
        flag = "--differential"
        if in_the_way := given_flags(options, _NOT_FOR_DIFFERENTIAL):
            flag += f" in place of {' and '.join(in_the_way)}"
        lines.append(f"Try {flag}, which is model-based, and looks further ahead.")
    return lines


def _remedies(options: argparse.Namespace, cause: Cause) -> list[str]:
    # A trajectory that has turned away from some states stays away, however long it runs.
    lacks_side_steps = cause is Cause.UNREACHED and side_share(options) == 0
    if cause is Cause.PRINTED_STEP_SIZES or lacks_side_steps:
        given = " and ".join(given_flags(options, _SETTINGS))
        return [f"Try the default learner: leave out {given}."]
    if cause is Cause.POOR_REST:
        return []
    return ["Try more --steps."]
