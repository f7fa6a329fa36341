import math
from collections import defaultdict
from fractions import Fraction as F
from statistics import fmean

import pytest

from smdp_ref import SMDP, SmdpRefError, Transition, evaluate, learned_action, small_case, solve
from smdp_ref.extensions.differential import learn_differentially
from smdp_ref.extensions.schedules import FeedbackScale
from smdp_ref.extensions.side_steps import RoamableModel
from smdp_ref.paper.environment import TabularEnvironment
from smdp_ref.study.learning import Learned
from tests.benchmarks.learning_models import penalty, poor_lease
from tests.benchmarks.models import Outage, breakdown, ladder, queue


def learned(model, steps, seed=0, **options):
    tables = learn_differentially(RoamableModel(model, float), steps, seed, **options)
    return Learned.of(model, tables)


def test_two_steps_by_hand():
    """Both actions earn 8 in time 2, so it is no matter which is drawn first.

    The untried one has no time yet, so the state's time under π is 1, and γ is β / (1 + 5).
    """
    steps, m = [], 1.001**-0.5
    learned(SMDP([[[(0, 1, 8, 2)]] * 2]), 2, watch=steps.append, discount=0.5)
    first, second = steps
    value = 0.5 * math.sqrt(m) * 8
    assert (first.feedback, first.preference) == (8, pytest.approx(0.15 * m))
    assert (first.value, first.rho) == pytest.approx((value, value / 6))
    assert second.feedback == pytest.approx(8 - 2 * value / 6 - value / 2)
    weight = 2 / (1 + math.exp(5 * 0.15 * m * (-1 if second.action == first.action else 1)))
    assert second.value - value == pytest.approx(0.5 * 1.002**-0.25 * weight * second.feedback)


def test_the_feedback_is_the_mean_of_what_every_earlier_try_would_give_now():
    steps = []
    learned(SMDP(breakdown(Outage.COSTLY, 100, 2)), 1500, watch=steps.append, discount=0.9)
    assert max(step.time for step in steps) == 100
    values, tries = defaultdict(float), defaultdict(list)
    for step in steps:
        tries[step.state, step.action].append(step)
        targets = [
            each.reward - step.old_rho * each.time + 0.9 * values[each.next_state]
            for each in tries[step.state, step.action]
        ]
        assert step.feedback == pytest.approx(fmean(targets) - values[step.state], abs=1e-9)
        values[step.state] = step.value


def machine(risk, fall, repair_time):
    """Slow work earns 3 a day. Fast work earns 10, but risks a `fall`: its reward and time."""
    fast = [(0, 1 - risk, 10, 1), (1, risk, *fall)]
    return SMDP([[fast, [(0, 1, 3, 1)]], [[(0, 1, 0, repair_time)]]])


@pytest.mark.parametrize(
    ("model", "action", "gain"),
    [
        # Each gain is the mean reward over the mean time, from one start of work to the next.
        (machine(F(1, 100), (0, 500), 1), 1, 3),
        (machine(F(1, 100), (0, 10_000), 1), 1, 3),
        (machine(F(1, 100), (-50_000, 10_000), 1), 1, 3),
        (machine(F(1, 100), (80_000, 10_000), 1), 0, 809.9 / 101),
        (machine(F(1, 100), (0, 1), 1000), 1, 3),
        (machine(F(1, 100), (0, 50), 1), 0, 9.9 / 1.5),
    ],
)
def test_a_rare_long_breakdown_is_weighed_rightly(model, action, gain):
    found = learned(model, 30_000)
    assert (found.policy[0], found.rho) == (action, pytest.approx(gain, rel=0.2))


def assert_rho_is_near_the_gain(model, found):
    assert found.rho == pytest.approx(float(evaluate(model, found.policy).gain[0]), rel=0.2)


@pytest.mark.thorough
@pytest.mark.parametrize("outage", Outage)
@pytest.mark.parametrize("seed", range(3))
def test_the_longest_breakdowns(outage, seed):
    model = SMDP(breakdown(outage, 10_000, seed))
    found = learned(model, 500_000, seed)
    assert evaluate(model, found.policy).gain == solve(model).gain
    assert_rho_is_near_the_gain(model, found)


