from fractions import Fraction as F
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from smdp_ref.exact.average import exhaustive_search, policy_iteration, solve, worst_gain
from smdp_ref.exact.chains import recurrent_classes, stationary_distribution
from smdp_ref.exact.evaluation import evaluate, evaluate_chain
from smdp_ref.exact.linear import Arithmetic, factorise
from smdp_ref.oracle.strategies import Shape, policies, rewards, smdps, times
from smdp_ref.paper.bellman import action_value, bellman_backup, expected_next_value, greedy_policy
from smdp_ref.paper.errors import IterationCapError
from smdp_ref.paper.model import SMDP, average_reward, expected_reward, expected_time, policy_rows
from smdp_ref.paper.published import TABLE_1, small_case
from tests.hard_cases import sized
from tests.known_answers import MODELS
from tests.reach import reached, reaches

units = st.sampled_from([F(1, 10**15), F(10**12)]) | times()


def changed(model, change):
    return SMDP([[[change(*each) for each in row] for row in choices] for choices in model.rows])


@pytest.mark.parametrize("name", MODELS)
def test_known_answers(name):
    known = MODELS[name]
    model = known.model
    solution = solve(model)
    assert list(solution.gain) == list(exhaustive_search(model)[0]) == known.gain
    assert list(evaluate(model, solution.policy).gain) == known.gain
    labels = [model.actions[state][action] for state, action in enumerate(solution.policy)]
    assert labels == list(known.policy.values())


@pytest.mark.parametrize("case", TABLE_1)
def test_table_1_policies_and_the_two_state_formula(case):
    model = small_case(case)
    solution = solve(model)
    assert tuple(action + 1 for action in solution.policy) == TABLE_1[case].policy
    first, second = policy_rows(model.rows, solution.policy)
    weights = {first: second[0].probability, second: first[1].probability}
    reward = sum(weight * p * r for row, weight in weights.items() for _, p, r, _ in row)
    time = sum(weight * p * t for row, weight in weights.items() for _, p, _, t in row)
    assert solution.gain == (reward / time,) * 2


def test_bias_and_ties_by_hand():
    assert solve(MODELS["periodic"].model).bias == (F(-1, 2), F(1, 2))
    tied = solve(MODELS["tied-loop"].model)
    assert (tied.bias, tied.optimal_actions) == ((-1, 0), ((1,), (0, 1)))
    # h2 - h1 = ρ - 2 = 1, and h1 + 3 h2 = 0.
    slow = SMDP([[[(1, 1, 2, 1)]], [[(0, 1, 10, 3)]]])
    assert evaluate(slow, (0, 0)) == ((3, 3), (F(-3, 4), F(1, 4)))


def test_a_split_start_earns_the_mean_of_gains_not_the_ratio_of_means():
    model = SMDP([[[(1, 0.5, 0, 1), (2, 0.5, 0, 1)]], [[(1, 1, 1, 1)]], [[(2, 1, 27, 9)]]])
    assert evaluate(model, (0, 0, 0)).gain == (2, 1, 3)


def test_every_reward_equal():
    model = changed(small_case(1), lambda j, p, r, t: (j, p, 5, 1))
    assert solve(model) == ((0, 0), (5, 5), (0, 0), ((0, 1), (0, 1)))


def test_a_tie_keeps_the_current_action():
    """Action 1 wins in state 0 at first; once state 1 improves, action 0 only ties with it."""
    model = SMDP(
        [[[(1, 1, 0, 1)], [(2, 1, 1, 1)]], [[(2, 1, 0, 1)], [(2, 1, 1, 1)]], [[(2, 1, 0, 1)]]]
    )
    solution = solve(model)
    assert (solution.policy, solution.optimal_actions[0]) == ((1, 1, 0), (0, 1))


@pytest.mark.parametrize(("better", "policy"), [(1001, 0), (1020, 1)])
def test_a_coarse_arithmetic_ties_what_it_cannot_resolve(better, policy):
    coarse = Arithmetic(factorise, F(1, 100))
    by_bias = SMDP([[[(0, 1, 1000, 1)], [(0, 1, better, 1)]]])
    by_gain = SMDP([[[(1, 1, 1, 1)], [(2, 1, 0, 1)]], [[(1, 1, 1000, 1)]], [[(2, 1, better, 1)]]])
    assert policy_iteration(by_bias.rows, coarse).policy[0] == policy
    assert policy_iteration(by_gain.rows, coarse).policy[0] == policy


@given(smdps())
def test_evaluation_does_not_depend_on_the_resolution(model):
    policy = (0,) * len(model.rows)
    coarse = Arithmetic(factorise, F(1, 100))
    assert evaluate_chain(policy_rows(model.rows, policy), coarse) == evaluate(model, policy)


def test_a_cycle_raises():
    def backwards(matrix):
        return lambda right: [-each for each in factorise(matrix)(right)]

    # With the wrong sign on ρ, each action makes the other look better.
    model = SMDP([[[(0, 1, 1, 1)], [(0, 1, -1, 9)]]])
    with pytest.raises(IterationCapError) as caught:
        policy_iteration(model.rows, Arithmetic(backwards, F(0)))
    assert str(caught.value) == "rounding made policy iteration cycle; solve exactly instead"
    assert caught.value.value == (0,)


