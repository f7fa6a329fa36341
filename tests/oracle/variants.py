"""Variants of the algorithm that keep an invariant, and versions that break it.

Each is a pair: an operation, and its function on NumPy numbers of either precision.
"""

import math

import numpy as np
from scipy import special, stats

from tests.oracle import second_opinion

POWERS = 0.6, 0.8, 1


def averaging(update):
    """Step 5 with `update(rho, gamma, R, T, r, t)`, which gives the new R, T and ρ."""

    def average_reward(rho, gamma, total_reward, total_time, reward, time):
        return update(rho, gamma, total_reward, total_time, reward, time)

    return "average_reward", average_reward


def forgetting(reward_kept, time_kept):
    def update(rho, gamma, earned, spent, reward, time):
        earned = reward_kept * earned + reward
        spent = time_kept * spent + time
        return earned, spent, rho + gamma * (earned / spent - rho)

    return update


def own_rate(rho, gamma, earned, spent, reward, time):
    return earned + reward, spent + time, (1 - gamma) * rho + gamma * reward / time


def per_step(rho, gamma, earned, spent, reward, time):
    return earned + reward, spent + 1, (1 - gamma) * rho + gamma * (earned + reward) / (spent + 1)


def no_decay(rho, gamma, earned, spent, reward, time):
    return earned + reward, spent + time, rho + gamma * (earned + reward) / (spent + time)


def old_time(rho, gamma, earned, spent, reward, time):
    rate = (earned + reward) / (spent or time)
    return earned + reward, spent + time, (1 - gamma) * rho + gamma * rate


def capped_time(rho, gamma, earned, spent, reward, time):
    spent = min(spent + time, 1e6)
    return earned + reward, spent, (1 - gamma) * rho + gamma * (earned + reward) / spent


def surplus(rho, gamma, earned, spent, reward, time):
    return earned + reward, spent + time, rho + gamma * (reward - rho * time)


def stepping(update, temperature=1):
    def step(preferences, **now):
        cooled = [row / temperature for row in preferences]
        after = second_opinion.step(preferences=cooled, **now)
        action = second_opinion.pick(
            second_opinion.boltzmann(preferences[now["state"]] / temperature), now["action_draw"]
        )
        reward = now["rewards"][now["state"]][action][after["state"]]
        time = now["times"][now["state"]][action][after["state"]]
        tables = now["rho"], now["gamma"], now["total_reward"], now["total_time"]
        totals = update(*tables, reward, time)
        return after | dict(zip(("total_reward", "total_time", "rho"), totals, strict=True))

    return "step", step


def running(gamma):
    def run(action_draws, transition_draws, **model):
        zero = 0 * model["bound"]
        now = {
            "state": 0,
            "preferences": [zero * np.array(rows)[:, 0] for rows in model["times"]],
            "values": zero * model["times"][0][0],
            **dict.fromkeys(("total_reward", "total_time", "rho"), zero),
        }
        for k, draws in enumerate(zip(action_draws, transition_draws, strict=True), start=1):
            now = second_opinion.step(
                **model, **now, alpha=0.1, beta=0.1, gamma=gamma(k),
                action_draw=draws[0], transition_draw=draws[1],
            )  # fmt: skip
        return now

    return "run", run


def schedule(sizes):
    return "step_sizes", lambda k: sizes(k)


def printed(k):
    return 0.01 * math.log(k) / k, 0.01 / k, 0.01 / (k * math.log(k))


def offset_beta(k, offset):
    return math.log(k + 1) / k, offset / 2 / (offset + k), 1 / (k * math.log(k + 1))


def softmax(probabilities):
    def boltzmann(preferences):
        with np.errstate(all="ignore"):
            return probabilities(preferences)

    return "boltzmann", boltzmann


def normalised(weights, guard=0):
    return weights / (weights.sum() + guard)


def discounted(change):
    """A right solver of Equation (2), on the inputs that `change` gives it."""
    return "solve_discounted", lambda **x: second_opinion.solve_discounted(**x | change(**x))


def unit_times(times, **_):
    return {"times": [[np.ones_like(row) for row in own] for own in times]}


def value_iteration(sweeps):
    def solve_discounted(probabilities, rewards, times, rho, discount):
        if len({len(own) for own in times}) > 1:
            raise NotImplementedError
        p, r, t = map(np.array, (probabilities, rewards, times))
        earned = (p * (r - rho * t)).sum(2)
        values = np.zeros(len(p), p.dtype)
        for _ in range(sweeps):
            brackets = earned + discount * p @ values
            values = brackets.max(1) - brackets.max()
        return brackets.argmax(1)

    return "solve_discounted", solve_discounted


