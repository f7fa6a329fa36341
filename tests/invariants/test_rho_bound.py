"""ρ never leaves [-Q, Q], where Q is the largest |reward| over the least time.

Section 4, in the proof of Theorem 2. It needs 0 ≤ γ ≤ 1 (Erratum 4).

A random run stays far inside the bound, and would pass with almost any Q. So the hard case is
built in: each run first sits on the extreme transition, until ρ is within 2% of ±Q.
"""

from fractions import Fraction as F

from hypothesis import given
from hypothesis import strategies as st

from smdp_ref.oracle.strategies import discounts
from smdp_ref.paper.convergence import rho_bound
from smdp_ref.paper.model import SMDP
from tests.hard_cases import extreme_runs
from tests.reach import reached, reaches
from tests.scripted import scripted_run, scripts, tenths


def q_of(model):
    outcomes = [outcome for choices in model.rows for row in choices for outcome in row]
    return max(abs(each.reward) for each in outcomes) / min(each.time for each in outcomes)


def run_towards_q(number, extreme, discount, gammas, script):
    """Repeat the extreme transition once for each γ, with α = 0, and then follow the script."""
    model, state, draw = extreme
    staying = [(draw, 0.5, 0, F(1, 2), gamma) for gamma in [*gammas, F(9, 10), F(9, 10)]]
    steps = list(scripted_run(model, number, discount, 4, staying + script, state)[1])
    Q = q_of(model)
    assert rho_bound(model.rows) == Q
    rhos = [step.rho for step in steps]
    reached(near_top=max(rhos) > 0.98 * Q, near_bottom=min(rhos) < -0.98 * Q)
    return Q, steps


@reaches(near_top=0.15, near_bottom=0.15)
@given(extreme_runs(), discounts(), st.lists(tenths, min_size=3, max_size=40), scripts)
def test_rho_is_bounded_by_q_exactly(extreme, discount, gammas, script):
    Q, steps = run_towards_q(F, extreme, discount, gammas, script)
    for step in steps:
        assert isinstance(step.rho, F)
        assert abs(step.rho) <= Q


@reaches(near_top=0.15, near_bottom=0.15)
@given(extreme_runs(), discounts(), st.lists(tenths, min_size=3, max_size=40), scripts)
def test_rho_is_bounded_by_q_in_floats(extreme, discount, gammas, script):
    Q, steps = run_towards_q(float, extreme, discount, gammas, script)
    for step in steps:
        # R and T gather k roundings each, and Equation (7) at most 4 a step on top of them.
        growth = (1 + F(1, 2**53)) ** (6 * step.k + 4)
        assert abs(step.rho) <= Q * growth


def test_the_bound_q_is_attained():
    model = SMDP([[[(0, 1, -6, 2)]]])
    _, steps = scripted_run(model, F, 0, 1, [(0, 0, 1, 1, 1)])
    assert -next(steps).rho == rho_bound(model.rows) == 3