@given(smdps(max_states=6), st.data())
def test_gain_and_bias_solve_the_evaluation_equations(model, data):
    policy = data.draw(policies(model))
    gain, bias = evaluate(model, policy)
    for state, row in enumerate(policy_rows(model.rows, policy)):
        assert expected_next_value(row, gain) == gain[state]
        assert action_value(row, gain[state], bias) == bias[state]


@given(smdps(max_states=7), st.data())
def test_recurrent_classes_match_the_transitive_closure(model, data):
    policy = data.draw(policies(model))
    reach = np.eye(len(policy), dtype=bool)
    for state, row in enumerate(policy_rows(model.rows, policy)):
        reach[state, [each.next_state for each in row]] = True
    reach = np.linalg.matrix_power(reach, len(policy))
    closed = {tuple(np.flatnonzero(row)) for i, row in enumerate(reach) if reach[row, i].all()}
    assert recurrent_classes(model, policy) == sorted(map(list, closed))


@given(smdps(), st.data())
def test_one_recurrent_class_earns_definition_1(model, data):
    policy = data.draw(policies(model))
    if len(recurrent_classes(model, policy)) > 1:
        return
    chain, law = policy_rows(model.rows, policy), stationary_distribution(model, policy)
    flow = [0] * len(law)
    for state, row in enumerate(chain):
        for each in row:
            flow[each.next_state] += law[state] * each.probability
    gain, bias = evaluate(model, policy)
    assert (flow, sum(law)) == (law, 1)
    assert set(gain) == {average_reward(chain, law)}
    assert sum(law[i] * expected_time(row) * bias[i] for i, row in enumerate(chain)) == 0


@reaches(large=0.4, split=0.1)
@given(sized())
def test_policy_iteration_agrees_with_exhaustive_search(model):
    solution, (gain, optimal) = solve(model), exhaustive_search(model)
    assert solution.gain == gain
    assert evaluate(model, solution.policy) == (gain, solution.bias)
    assert {solution.policy, *product(*solution.optimal_actions)} <= set(optimal)
    every = [evaluate(model, each).gain for each in product(*(range(len(c)) for c in model.rows))]
    assert worst_gain(model.rows) == tuple(map(min, zip(*every, strict=True)))
    reached(large=len(gain) > 4 and len(every) > 7, split=len(set(gain)) > 1)


@reaches(large=0.4)
@given(sized([Shape.DENSE]))
def test_theorem_1_the_bellman_residual_is_zero(model):
    _, gain, bias, ties = solve(model)
    assert bellman_backup(model.rows, gain[0], bias) == list(bias)
    assert exhaustive_search(model)[1] == list(product(*ties))
    assert greedy_policy(model.rows, gain[0], bias) == tuple(actions[0] for actions in ties)
    reached(large=len(gain) > 4 and max(map(len, model.rows)) > 1)


@reaches(large=0.4, split=0.1)
@given(sized())
def test_a_linear_program_finds_the_same_gain(model):
    """The least g with g ≥ P g and t̄ g + h ≥ r̄ + P h is the optimal gain."""
    size = len(model.rows)
    left, right = [], []
    for state, choices in enumerate(model.rows):
        for row in choices:
            drift = -np.eye(size)[state]
            for each in row:
                drift[each.next_state] += float(each.probability)
            waiting = -float(expected_time(row)) * np.eye(size)[state]
            left += [[*drift, *np.zeros(size)], [*waiting, *drift]]
            right += [0, -float(expected_reward(row))]
    program = linprog([1] * size + [0] * size, left, right, bounds=(None, None))
    # HiGHS meets constraints to 1e-7, and a time of 0.01 magnifies that a hundredfold.
    assert program.x[:size] == pytest.approx(list(map(float, solve(model).gain)), 1e-7, 1e-5)
    reached(large=size > 4, split=np.ptp(program.x[:size]) > 1e-3)


@reaches(moved=0.1)
@given(sized([Shape.MULTICHAIN]) | sized(), st.data())
def test_relabelling_states_relabels_the_gain(model, data):
    order = data.draw(st.permutations(range(len(model.rows))))
    rows = [
        [[(order.index(j), *rest) for j, *rest in row] for row in model.rows[old]] for old in order
    ]
    gain = solve(model).gain
    assert solve(SMDP(rows)).gain == tuple(gain[old] for old in order)
    reached(moved=gain != tuple(gain[old] for old in order))


@reaches(changed=0.4)
@given(sized(), units, units, rewards())
def test_units_and_a_constant_rate_change_the_answer_as_theory_says(model, money, clock, rate):
    policy, gain, bias, ties = solve(model)
    other = solve(changed(model, lambda j, p, r, t: (j, p, money * (r + rate * t), clock * t)))
    assert other.gain == tuple(money * (each + rate) / clock for each in gain)
    assert other.bias == tuple(money * each for each in bias)
    assert (other.policy, other.optimal_actions) == (policy, ties)
    reached(changed=money != clock and any(policy))
