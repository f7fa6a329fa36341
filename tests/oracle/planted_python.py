"""Bugs of size in what the C example lacks: the solvers, EMSR-b and the airline."""

import numpy as np

from tests.oracle import second_opinion

RIGHT = second_opinion.functions(np.float64)


def given(operation, change):
    """The right function, on an input that `change` has spoilt."""
    return {operation: lambda **fields: RIGHT[operation](**(fields | change(**fields)))}


def capped_improvement(probabilities, rewards, times):
    arrays = (
        [[np.array(row) for row in own] for own in each] for each in (probabilities, rewards, times)
    )
    if len(times) <= 4:
        return RIGHT["solve"](probabilities=probabilities, rewards=rewards, times=times)
    return second_opinion.improve(*arrays, rounds=20)


def capped_powers(probabilities, policy, **others):
    """The gain by 2^13 sweeps."""
    chain = np.array([probabilities[i][a] for i, a in enumerate(policy)])
    lazy = np.linalg.matrix_power((chain + np.eye(len(chain))) / 2, 2**13)
    r, t = (
        (chain * [others[name][i][a] for i, a in enumerate(policy)]).sum(1)
        for name in ("rewards", "times")
    )
    return lazy @ (lazy @ r / (lazy @ t))


def forget_cancellations(arrivals, cancellations, horizon, **_):
    """Only 64 can be pending."""
    kept = []
    for day, when in zip(arrivals, cancellations, strict=True):
        is_full = sum(day < each <= horizon for each in kept) >= 64
        kept.append(2 * horizon if is_full else when)
    return {"cancellations": kept}


def no_empty_flights(arrivals, classes, cancellations, **_):
    lists = {"arrivals": arrivals, "classes": classes, "cancellations": cancellations}
    return {name: [each for each in flights if each] for name, flights in lists.items()}


def first_256_customers(**fields):
    return tuple(column[:256] for column in RIGHT["customers"](**fields))


BUGS = {
    "20 rounds of improvement": {"solve": capped_improvement},
    "a cap on sweeps": {"evaluate": capped_powers},
    "a backup over 32 actions": given("backup", lambda **x: {name: [own[:32] for own in x[name]] for name in ("probabilities", "rewards", "times")}),
    "validation of 128 states": given("validate_model", lambda times, **_: {"times": times[:128] + [[[1.0] * len(times)] * len(own) for own in times[128:]]}),
    "the greedy action among 64": given("greedy", lambda preferences: {"preferences": preferences[:64]}),
    "variances of 8 classes": given("emsr", lambda sds, **_: {"sds": sds[:8] + [0.0] * len(sds[8:])}),
    "a capacity in 15 bits": given("emsr", lambda capacity, **_: {"capacity": capacity & 32767}),
    "seats sold in a byte": given("revenue_index", lambda sold, **_: {"sold": [each & 255 for each in sold]}),
    "limits in a byte": given("flight", lambda booking_limits, **_: {"booking_limits": [each & 255 for each in booking_limits]}),
    "64 pending cancellations": given("booking_rewards", forget_cancellations),
    "a buffer of 256 customers": {"customers": first_256_customers},
    "one cancellation probability for all": given("customers", lambda cancel_probabilities, **_: {"cancel_probabilities": cancel_probabilities[:1] * len(cancel_probabilities)}),
    "an empty flight takes no time": given("booking_run", no_empty_flights),
    "16 classes in the learner's table": given("booking_run", lambda classes, **_: {"classes": [[each % 16 for each in own] for own in classes]}),
}  # fmt: skip
