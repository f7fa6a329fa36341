"""Right implementations as people commonly write them, each with the accuracy that it promises.

Their inputs arrive in the precision under test. An iteration raises where a user's would hang.
"""

import bisect
import heapq
import itertools
import math
from statistics import NormalDist

import numpy as np
from scipy import optimize, special

MOST_SWEEPS = 200_000


def sweeps():
    yield from range(MOST_SWEEPS)
    raise RuntimeError("the iteration did not stop")


def dense(probabilities, rewards, times, least=0.0):
    """p, r̄ and t̄, if all states have the same actions, and each p is above `least`."""
    if len({len(own) for own in times}) > 1 or np.min(probabilities) <= least:
        raise NotImplementedError
    p, r, t = map(np.array, (probabilities, rewards, times))
    return p, (p * r).sum(2), (p * t).sum(2)


def untimed(times, **model):
    if (np.concatenate(times) != 1).any():
        raise NotImplementedError
    return dense(times=times, **model)[:2]


def relative_values(p, r, epsilon):
    values = np.zeros(len(p), p.dtype)
    for _ in sweeps():
        brackets = r + p @ values
        change = brackets.max(1) - values
        if np.ptp(change) < epsilon:
            return brackets.argmax(1), (change.max() + change.min()) / 2
        values = brackets.max(1) - brackets[0].max()
    return None


def relative_value_iteration(epsilon, **model):
    return relative_values(*untimed(**model), epsilon)


def aperiodic_iteration(epsilon, **model):
    p, r = untimed(**model)
    return relative_values(0.9 * p + 0.1 * np.eye(len(p), dtype=p.dtype)[:, None], r, epsilon)


def schweitzer_iteration(epsilon, **model):
    """It declines times that are far apart, on which it would take millions of sweeps."""
    p, r, t = dense(**model)
    if t.max() > 30 * t.min():
        raise NotImplementedError
    stay = np.eye(len(p), dtype=p.dtype)[:, None]
    return relative_values(stay + (0.9 * t.min() / t)[..., None] * (p - stay), r / t, epsilon)


def howard(p, brackets_of):
    """It keeps an action unless another is better by more than rounding."""
    states = np.arange(len(p))
    policy = np.zeros(len(p), int)
    for _ in sweeps():
        brackets, found = brackets_of(states, policy)
        noise = 32 * np.finfo(p.dtype).eps * abs(brackets[states, policy]).max()
        is_better = brackets.max(1) > brackets[states, policy] + noise
        if not is_better.any():
            return policy, found
        policy = np.where(is_better, brackets.argmax(1), policy)
    return None


def gain_and_bias(p, r, t):
    system = np.eye(len(p), dtype=p.dtype) - p
    system[:, 0] = t
    solution = np.linalg.solve(system, r)
    return solution[0], np.concatenate([0 * solution[:1], solution[1:]])


def policy_iteration(**model):
    p, r, t = dense(**model)
    tried = []
    policy = (0,) * len(p)
    while policy not in tried:
        tried.append(policy)
        gain, bias = gain_and_bias(*(each[range(len(p)), policy] for each in (p, r, t)))
        policy = tuple((r - gain * t + p @ bias).argmax(1))
    return list(tried[-1]), gain


def linear_program(**model):
    p, r, t = dense(**model)
    size, actions = r.shape
    flow = np.repeat(np.eye(size), actions, 1) - p.reshape(-1, size).T
    found = optimize.linprog(
        -r.ravel(), A_eq=np.vstack([flow[1:], t.ravel()]), b_eq=[0] * (size - 1) + [1]
    )
    return found.x.reshape(size, actions).argmax(1), -found.fun


def discounted(rho, **model):
    p, r, t = dense(**model, least=-1)
    return p, r - rho * t


def value_iteration(epsilon, discount, **model):
    p, r = discounted(**model)
    values = np.zeros(len(p), p.dtype)
    for _ in sweeps():
        brackets = r + discount * (p @ values)
        change = abs(brackets.max(1) - values).max()
        values = brackets.max(1)
        if 2 * discount * change < epsilon * (1 - discount):
            return brackets.argmax(1), values
    return None


