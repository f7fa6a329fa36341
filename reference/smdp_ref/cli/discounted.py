"""`smdp-ref solve --discount`: Equation (2), exactly."""

import argparse
from fractions import Fraction

from smdp_ref import routes
from smdp_ref.cli.display import print_by_state, print_json, print_lines
from smdp_ref.cli.inputs import open_model
from smdp_ref.cli.messages import notice
from smdp_ref.cli.numerals import decimal, exact_and_decimal, storable
from smdp_ref.cli.patience import notice_if_slow
from smdp_ref.cli.verdicts import action_columns, by_state, initial_content, named_ties
from smdp_ref.formats.models.labels import named_policy
from smdp_ref.paper.errors import (
    InvalidDiscountError,
    InvalidParameterError,
    TooLargeError,
    UndefinedError,
)
from smdp_ref.paper.model import SMDP
from smdp_ref.paper.scalars import rational
from smdp_ref.study.assessment import optimum
from smdp_ref.study.objective import COSTS, REWARDS, Objective

_LONGEST = 30


def run(options: argparse.Namespace) -> int:
    if options.float or options.lambda_bar:
        flag = "--float" if options.float else "--lambda-bar"
        raise InvalidParameterError(f"{flag} is for Equation (1), and does not go with --discount")
    if not 0 <= (discount := rational(options.discount, "--discount")) < 1:
        raise InvalidDiscountError(
            f"λ must lie in [0, 1), not {options.discount}; for 1, leave out --discount", discount
        )
    given = None if options.rho is None else rational(options.rho, "--rho")
    model, objective, initial = open_model(options)
    notice_if_slow(model, "shorter probabilities would be quicker")
    rho = _best_gain(model) if given is None else given
    if given == 0 and len({each.time for own in model.rows for row in own for each in row}) > 1:
        notice("notice: λ discounts each transition alike, however long it takes")
    if given and objective is COSTS:
        _check_sign(model, given)
    policy, values, greedy = routes.solve_discounted(model, rho, discount)
    if options.json:
        print_json(
            {
                **initial_content(model, initial),
                "discount": storable(discount),
                "rho": storable(rho),
                "values": by_state(model, values),
                "policy": named_policy(model, policy),
                "greedy_actions": named_ties(model, greedy),
            }
        )
        return 0
    which = _rho_text(rho, options.rho, objective)
    print_lines(f"Equation (2), with λ = {options.discount} and {which}", "")
    numbers = {objective.value: lambda i: exact_and_decimal(objective.sign * values[i], _LONGEST)}
    print_by_state("Greedy policy", model.states, action_columns(model, policy, greedy), numbers)
    return 0


def _rho_text(rho: Fraction, as_given: str | None, objective: Objective) -> str:
    number = exact_and_decimal(objective.sign * rho, _LONGEST)
    if objective is REWARDS:
        return f"ρ = ρ* = {number}" if as_given is None else f"ρ = {number}"
    if as_given is None:
        return f"ρ*, the least cost of {number} per unit time"
    return f"--rho {as_given}, which is a cost of {number} per unit time"


def _check_sign(model: SMDP, rho: Fraction) -> None:
    said = f"notice: --rho is a reward, so it stands for a cost of {decimal(-rho)} per unit time"
    gains = [float(gain) for gain in optimum(model).gain]
    given = float(rho)
    nearest = min(gains, key=lambda gain: abs(abs(gain) - abs(given)))
    if abs(nearest + given) <= abs(nearest) / 10:
        said += f". That looks like the least cost with the wrong sign; try --rho {decimal(-rho)}"
    notice(said)


def _best_gain(model: SMDP) -> Fraction:
    try:
        gain = routes.solve(model).gain
    except TooLargeError as error:  # Its own advice is --float, which does not go with --discount.
        raise TooLargeError(
            f"an exact solve of these {len(model.states):,} states would take too long, and "
            "Equation (2) is only solved exactly; merge similar states, or round the probabilities",
            error.value,
        ) from None
    if min(gain) != max(gain):
        raise UndefinedError(
            "the best gain depends on the start state, so there is no one ρ*; "
            "give --rho, which is 0 for the ordinary discounted problem"
        )
    return gain[0]
