"""`smdp-ref solve`: the optimal policy of a model, and what it earns."""

import argparse
from fractions import Fraction
from typing import TypeAlias

from smdp_ref.cli.display import print_json, print_lines, print_table
from smdp_ref.cli.inputs import add_model, load_model
from smdp_ref.cli.messages import notice
from smdp_ref.cli.numerals import decimal, exact_and_decimal, storable
from smdp_ref.exact import limits
from smdp_ref.exact.average import Solution, solve
from smdp_ref.formats.labels import named_policy
from smdp_ref.paper.errors import UndefinedError
from smdp_ref.paper.model import SMDP

AnySolution: TypeAlias = Solution[Fraction] | Solution[float]

_LONGEST_CELL = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("--lambda-bar", action="store_true", help="also find λ̄ of Assumption A1")
    parser.add_argument("--float", action="store_true", help="solve in floats, for a big model")


def run(options: argparse.Namespace) -> int:
    check_size = limits.check_float_size if options.float else limits.check_exact_size
    model = load_model(options, limits.check_threshold_size if options.lambda_bar else check_size)
    solution = _solve(model, options.float)
    value, exact = _threshold(model) if options.lambda_bar else (None, None)
    if options.json:
        asked = {"lambda_bar": value, "lambda_bar_exact": exact} if options.lambda_bar else {}
        print_json({**_content(model, solution), **asked})
        return 0
    _print(model, solution)
    if value == 0:
        print_lines("λ̄ = 0: with any λ in (0, 1), Equation (2) gives an optimal policy.")
    elif value is not None:
        shown = (
            f"{exact} = {decimal(value)}" if exact else f"{decimal(value)}, an irrational number"
        )
        print_lines(f"λ̄ = {shown}: above it, Equation (2) gives an optimal policy.")
    return 0


def _solve(model: SMDP, in_floats: bool) -> AnySolution:
    if in_floats:
        from smdp_ref.exact.floating import solve_float

        return solve_float(model)
    if limits.QUICK_EXACT_WORK < limits.exact_work(model.rows) <= limits.MAX_EXACT_WORK:
        notice("notice: an exact solve of this size can take minutes; --float is much quicker")
    return solve(model)


def _threshold(model: SMDP) -> tuple[float | None, str | None]:
    """λ̄, and its fraction if it is rational."""
    from smdp_ref.exact.threshold import lambda_bar

    try:
        root = lambda_bar(model)
    except UndefinedError as error:
        notice(f"notice: {error}")
        return None, None
    return float(root), None if root.fraction is None else str(root.fraction)


def _content(model: SMDP, solution: AnySolution) -> dict[str, object]:
    states = list(enumerate(model.states))
    return {
        "gain": {state: storable(solution.gain[i]) for i, state in states},
        "gain_decimal": {state: float(solution.gain[i]) for i, state in states},
        "policy": named_policy(model, solution.policy),
        "optimal_actions": {
            state: [model.actions[i][a] for a in solution.optimal_actions[i]] for i, state in states
        },
        "bias": {state: storable(solution.bias[i]) for i, state in states},
    }


def _print(model: SMDP, solution: AnySolution) -> None:
    tied = [
        ", ".join(model.actions[i][a] for a in actions if a != solution.policy[i])
        for i, actions in enumerate(solution.optimal_actions)
    ]
    columns = {"state": [*model.states], "action": [*named_policy(model, solution.policy).values()]}
    if any(tied):
        columns["tied with"] = tied
    labels = len(columns)
    gains = [exact_and_decimal(gain) for gain in solution.gain]
    if len(set(gains)) == 1:
        print_lines(f"Gain, the best reward per unit time: {gains[0]}", "")
    else:
        print_lines("The gain, the best reward per unit time, depends on the start state.", "")
        columns["gain"] = [exact_and_decimal(gain, _LONGEST_CELL) for gain in solution.gain]
    columns["bias"] = [exact_and_decimal(bias, _LONGEST_CELL) for bias in solution.bias]
    print_table("Optimal policy", list(columns), zip(*columns.values(), strict=True), labels)
