"""Above λ̄, a greedy policy of Equation (2) at ρ* is one that exhaustive search finds best.

For most random models λ̄ is 0, so any λ will do and the claim is empty. Here each reward gains the
expected change of a potential φ over the states. That changes no policy's gain, but a short-sighted
solver is drawn to it. It raises λ̄, and it does so still after the model has been narrowed.
"""

from fractions import Fraction
from functools import lru_cache

from hypothesis import strategies as st
from msgspec.structs import replace

from smdp_ref.exact.average import exhaustive_search
from smdp_ref.exact.evaluation import evaluate
from smdp_ref.exact.threshold import lambda_bar
from smdp_ref.oracle.accuracy import expected_of
from smdp_ref.oracle.invariants.invariant import Invariant, ask, of_kind
from smdp_ref.oracle.judging import Held, Judge, Outcome, Trial, Verdict, as_it_is
from smdp_ref.oracle.operations.base import Array, Call, ModelCall, dense_arrays
from smdp_ref.oracle.operations.discounted import SolveDiscounted
from smdp_ref.oracle.operations.right_answers import as_policy
from smdp_ref.oracle.operations.solvers import Solve
from smdp_ref.paper.errors import UndefinedError
from smdp_ref.paper.model import SMDP
from smdp_ref.paper.published import small_case

_MOST_STATES = 6
"""Exhaustive search tries every policy."""

_searched = lru_cache(maxsize=2)(exhaustive_search)


@st.composite
def _models(draw: st.DrawFn) -> tuple[Array, Array, Array]:
    """Every transition is possible, and amounts ignore the next state, as most solvers want."""
    size = draw(st.integers(2, 3))
    scale = draw(st.sampled_from([8, 32, 128]))
    potential = [scale * draw(st.integers(0, 2)) + scale * state for state in range(size)]
    rows = []
    for state in range(size):
        choices = []
        for _ in range(2):
            # In sixteenths, so that float32 holds the model exactly.
            chances = [Fraction(1, 16)] * size
            chances[draw(st.integers(0, size - 1))] += Fraction(6, 16)
            chances[draw(st.integers(0, size - 1))] += 1 - sum(chances)
            ahead = sum(p * level for p, level in zip(chances, potential, strict=True))
            reward = draw(st.integers(0, 20)) + ahead - potential[state]
            time = draw(st.sampled_from([1, 2, 3, Fraction(1, 2), 5]))
            choices.append([(j, p, reward, time) for j, p in enumerate(chances)])
        rows.append(choices)
    return dense_arrays(SMDP(rows))


@st.composite
def _discounted(draw: st.DrawFn) -> Trial:
    """ρ = 1 and this λ are only a start: `_above_threshold` sets both for the model."""
    return [SolveDiscounted(*draw(_models()), 1.0, draw(st.sampled_from([0.5, 0.75, 0.875])))]


def _undiscounted(arrays: tuple[Array, Array, Array]) -> Trial:
    return [Solve(*arrays)]


@lru_cache(maxsize=2)
def _threshold(model: SMDP) -> float:
    """λ̄. It is slow to find, and a trial needs it several times."""
    return float(lambda_bar(model))


def _above_threshold(given: Call) -> Call:
    """The same model, with ρ at ρ* and λ above λ̄. A call that has both is left as it is."""
    call = of_kind(SolveDiscounted, given)
    model = call.model()
    best = float(_searched(model)[0][0])
    threshold = _threshold(model)
    if call.discount <= threshold:
        call = replace(call, discount=threshold + (1 - threshold) * max(call.discount, 0.5))
    if call.rho != 0:
        return replace(call, rho=best)
    # This code takes no ρ, so it gets the ρ*-MDP of Section 3.1, whose rewards are r - ρ* t.
    if abs(best) < 1e-9 or len(_times(call)) == 1:
        return call
    rewards = [
        [[r - best * t for r, t in zip(*rows, strict=True)] for rows in zip(*own, strict=True)]
        for own in zip(call.rewards, call.times, strict=True)
    ]
    return replace(call, rewards=rewards)


def _times(call: ModelCall) -> set[float]:
    return {time for choices in call.times for row in choices for time in row}


def _verdict(judge: Judge, trial: Trial) -> Verdict:
    planned = of_kind(ModelCall, trial[0])
    if len(planned.times) > _MOST_STATES:
        return Outcome.SET_ASIDE
    try:
        _threshold(planned.model())
    except UndefinedError:
        return Outcome.SET_ASIDE  # A replayed model may have no λ̄.
    fit = _above_threshold if isinstance(planned, SolveDiscounted) else as_it_is
    answered = ask(judge, planned, fit=fit)
    call = answered.call
    if fit(call) != call:
        return Outcome.UNSUPPORTED  # It would take the model only with another ρ or λ.
    model = call.model()
    policy = as_policy(answered.numbers("policy", len(model.rows)), call)
    if policy is None:
        raise answered.unusable("policy")
    judge.note_accuracy(call)
    best, optimal = _searched(model)
    if tuple(policy) in optimal:
        return Held(is_hard=len(_times(call)) > 1 and _threshold(model) > 0)
    # Rounding, or the accuracy that the user states, can hide a small lead of one action.
    expected = expected_of(call, judge.profile)
    if not call.differences(expected, {"policy": list(policy)}, judge.profile):
        return Outcome.SET_ASIDE
    finding = (
        f"its policy {list(policy)} earns {float(min(evaluate(model, policy).gain)):.8g}, "
        f"and the policy {list(optimal[0])} earns {float(best[0]):.8g}"
    )
    if isinstance(call, SolveDiscounted):
        finding += f"; λ is {call.discount:.6g}, and λ̄ is {_threshold(model):.6g}"
    return answered.broken(finding)


_CASES = [dense_arrays(small_case(number)) for number in (1, 4, 9)]

DISCOUNT_LIMIT = Invariant(
    "discount-limit",
    "Above λ̄, the policy is an exhaustive optimum",
    "the times are unequal and λ̄ is above 0",
    [
        *([SolveDiscounted(*arrays, 1.0, 0.5)] for arrays in _CASES),
        *map(_undiscounted, _CASES),
    ],
    {"solve_discounted": _discounted(), "solve": _models().map(_undiscounted)},
    _verdict,
)