def gauss_seidel(epsilon, discount, **model):
    if discount > 0.9:
        raise NotImplementedError
    p, r = discounted(**model)
    values = np.zeros(len(p), p.dtype)
    for _ in sweeps():
        before = values.copy()
        for i in range(len(p)):
            values[i] = (r[i] + discount * (p[i] @ values)).max()
        if abs(values - before).max() < epsilon * (1 - discount):
            return (r + discount * (p @ values)).argmax(1), values
    return None


def modified_policy_iteration(epsilon, discount, **model):
    """It stops on the span, and then moves to the middle of MacQueen's bounds."""
    p, r = discounted(**model)
    states = np.arange(len(p))
    values = np.zeros(len(p), p.dtype)
    for _ in sweeps():
        brackets = r + discount * (p @ values)
        policy = brackets.argmax(1)
        change = brackets.max(1) - values
        values = brackets.max(1)
        if discount * np.ptp(change) < epsilon * (1 - discount):
            return policy, values + discount / (1 - discount) * (change.max() + change.min()) / 2
        for _ in range(20):
            values = r[states, policy] + discount * (p[states, policy] @ values)
    return None


def discounted_policy_iteration(discount, **model):
    p, r = discounted(**model)

    def brackets_of(states, policy):
        system = np.eye(len(p), dtype=p.dtype) - discount * p[states, policy]
        values = np.linalg.solve(system, r[states, policy])
        return r + discount * (p @ values), values

    return howard(p, brackets_of)


def followed(policy, **model):
    return [each[range(len(policy)), policy] for each in dense(**model)]


def by_eigenvector(**fields):
    p, r, t = followed(**fields)
    roots, vectors = np.linalg.eig(p.T)
    shares = vectors[:, roots.real.argmax()].real
    return shares @ r / (shares @ t)


def by_linear_solve(**fields):
    return dict(zip(("gain", "bias"), gain_and_bias(*followed(**fields)), strict=True))


def by_iteration(epsilon, policy, **model):
    p, r = (each[range(len(policy)), policy] for each in untimed(**model))
    return relative_values(p[:, None], r[:, None], epsilon)[1]


def padded_backup(probabilities, rewards, times, rho, discount, values):
    brackets = np.full((len(times), max(map(len, times))), -np.inf, values.dtype)
    for i, (p, r, t) in enumerate(zip(probabilities, rewards, times, strict=True)):
        brackets[i, : len(p)] = np.einsum("aj,aj->a", p, r - rho * np.array(t)) + discount * (
            p @ values
        )
    return brackets.max(1)


def last_possible(weights):
    return np.flatnonzero(weights)[-1]


def by_searchsorted(weights, draw):
    sums = np.cumsum(weights)
    return min(np.searchsorted(sums / sums[-1], draw, side="right"), last_possible(weights))


def by_bisection(weights, draw):
    sums = list(itertools.accumulate(weights))
    return bisect.bisect(sums, draw * sums[-1], 0, last_possible(weights))


def by_subtraction(weights, draw):
    for index, probability in enumerate(weights / weights.sum()):
        draw -= probability
        if draw < 0:
            return index
    return last_possible(weights)


def stepping(pick):
    def step(probabilities, rewards, times, discount, bound, alpha, beta, gamma, **now):
        i, preferences, values, rho = now["state"], now["preferences"], now["values"], now["rho"]
        a = pick(special.softmax(preferences[i]), now["action_draw"])
        j = pick(probabilities[i][a], now["transition_draw"])
        reward, time = rewards[i][a][j], times[i][a][j]
        target = reward - rho * time + discount * values[j]
        moved = preferences[i][a] + alpha * (target - values[i])
        preferences[i][a] = max(-bound, min(bound, moved))
        values[i] = (1 - beta) * values[i] + beta * target
        earned, spent = now["total_reward"] + reward, now["total_time"] + time
        return j, preferences, values, earned, spent, (1 - gamma) * rho + gamma * earned / spent

    return step


