"""The page's numbers, worked out again as a reader would: from Figure 1 and the paper's formulas.

Only the run's draws are taken from our code.
"""

import math
import re
from importlib.resources import files
from itertools import product

import numpy as np
import pytest
from scipy.stats import poisson

from smdp_ref import PAPER_SETTINGS, SMDP, from_arrays, small_case
from smdp_ref.annotated.entries import filled, parts
from smdp_ref.annotated.example import Example
from smdp_ref.annotated.page import page
from smdp_ref.annotated.settling import prediction_through, settled_gain
from smdp_ref.annotated.worked import worked_steps
from smdp_ref.study.tracing import trace

# Case 9, by state, action and next state
P = np.array([[[0.7, 0.3], [0.9, 0.1]], [[0.4, 0.6], [0.2, 0.8]]])
R = np.array([[[6, -5], [10, 17]], [[7, 12], [-14, 13]]])
T = np.array([[[1, 5], [50, 75]], [[120, 60], [7, 2]]])
MEAN_R, MEAN_T = (P * R).sum(2), (P * T).sum(2)
BEST = (0.4 * 2.7 + 0.6 * 7.6) / (0.4 * 2.2 + 0.6 * 3)


def shown(model, seed=0):
    """The result of each line that has numbers, by the name of its function."""
    steps = list(worked_steps(trace(model, PAPER_SETTINGS, 12, seed)[0], PAPER_SETTINGS))
    example = Example.of(model, PAPER_SETTINGS, steps)
    entries = [entry for part in parts() for entry in filled(part.entries, example)]
    return example.step.k, {
        entry.listing.code.rpartition(".")[2]: [x.term.value for x in entry.lines if x.has_numbers]
        for entry in entries
        if entry.lines
    }


def discounted_brackets(rho):
    values = np.zeros(2)
    for _ in range(4000):
        brackets = MEAN_R - rho * MEAN_T + 0.99 * P @ values
        values = brackets.max(1)
    return brackets


def gain_of(policy):
    first, second = (0, policy[0]), (1, policy[1])
    shares = np.array([P[second][0], P[first][1]])
    return shares @ [MEAN_R[first], MEAN_R[second]] / (shares @ [MEAN_T[first], MEAN_T[second]])


def by_hand_at_the_optimum(i, a, j):
    rise = (BEST * 2.2 - 2.7) / 0.3  # V(2) - V(1), from Equation (1) in state 1
    bias = np.array([0, rise]) - rise * 0.6 * 3 / (0.4 * 2.2 + 0.6 * 3)
    brackets = (MEAN_R - BEST * MEAN_T + P @ bias)[i]
    discounted = discounted_brackets(BEST)[i]
    return {
        "expected_reward": [MEAN_R[i, a]],
        "expected_time": [MEAN_T[i, a]],
        "average_reward": [BEST],
        "expected_next_value": [P[i, a] @ bias],
        "action_value": [brackets[a]],
        "bellman_backup": [bias[i]],
        "greedy_policy": [i + 1],
        "deciding_line": [BEST, brackets[a]],
        "discounted_action_value": [discounted[a]],
        "discounted_backup": [discounted.max()],
        "discounted_greedy_policy": [discounted.argmax() + 1],
        "rho_mdp_reward": [R[i, a, j] - BEST * T[i, a, j]],
        "rho_bound": [17 / 1],
    }


def by_hand_at_step(last, seed):
    """Steps 1 to 7 and Section 4."""
    preferences, values = np.zeros((2, 2)), np.zeros(2)
    total_reward = total_time = rho = j = 0
    for k, traced in enumerate(trace(small_case(9), PAPER_SETTINGS, last, seed)[0], 1):
        i, old_rho, n = j, rho, k + 1
        chances = np.exp(preferences[i]) / np.exp(preferences[i]).sum()
        a = int(traced.step.action_draw >= chances[0])
        j = int(traced.transition_draw >= P[i, a, 0])
        feedbacks = R[i] - rho * T[i] + 0.99 * values - values[i]
        feedback = feedbacks[a, j]
        alpha, beta, gamma = 0.01 * math.log(n) / n, 0.01 / n, 0.01 / (n * math.log(n))
        preferences[i, a] += alpha * feedback
        values[i] += beta * feedback
        total_reward += R[i, a, j]
        total_time += T[i, a, j]
        rho += gamma * (total_reward / total_time - rho)

    drifts = (P[i] * feedbacks).sum(1)
    # With q_0 = 100, the settled learner all but always takes the greedy action.
    settled = gain_of(discounted_brackets(old_rho).argmax(1))
    return by_hand_at_the_optimum(i, a, j) | {
        "reinforce": [values[i]],
        "feedback": [feedback],
        "boltzmann_probabilities": [chances[a]],
        "update_preference": [preferences[i, a]],
        "project": [preferences[i, a]],
        "update_value": [values[i]],
        "accumulate": [total_reward, total_time],
        "update_rho": [rho],
        "learned_action": [preferences[i].argmax() + 1],
        "a2_ratios": [gamma / beta, beta / alpha],
        "printed_step_sizes": [n, alpha, beta, gamma],
        "actor_drift": [drifts[a]],
        "actor_noise": [feedback - drifts[a]],
        "critic_drift": [chances @ drifts],
        "critic_noise": [feedback - chances @ drifts],
        "rho_drift": [total_reward / total_time - old_rho],
        "tracking_error": [total_reward / total_time - settled],
        "rho_recursion": [rho],
        "rho_error": [old_rho - BEST],
        "next_rho_error": [rho - BEST],
    }