def test_rho_settles_on_a_queue():
    model = SMDP(queue(30))
    assert_rho_is_near_the_gain(model, learned(model, 60_000))


def test_one_long_action_among_many_does_not_throw_rho_off():
    """The long one earns 5 a day, and the other 39 earn 1."""
    model = SMDP([[*[[(0, 1, 1, 1)]] * 39, [(0, 1, 50_000, 10_000)]]])
    found = learned(model, 20_000)
    assert (found.policy, found.rho) == ((39,), pytest.approx(5, rel=0.01))


def leased_machine(rate, time):
    """The best is 5 days at 100, and then half a day's service for 150. That is 700/11 a day."""
    good = [[(0, F(4, 5), 100, 1), (1, F(1, 5), 100, 1)], [(0, 1, rate * time, time)]]
    worn = [[(1, F(7, 10), 60, 1), (2, F(3, 10), 0, 1)], [(0, 1, -150, F(1, 2))]]
    return SMDP([good, worn, [[(0, 1, -600, 3)]]])


@pytest.mark.parametrize(("rate", "time"), [(50, 8760), (60, 10**5), (-60, 10**6)])
@pytest.mark.parametrize("seed", range(2))
def test_a_long_action_that_is_not_worth_taking_holds_nothing_up(rate, time, seed):
    found = learned(leased_machine(rate, time), 60_000, seed)
    assert (found.policy, found.rho) == ((0, 1, 0), pytest.approx(700 / 11, rel=0.2))


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(10, 16))
def test_leases_of_other_lengths_and_in_other_states(seed):
    model = SMDP(poor_lease(seed))
    found = learned(model, 500_000, seed)
    assert evaluate(model, found.policy).gain[0] > F(99, 100) * solve(model).gain[0]
    assert_rho_is_near_the_gain(model, found)


def test_a_huge_penalty_does_not_hide_the_other_choices():
    model = SMDP(penalty(0))
    assert evaluate(model, learned(model, 80_000).policy).gain == solve(model).gain


def test_a_scale_forgets_down_to_its_floor_and_no_further():
    """Without a floor it would underflow in a long run at a gain of 0, and α would be infinite."""
    scale = FeedbackScale(memory=10, span=1e12)
    assert [scale.include(each) for each in [3.0] + [0.0] * 1000][-1] == 3 / 1e12


def test_a_far_prize_is_found():
    model = SMDP(ladder(30, 0))
    assert (
        evaluate(model, learned(model, 100_000).policy).gain[0] > F(99, 100) * solve(model).gain[0]
    )


def test_units_change_no_decision():
    rows = small_case(9).rows
    scaled = SMDP([[[(j, p, r * 1024, t / 64) for j, p, r, t in x] for x in own] for own in rows])
    one, other = learned(small_case(9), 2000), learned(scaled, 2000)
    assert other.rho == pytest.approx(one.rho * 1024 * 64)
    assert other.tables.preferences[0] == pytest.approx(one.tables.preferences[0])


class Shop:
    """Mending takes 3 days, and then it earns 9 for a day. Left broken, it earns 1 a day."""

    def start(self, draw):
        return "broken"

    def any_state(self, draw):
        return ("broken", "sound")[draw() < 0.5]

    def actions(self, state):
        return ("leave", "mend") if state == "broken" else ("run",)

    def transition(self, state, action, draw):
        if state == "sound":
            return Transition("broken", 9.0, 1.0)
        return Transition("sound", 0.0, 3.0) if action else Transition("broken", 1.0, 1.0)


def test_any_simulator_that_can_start_anywhere_will_do():
    tables = learn_differentially(Shop(), 20_000, 0)
    assert (learned_action(tables, "broken"), tables.rho) == (1, pytest.approx(9 / 4, abs=0.05))
    with pytest.raises(SmdpRefError, match="any_state"):
        learn_differentially(TabularEnvironment(small_case(9), float), 10, 0)
