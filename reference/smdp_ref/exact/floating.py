"""The same policy iteration in floats, for models too big to solve exactly."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from smdp_ref.exact.average import Solution, policy_iteration
from smdp_ref.exact.evaluation import Evaluation, evaluate_chain
from smdp_ref.exact.float_linear import FLOAT, ILL_CONDITIONED, inverse_norm
from smdp_ref.exact.guess import guess_policy
from smdp_ref.exact.limits import check_float_size
from smdp_ref.exact.linear import Arithmetic, Matrix, Solver
from smdp_ref.paper.errors import IterationCapError
from smdp_ref.paper.model import SMDP, Outcome, Row, convert_rows, expected_time, policy_rows

__all__ = ["ConditioningWarning", "evaluate_float", "solve_float"]

DOUBTFUL = 1e8
"""Magnified this much, rounding takes half of a float's digits."""

_WORTH_A_GUESS = 50


class ConditioningWarning(UserWarning):
    """Rounding may have changed a float answer."""


def _magnification(chain: Sequence[Row[float]]) -> float:
    """The largest norm of an inverse in evaluating `chain`, with time in units of the longest."""
    norms = []

    def measure(matrix: Matrix[float]) -> Solver[float]:
        norms.append(inverse_norm(matrix))
        return list

    unit = max(map(expected_time, chain))
    scaled = [[Outcome(j, p, r, t / unit) for j, p, r, t in row] for row in chain]
    evaluate_chain(scaled, Arithmetic(measure, 0.0))
    return max(norms)


def _warn_if_doubtful(
    rows: Sequence[Row[float]], chain: Sequence[Row[float]], coarseness: float
) -> None:
    times = [expected_time(row) for row in rows]
    causes = {
        "its linear systems": _magnification(chain),
        "a tiny probability": 1 / min(outcome.probability for row in rows for outcome in row),
        "the range of its times": max(times) / min(times),
    }
    cause = max(causes, key=causes.__getitem__)
    if not causes[cause] * coarseness <= DOUBTFUL:
        warnings.warn(
            f"the float answer is doubtful: the model is ill-conditioned, as {cause} can magnify "
            f"rounding {causes[cause]:.0e} times. An exact solve is not affected",
            ConditioningWarning,
            stacklevel=3,
        )


def solve_float(model: SMDP) -> Solution[float]:
    """Solve Equation (1) in floats, with a `ConditioningWarning` if the answer is doubtful.

    >>> from smdp_ref.paper.published import small_case
    >>> round(solve_float(small_case(9)).gain[0], 10)
    2.1044776119
    """
    check_float_size(len(model.rows))
    rows = convert_rows(model.rows, float)
    start = guess_policy(rows) if len(rows) > _WORTH_A_GUESS else None
    # If rounding flips a tie back and forth, count more as tied.
    for coarseness in (1, 1e2, 1e4, 1e6):
        with suppress(IterationCapError):
            arithmetic = replace(FLOAT, resolution=FLOAT.resolution * coarseness)
            solution = policy_iteration(rows, arithmetic, start)
            every_row = [row for choices in rows for row in choices]
            _warn_if_doubtful(every_row, policy_rows(rows, solution.policy), coarseness)
            return solution
    raise IterationCapError(ILL_CONDITIONED)


def evaluate_float(model: SMDP, policy: Sequence[int]) -> Evaluation[float]:
    """The gain and bias of `policy` in floats, with the same warning."""
    check_float_size(len(model.rows))
    chain = policy_rows(convert_rows(model.rows, float), policy)
    _warn_if_doubtful(chain, chain, 1)
    return evaluate_chain(chain, FLOAT)
