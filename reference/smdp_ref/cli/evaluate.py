"""`smdp-ref evaluate`: what a given policy earns, beside the optimum."""

import argparse
from collections.abc import Sequence

from smdp_ref.cli.display import print_by_state, print_json, print_lines, print_table
from smdp_ref.cli.inputs import add_model, add_second_table, open_model
from smdp_ref.cli.numerals import decimal
from smdp_ref.cli.verdicts import depends_on_start, gain_columns, verdict_content, verdict_lines
from smdp_ref.formats.policies.policy_table import read_policy
from smdp_ref.formats.tables.table import Choices
from smdp_ref.paper.model import SMDP, Policy
from smdp_ref.study.assessment import assess
from smdp_ref.study.improvements import Improvement, improvements

_SHOWN = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument(
        "policy", metavar="POLICY",
        help="a table of state, action and optionally probability; or the JSON of solve or learn",
    )  # fmt: skip
    add_second_table(parser, "policy")


def run(options: argparse.Namespace) -> int:
    opened = open_model(options, other_tables=[options.policy])
    model = opened.model
    choices = Choices(options.encoding, dict(options.policy_column), options.policy_sheet)
    mixed, policy = read_policy(options.policy, model, choices)
    found = assess(model, policy, mixed)
    better = improvements(mixed, found)
    if options.json:
        listed = [
            {
                **each._asdict(),
                "state": model.states[each.state],
                "action": model.actions[each.state][each.action],
            }
            for each in better
        ]
        print_json({**verdict_content(model, found), "improvements": listed})
        return 0
    method = "exactly"
    if found.bounds:
        method = "in floats, with bounds, as exact numbers would take long"
    print_lines(
        f"Evaluated {method}.",
        *verdict_lines(opened, found, "The policy"),
        "",
    )
    if depends_on_start(found):
        print_by_state("By start state", model.states, {}, gain_columns(found, opened.objective))
    if better:
        _print_improvements(mixed, found.policy, better, opened.objective.worth)
    return 0


def _print_improvements(
    model: SMDP, policy: Policy, better: Sequence[Improvement], worth: str
) -> None:
    rows = [
        [
            model.states[state],
            model.actions[state][policy[state]],
            model.actions[state][action],
            f"{decimal(rise, 6)} per unit time" if rise else f"{decimal(advantage, 6)} a visit",
        ]
        for state, action, rise, advantage in better[:_SHOWN]
    ]
    count = f" ({_SHOWN} of {len(better):,} states)" if len(better) > _SHOWN else ""
    title = f"Where another action would help most{count}"
    print_table(title, ["state", "action", "better", worth], rows, labels=3)