def running(pick):
    def run(action_draws, transition_draws, **model):
        real = action_draws.dtype.type
        preferences = [np.zeros(len(own), real) for own in model["times"]]
        tables = 0, preferences, np.zeros(len(preferences), real), real(0), real(0), real(0)
        names = "state", "preferences", "values", "total_reward", "total_time", "rho"
        for n, (first, second) in enumerate(zip(action_draws, transition_draws, strict=True), 2):
            tables = stepping(pick)(
                **model, **dict(zip(names, tables, strict=True)),
                alpha=0.01 * math.log(n) / n, beta=0.01 / n, gamma=0.01 / (n * math.log(n)),
                action_draw=first, transition_draw=second,
            )  # fmt: skip
        return tables

    return run


def drawing(pick):
    def customers(mean_demands, cancel_probabilities, horizon, draws):
        rates = mean_demands / horizon
        arrivals, classes, cancellations = [], [], []
        stream = iter(draws)
        clock = -np.log1p(-next(stream)) / rates.sum()
        while clock < horizon:
            arrivals.append(clock)
            classes.append(pick(rates, next(stream)))
            cancels = next(stream) < cancel_probabilities[classes[-1]]
            cancellations.append(
                clock + next(stream) * (horizon - clock) if cancels else 2 * horizon
            )
            clock -= np.log1p(-next(stream)) / rates.sum()
        return arrivals, classes, cancellations

    return customers


def protection_levels(fares, mean_demands, sds, **_):
    levels = [0]
    for i in reversed(range(len(fares) - 1)):
        mean = mean_demands[i + 1 :].sum()
        level = 0
        if mean > 0:
            chance = float(1 - fares[i] / (fares[i + 1 :] @ mean_demands[i + 1 :] / mean))
            if len(sds):
                level = mean + np.linalg.norm(sds[i + 1 :]) * NormalDist().inv_cdf(chance)
            while not len(sds) and special.pdtr(level, mean) < chance:
                level += 1
        levels.append(max(level, levels[-1]))
    return levels[:0:-1]


def flight_on_a_heap(fares, cancel_penalties, capacity, bump_penalty, horizon, **given):
    sold = [0] * len(fares)
    pending = []
    revenue = 0
    customers = zip(given["arrivals"], given["classes"], given["cancellations"], strict=True)
    for arrival, own, cancellation in [*customers, (horizon, None, None)]:
        while pending and pending[0][0] < arrival:
            _, leaving = heapq.heappop(pending)
            sold[leaving] -= 1
            revenue -= fares[leaving] - cancel_penalties[leaving]
        if own is not None and sum(sold[: own + 1]) < given["booking_limits"][own]:
            sold[own] += 1
            revenue += fares[own]
            heapq.heappush(pending, (cancellation, own))
    bumped = max(sum(sold) - capacity, 0)
    return revenue - bump_penalty * bumped, sum(sold) - bumped, bumped


PICKS = by_searchsorted, by_bisection, by_subtraction

DIRECT = {
    "policy iteration": ("solve", policy_iteration),
    "discounted policy iteration": ("solve_discounted", discounted_policy_iteration),
    "the gain by an eigenvector": ("evaluate", by_eigenvector),
    "gain and bias by a linear solve": ("evaluate", by_linear_solve),
    "a padded backup": ("backup", padded_backup),
    "SciPy's softmax": ("boltzmann", lambda preferences: special.softmax(preferences)),
    "levels by the standard library": ("emsr", protection_levels),
    "a flight on a heap": ("flight", flight_on_a_heap),
    **{f"a step {pick.__name__}": ("step", stepping(pick)) for pick in PICKS},
    **{f"a run {pick.__name__}": ("run", running(pick)) for pick in PICKS},
    **{f"customers {pick.__name__}": ("customers", drawing(pick)) for pick in PICKS},
}
"""Each is an operation and its function, which is right to within rounding."""

ITERATIVE = {
    "relative value iteration": ("solve", relative_value_iteration, "gain"),
    "the same, made aperiodic": ("solve", aperiodic_iteration, "gain"),
    "the same, with Schweitzer's times": ("solve", schweitzer_iteration, "gain"),
    "the gain by iteration": ("evaluate", by_iteration, "gain"),
    "value iteration": ("solve_discounted", value_iteration, "values"),
    "Gauss-Seidel": ("solve_discounted", gauss_seidel, "values"),
    "modified policy iteration": ("solve_discounted", modified_policy_iteration, "values"),
}
"""Each also names the output that is within its `epsilon`."""
