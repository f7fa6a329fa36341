from fractions import Fraction as F

import gymnasium
import pytest
from gymnasium.utils.env_checker import check_env
from gymnasium.wrappers import TimeLimit

from smdp_ref import (
    SMDP,
    Airline,
    FareClass,
    Settings,
    SmdpRefError,
    evaluate,
    learn_model,
    small_case,
    solve,
)
from smdp_ref.formats.gym import AirlineEnv, ModelEnv, from_gymnasium, learn_gymnasium
from smdp_ref.paper.step_sizes import StepSizes

FLIGHT = Airline((FareClass(100, 6, None, 0.2, 10), FareClass(300, 3)), 5, 400.0, 10.0)
UNEVEN = SMDP([[[(1, 1, 0, 1)]], [[(0, 1, 1, 1)], [(0, 1, 9, 2)], [(1, 1, 2, 1)]]])


def make(name):
    return gymnasium.make(max(each for each in gymnasium.registry if each.startswith(f"{name}-")))


@pytest.mark.parametrize(
    ("name", "states", "gain"),
    # Every step along the cliff costs 1, the last one too, so with restarts nothing beats -1.
    [("FrozenLake", 11, F(11, 612)), ("CliffWalking", 37, -1), ("Taxi", 400, 0.6067329763)],
)
def test_toy_text_tables(name, states, gain):
    found = solve(from_gymnasium(make(name))).gain
    assert found == pytest.approx([gain] * states, rel=1e-9)


def test_the_default_learns_taxi():
    taxi = from_gymnasium(make("Taxi"))
    assert evaluate(taxi, learn_model(taxi).policy).gain[0] > 0.98 * 0.6067329763


def test_episodes_that_end_earn_nothing():
    assert set(solve(from_gymnasium(make("FrozenLake"), episodes="end")).gain) == {0}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "environment",
    [ModelEnv(small_case(9)), ModelEnv(UNEVEN), AirlineEnv(FLIGHT), AirlineEnv(FLIGHT, 250)],
)
def test_gymnasium_accepts_our_environments(environment):
    check_env(environment, skip_render_check=True)


def test_accepting_everyone_on_a_roomy_flight():
    """6 × (0.8 × 100 + 0.2 × 10) + 3 × 300 in 10 days; the standard error is 0.9%."""
    environment = AirlineEnv(Airline(FLIGHT.classes, 99, 0.0, 10.0))
    environment.reset(seed=0)
    earned = spent = flights = 0
    while flights < 2000:
        _, reward, terminated, _, info = environment.step(0)
        earned, spent, flights = earned + reward, spent + info["time"], flights + terminated
        if terminated:
            environment.reset()
    assert earned / spent == pytest.approx(139.2, rel=0.04)


def test_the_critic_takes_time_and_mask_from_info():
    timed = SMDP([[[(1, 1, 0, 1)]], [[(1, 1, 3, 1)], [(1, 1, 8, 4)]]])
    learned = learn_gymnasium(ModelEnv(timed), steps=20_000)
    assert (learned.policy, len(learned.tables.preferences[0])) == ({0: 0, 1: 0}, 1)
    assert learn_gymnasium(ModelEnv(timed), steps=20_000, time_key="other").policy[1] == 1


def test_a_truncation_is_not_learned_as_a_transition():
    """State 1 is reached but never left, so V(0) settles on its own reward."""
    model = SMDP([[[(1, 1, 1, 1)]], [[(1, 1, 5, 1)]]])
    frozen = Settings(0.5, 1.0, lambda: lambda *_: StepSizes(0.0, 1.0, 0.0))
    assert learn_gymnasium(
        TimeLimit(ModelEnv(model), 1), steps=9, settings=frozen
    ).tables.values == {0: 1}


@pytest.mark.parametrize("name", ["Blackjack", "Taxi"])
def test_the_seed_fixes_a_run(name):
    first, same, other = (learn_gymnasium(make(name), steps=500, seed=seed) for seed in (1, 1, 2))
    assert first == same != other


def test_what_is_not_tabular_is_refused():
    for call in (learn_gymnasium, from_gymnasium):
        with pytest.raises(SmdpRefError, match=r"not discrete|no table"):
            call(make("CartPole"))