def by_hand_for_the_airline():
    """3-FS1a has 140 customers in 100 days, of whom 28 and 14 are in the two dearer classes."""
    y_2, y_3 = poisson.isf(100 / 200, 42), poisson.isf(175 / 250, 14)
    return {
        "revenue_index": [(6000 + 3500 + 2250) / 500],
        "exponential_gap": [-math.log(0.75) / 1.4],
        "cancellation_time": [40],
        "improvement": [100 * (130.72 / 116.17 - 1)],
        "aggregate_demand": [42],
        "aggregate_fare": [200],
        "littlewood_ratio": [0.5],
        "mean_cancel_probability": [0.2],
        "overbooked_capacity": [125],
        "booking_limits": [125 - y_2, 125 - y_3, 125],
        "within_limit": [125 - y_3 > 60 + 20],
    }


@pytest.mark.parametrize("seed", range(6))
def test_every_worked_example_is_what_a_reader_finds(seed):
    k, found = shown(small_case(9), seed)
    expected = by_hand_at_step(k, seed) | by_hand_for_the_airline()
    assert found.keys() == expected.keys()
    for name, numbers in expected.items():
        assert found[name] == pytest.approx(numbers, rel=1e-9), name


@pytest.fixture
def short_run(monkeypatch):
    monkeypatch.setattr("smdp_ref.annotated.page._LONG_RUN", 500)


def test_the_default_page_shows_j_the_new_preference_and_the_settled_gain(short_run):
    html = page(small_case(9), "case:9", PAPER_SETTINGS, 12, 0)
    assert 'alttext="d(i) = argmax(-3.82149, -102.938)"' in html
    assert 'alttext="d(l) = argmax(0.026467, 0.127948)"' in html
    assert f"would tend to {10.56 / 58.8:.6g}" in html  # the gain of policy (2, 1)
    assert "There are no numbers" not in html


@pytest.mark.parametrize("size", [3, 70], ids=["in fractions", "in floats"])
@pytest.mark.parametrize("rho", [-40.0, 0.0, 1.3, 40.0])
def test_the_settled_gain_is_right_also_at_a_rho_that_no_action_earns(size, rho):
    generator = np.random.default_rng(size)
    rewards, times = generator.integers(5, 30, (size, 2)), generator.integers(1, 9, (size, 2))
    moves = np.zeros((size, 2, size))
    for i, a in product(range(size), range(2)):
        moves[i, a, (i + 1) % size] += 0.5
        moves[i, a, generator.integers(size)] += 0.5
    model = from_arrays(moves, rewards, times, layout="iaj")

    values = np.zeros(size)
    for _ in range(3000):
        brackets = rewards - rho * times + 0.99 * moves @ values
        values = brackets.max(1)
    greedy = np.arange(size), brackets.argmax(1)
    shares = np.linalg.matrix_power((np.eye(size) + moves[greedy]) / 2, 2**16)[0]

    found = prediction_through(rho, model, PAPER_SETTINGS)
    assert found.is_exact == (size == 3)
    expected = shares @ rewards[greedy] / (shares @ times[greedy])
    assert settled_gain(found, rho) == pytest.approx(expected)


def test_a_model_with_two_best_gains_gets_no_numbers_that_assume_one(short_run):
    fork = SMDP([[[(1, 1, 9, 1)], [(2, 1, 0, 1)]], [[(1, 1, 1, 1)]], [[(2, 1, 2, 1)]]])
    _, found = shown(fork)
    without = {name for name, numbers in found.items() if not numbers}
    assert without == {
        "average_reward", "bellman_backup", "greedy_policy", "tracking_error", "next_rho_error",
    }  # fmt: skip
    html = page(fork, "a fork", PAPER_SETTINGS, 12, 0)
    assert html.count("There are no numbers") == len(without)
    assert "Equation (1) has no solution" in html


def test_the_poisson_chances_that_the_page_quotes():
    contents = (files("smdp_ref.annotated") / "contents.toml").read_text(encoding="utf-8")
    quoted = re.findall(r"(\d+) with the chance (0\.\d+)", contents)
    means = 28 + 14, 28 + 14, 14, 14
    for (seats, chance), mean in zip(quoted, means, strict=True):
        assert f"{poisson.sf(int(seats), mean):.3f}" == chance