def without_times_or_rho(rho, times, **rest):
    """As published discounted solvers are."""
    if rho != 0 or (np.concatenate(times) != 1).any():
        raise NotImplementedError
    return second_opinion.solve_discounted(rho=rho, times=times, **rest)[0]


def without_rho(rho, **rest):
    if rho != 0:
        raise NotImplementedError
    return second_opinion.solve_discounted(rho=rho, **rest)[0]


def seat_control(repair, limits_of=lambda seats, levels: (seats - np.floor(levels)).clip(0)):
    def emsr(fares, mean_demands, sds, capacity, **_):
        if not len(sds):
            raise NotImplementedError
        means, revenues, variances = (
            np.cumsum(each[::-1])[::-1][1:] for each in (mean_demands, fares * mean_demands, sds**2)
        )
        levels = repair(means + np.sqrt(variances) * stats.norm.isf(fares[:-1] * means / revenues))
        return levels, [*limits_of(capacity, levels), capacity]

    return "emsr", emsr


def raised(levels):
    return np.maximum.accumulate(levels[::-1])[::-1]


KEEPING = {
    "totals that forget": averaging(forgetting(0.9, 0.9)),
    "the rate of the last transition": averaging(own_rate),
    "a step at another temperature, with totals that forget": stepping(forgetting(0.5, 0.5), 3),
    "a run with a large γ": running(lambda k: k**-0.6),
    "powers of k": schedule(lambda k: (k**-0.6, k**-0.8, 1 / k)),
    "close powers": schedule(lambda k: (k**-0.51, k**-0.52, k**-0.53)),
    "a slow start": schedule(lambda k: tuple((1 + k / 1e6) ** -x for x in (0.6, 0.8, 1))),
    "stairs": schedule(lambda k: printed(500 * (k // 500))),
    "ρ held at first": schedule(lambda k: (k**-0.6, k**-0.8, (k > 1e5) / k)),
    "an offset β between logarithms": schedule(lambda k: offset_beta(k, 1e4)),
    "the same with an offset of 1e7": schedule(lambda k: offset_beta(k, 1e7)),
    "powers of 1 + k / 1e5": schedule(lambda k: tuple((1 + k / 1e5) ** -x for x in POWERS)),
    "close powers, and γ offset by 1e7": schedule(
        lambda k: (k**-0.51, k**-0.52, (k + 1e7) ** -0.53)
    ),
    "Equation (14) on a slow clock": schedule(lambda k: printed(2 + k / 1e7)),
    "an offset added to each power": schedule(lambda k: tuple(1 / (1e6 + k**x) for x in POWERS)),
    "a double logarithm": schedule(lambda k: (k**-0.7, 1 / k, 1 / (k * math.log(math.log(k + 2))))),
    "blocks of ten million": schedule(lambda k: printed(2 + 10**7 * (k // 10**7))),
    "blocks that double": schedule(lambda k: printed(2 ** k.bit_length())),
    "blocks that grow tenfold": schedule(lambda k: printed(10 ** len(str(k)))),
    "only γ in blocks of 2^23": schedule(
        lambda k: (*printed(k)[:2], printed(2 + k - k % 2**23)[2])
    ),
    "a warm-up from 0": schedule(lambda k: tuple(min(k // 10**4 / 100, 1) * k**-x for x in POWERS)),
    "a temperature of 2": softmax(lambda p: special.softmax(p / 2)),
    "a cold log-sum-exp": softmax(lambda p: np.exp(5 * p - special.logsumexp(5 * p))),
    "uniform exploration": softmax(lambda p: 0.9 * special.softmax(p) + 0.1 / len(p)),
    "a λ nearer to 1": discounted(lambda discount, **_: {"discount": (1 + discount) / 2}),
    "value iteration": value_iteration(300),
    "no times and no ρ": ("solve_discounted", without_times_or_rho),
    "times, but no ρ": ("solve_discounted", without_rho),
    "policy iteration": ("solve", second_opinion.solve),
    "levels lowered into order": seat_control(lambda y: np.minimum.accumulate(y).clip(0)),
    "levels rounded up": seat_control(lambda y: np.ceil(raised(y).clip(0))),
}

BREAKING = {
    "rho-bound": {
        "T counts steps": averaging(per_step),
        "no 1 - γ": averaging(no_decay),
        "the old T": averaging(old_time),
        "only T forgets, and slowly": averaging(forgetting(1, 0.999)),
        "T stops at a million": averaging(capped_time),
        "γ (r - ρ t), for long t": averaging(surplus),
        "the old T, in a step": stepping(old_time),
        "only T forgets, in a step": stepping(forgetting(1, 0.99)),
        "γ = 200 / k in a run": running(lambda k: 200 / k),
        "γ = 1.5 / k in a run": running(lambda k: 1.5 / k),
    },
    "step-size-ratios": {
        "one rule for all": schedule(lambda k: (1 / k, 0.1 / k, 0.01 / k)),
        "A / (B + k)": schedule(lambda k: (150 / (300 + k), 10 / (20 + k), 1 / (1 + k))),
        "the critic is the faster": schedule(lambda k: (k**-0.8, k**-0.6, 1 / k)),
        "a late floor under γ": schedule(lambda k: (*printed(k)[:2], max(printed(k)[2], 5e-13))),
        "A / (B + k), with B = 1e7": schedule(lambda k: (k**-0.6, 1 / (1 + k), 0.1 / (1e7 + k))),
        "a ratio that falls to a constant": schedule(lambda k: (k**-0.6, 1 / k, (1e7 + k) / k**2)),
        "the same, slowly": schedule(lambda k: (k**-0.6, k**-0.8, 0.1 * k**-0.8 + 1 / k)),
        "a floor under γ/β": schedule(lambda k: (k**-0.6, k**-0.8, max(1 / k, 0.02 * k**-0.8))),
        "a floor of 1e-9 under γ": schedule(lambda k: (k**-0.55, k**-0.6, max(1 / k, 1e-9))),
        "1e-9 added to γ": schedule(lambda k: (k**-0.6, k**-0.8, 1 / k + 1e-9)),
        "1e-9 added to a slow γ": schedule(
            lambda k: (k**-0.51, k**-0.55, (k + 100) ** -0.6 + 1e-9)
        ),
        "1e-9 added to a large γ": schedule(lambda k: (k**-0.55, k**-0.6, 100 / k + 1e-9)),
        "a negative γ": schedule(lambda k: (k**-0.6, k**-0.8, -1 / k)),
        "all three negative": schedule(lambda k: tuple(-(k**-x) for x in POWERS)),
        "α negative at first": schedule(lambda k: (math.log(k / 300) / k, *printed(k + 1)[1:])),
        "k stops at 2^24": schedule(lambda k: printed(min(k, 2**24))),
        "100 k wraps in 32 bits": schedule(lambda k: printed(100 * k % 2**32 / 100 + 2)),
    },
    "probabilities": {
        "a plain exp": softmax(lambda p: normalised(np.exp(p))),
        "the mean taken off": softmax(lambda p: normalised(np.exp(p - p.mean()))),
        "a maximum that starts from 0": softmax(lambda p: normalised(np.exp(p - max(0, *p)))),
        "a guard in the denominator": softmax(lambda p: normalised(np.exp(p - p.max()), 1e-8)),
        "a floor after normalising": softmax(lambda p: special.softmax(p).clip(1e-6)),
    },
    "discount-limit": {
        "the times left out": discounted(unit_times),
        "ρ left out": discounted(lambda rho, **_: {"rho": 0 * rho}),
        "the sign of ρ": discounted(lambda rho, **_: {"rho": -rho}),
        "a fixed λ of 0.9": discounted(lambda **_: {"discount": 0.9}),
        "two sweeps": value_iteration(2),
        "reward per step": ("solve", lambda **x: second_opinion.solve(**x | unit_times(**x))),
        "λ = 0.9 for the average": (
            "solve",
            lambda **x: second_opinion.solve_discounted(
                **x, rho=second_opinion.solve(**x)[1][0], discount=0.9
            )[0],
        ),
    },
    "nested-levels": {
        "no repair": seat_control(lambda y: y),
        "only raised to 0": seat_control(lambda y: y.clip(0)),
        "negative levels left": seat_control(raised),
        "each compared with its neighbour's raw level": seat_control(
            lambda y: np.maximum(y, [*y[1:], 0]).clip(0)
        ),
        "limits below 0": seat_control(lambda y: raised(y).clip(0), lambda c, y: c - np.floor(y)),
        "limits that are partitions": seat_control(
            lambda y: raised(y).clip(0), lambda c, y: -np.diff([c, *np.floor(y).clip(0, c)])
        ),
    },
}
