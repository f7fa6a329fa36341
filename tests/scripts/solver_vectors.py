"""The inputs of the solvers' vectors, and the models that other vectors share."""

from collections.abc import Iterator
from random import Random

from msgspec.structs import replace

from smdp_ref.oracle.inputs import planted
from smdp_ref.oracle.operations.base import Array, Call, dense_arrays
from smdp_ref.oracle.operations.discounted import SolveDiscounted
from smdp_ref.oracle.operations.solvers import Backup, Evaluate, Solve, ValidateModel
from smdp_ref.paper.model import SMDP
from smdp_ref.paper.published import small_case

Entries = Iterator[tuple[str, str, Call]]

CASE_1, CASE_4, CASE_9 = (dense_arrays(small_case(number)) for number in (1, 4, 9))
UNEVEN = dense_arrays(SMDP([
    [[(0, 0.5, 3, 2), (2, 0.5, -8, 0.5)], [(1, 1, 20, 4)], [(1, 0.25, 1, 1), (2, 0.75, 9, 3)]],
    [[(0, 0.6, -30, 5), (1, 0.4, 2, 0.25)]],
    [[(0, 1, 12, 1.5)], [(1, 0.3, 40, 10), (2, 0.7, -1, 0.1)]],
]))  # fmt: skip
# As floats these sum to just under 1, and the last state cannot be reached.
SHORT_ROW = dense_arrays(SMDP([[[(0, 0.7, 1, 1), (1, 0.2, 2, 1), (2, 0.1, 3, 1)]]] * 4))
FIRST_IMPOSSIBLE = dense_arrays(SMDP([[[(1, 1, 5, 2)]], [[(1, 1, 1, 1)]]]))
PERIODIC = dense_arrays(SMDP([[[(1, 1, 1, 1)]], [[(0, 1, 9, 3)]]]))
SPLIT = dense_arrays(SMDP([
    [[(1, 0.5, 0, 1), (2, 0.5, 0, 1)], [(1, 1, 50, 1)]], [[(1, 1, 1, 1)]], [[(2, 1, 30, 10)]],
]))  # fmt: skip
# States 0 and 1 can pass between themselves, and end in either class whatever they do.
LINGERING = dense_arrays(SMDP([
    [[(0, 0.5, 4, 2), (1, 0.25, 0, 1), (2, 0.25, 1, 3)], [(0, 0.25, 9, 1), (2, 0.75, 9, 1)]],
    [[(0, 0.2, -3, 5), (1, 0.4, 6, 0.5), (2, 0.1, 0, 1), (3, 0.3, 2, 2)]],
    [[(2, 1, 1, 0.5)]],
    [[(3, 1, 70, 10)], [(3, 1, 20, 4)]],
]))  # fmt: skip
TIED_LOOP = dense_arrays(SMDP([[[(0, 1, 0, 1)], [(1, 1, 0, 1)]], [[(1, 1, 1, 1)], [(1, 1, 2, 2)]]]))
FAR_SIGHTED = dense_arrays(SMDP([
    [[(0, 0.9, 0, 1), (1, 0.1, 0, 1)], [(0, 0.5, -6.66, 1), (1, 0.5, -6.66, 1)]],
    [[(0, 0.5, 10, 1), (1, 0.5, 10, 1)]],
]))  # fmt: skip
# Action 1 in state 0 has the larger bracket, but leads to the poorer class.
TEMPTING = dense_arrays(SMDP([
    [[(2, 1, 1, 1)], [(1, 1, 3, 1)]],
    [[(1, 1, 1, 1)], [(1, 1, 0, 1)]],
    [[(2, 1, 2, 1)], [(2, 1, 0, 1)]],
]))  # fmt: skip
# Nearly every solver takes this one. In both states the larger reward is the wrong choice.
PATIENT = dense_arrays(SMDP([
    [[(0, 0.875, 2, 1), (1, 0.125, 2, 1)], [(0, 0.25, -1, 1), (1, 0.75, -1, 1)]],
    [[(0, 0.125, 8, 1), (1, 0.875, 8, 1)], [(0, 0.75, 9, 1), (1, 0.25, 9, 1)]],
]))  # fmt: skip

# Whether rounding sends policy iteration round in a circle depends on how it is written. These
# models were picked so that most ways of writing it do. Each is its tenths and its values.
_TIED = [
    ("1612 5212, 2116 1261, 1351 5212, 1144 4231", [98, 63, 5, 15]),
    ("4213 6121, 2125 3412, 1324 3223, 1333 2152", [9, 51, 6, 79]),
    ("3412 4132, 4312 2224, 5212 1261, 1342 1612", [2, 50, 23, 61]),
]
_TIED_DISCOUNTED = [
    ("5221 2152, 1342 1522, 1243 1531, 1252 2134", [552, 598, 596, 568]),
    ("4132 3313, 7111 5131, 5131 2413, 1135 2422", [500, 584, 588, 508]),
    ("1423 5212, 4114 2314, 2323 7111, 4222 3133", [587, 553, 574, 523]),
]
# With r = 7 t. Each is its tenths and the time of each action.
_TIED_IN_TIME = [
    ("28 37, 37 19", [[1.6, 0.9], [2.3, 0.6]]),
    ("1261 1126, 2314 3511, 3133 4312, 2116 1234", [[1.8, 2], [2.1, 3], [1.9, 2.8], [1.2, 2.7]]),
]
_NO_RULE = "policy iteration with no rule for ties"


def _tenths(text: str) -> Array:
    """A digit for each outcome, a word for each action, and a comma between states."""
    return [[[int(digit) / 10 for digit in row] for row in own.split()] for own in text.split(",")]


def _tied(tenths: str, values: list[int], rho: float, discount: float) -> planted.Planted:
    """With unit times, so that no narrowing changes a digit."""
    times = [[[1.0] * len(values)] * 2] * len(values)
    plan = Backup(_tenths(tenths), [], times, rho, discount, [*values])
    return planted.averaged(planted.fitted(plan, [[0, 0]] * len(values)))


def _ties() -> Entries:
    for number, (tenths, values) in enumerate(_TIED, start=1):
        yield f"ties-{number}", _NO_RULE, planted.as_solve(_tied(tenths, values, 70, 1))
    for tenths, durations in _TIED_IN_TIME:
        size = len(durations)
        times = [[[float(time)] * size for time in own] for own in durations]
        plan = planted.fitted(Backup(_tenths(tenths), [], times, 7, 1, [0] * size), [[0, 0]] * size)
        yield f"ties-in-time-{size}", _NO_RULE, planted.as_solve(plan)
    for number, (tenths, values) in enumerate(_TIED_DISCOUNTED, start=1):
        yield f"ties-{number}", _NO_RULE, planted.as_discounted(_tied(tenths, values, 0, 0.9))


def _lures() -> Entries:
    climb = [0.125, 0.875]
    fall = [0.875, 0.125]
    for nines, lure in zip((2, 4, 6, 7), planted.LURES, strict=True):
        plan = planted.luring(lure, 5, [0, 1], [[fall, climb], [climb, fall]])
        aim = f"λ = 0.{'9' * nines} in place of the average reward"
        yield f"lure-{nines}", aim, planted.as_solve(plan)


def _near_ties(discount: float) -> Iterator[tuple[str, planted.Planted]]:
    """Each model twice, once on either side of the tie, so that an error of any sign shows."""
    draw = Random(0).random

    def distribution() -> list[float]:
        first = 0.2 + 0.2 * draw()
        second = 0.2 + 0.2 * draw()
        return [first, second, 1 - first - second]

    probabilities = [[distribution(), distribution()] for _ in range(3)]
    uneven = [[[0.5 + 2 * draw() for _ in row] for row in own] for own in probabilities]
    values = [-20 * draw(), 5 * draw(), 20 + draw()]
    for name, times in ("timed", uneven), ("untimed", [[[1.0] * 3] * 2] * 3):
        plan = Backup(probabilities, [], times, 7 + draw(), discount, values)
        for best, regrets in enumerate([[0, 4e-6], [4e-6, 0]]):
            yield f"near-tie-{name}-{best}", planted.averaged(planted.fitted(plan, [regrets] * 3))


def solvers() -> Entries:
    yield "equation-1", "time left out of the bracket", Backup(*CASE_9, 2, 1, [5, -3])
    yield "equation-2", "λ in the wrong place", Backup(*CASE_9, 2, 0.9, [5, -3])
    yield "negative", "a padded action worth 0", Backup(*UNEVEN, 50, 0.5, [-1, -2, -3])
    yield "case-9", "reward per step, or a mean of ratios", Evaluate(*CASE_9, [0, 1])
    yield "uneven", "the transition matrix transposed", Evaluate(*UNEVEN, [2, 0, 1])
    yield "periodic", "powers of P that never settle", Evaluate(*PERIODIC, [0, 0])
    yield "transient", "a transient state given weight", Evaluate(*FIRST_IMPOSSIBLE, [0, 0])
    yield "split", "one gain for several recurrent classes", Evaluate(*SPLIT, [0, 0, 0])
    yield "case-9", "times ignored", Solve(*CASE_9)
    yield "case-4", "a short-sighted policy", Solve(*CASE_4)
    yield "case-1", "a policy not improved to the end", Solve(*CASE_1)
    yield "far-sighted", "λ = 0.99 in place of the average reward", Solve(*FAR_SIGHTED)
    yield "uneven", "action sets padded", Solve(*UNEVEN)
    yield "periodic", "value iteration that never settles", Solve(*PERIODIC)
    yield "tied-loop", "a right gain with a wrong policy", Solve(*TIED_LOOP)
    yield "split", "one gain for several recurrent classes", Solve(*SPLIT)
    aim = "a transient state's gain weighted by time, or by its first move alone"
    yield "lingering", aim, Solve(*LINGERING)
    yield "lingering", aim, Evaluate(*LINGERING, [0, 0, 0, 1])
    yield "tempting", "the bias improved over actions that lose gain", Solve(*TEMPTING)
    yield "patient", "the largest reward taken", Solve(*PATIENT)
    yield "case-9", "times ignored, or λ in the wrong place", SolveDiscounted(*CASE_9, 2, 0.9)
    yield "uneven", "a padded action worth 0", SolveDiscounted(*UNEVEN, 50, 0.5)
    yield "patient", "the largest reward taken", SolveDiscounted(*PATIENT, 0, 0.9)
    yield "impatient", "the best average reward sought", SolveDiscounted(*PATIENT, 0, 0.25)
    yield "myopic", "a division by λ", SolveDiscounted(*CASE_9, 2, 0)
    yield "periodic", "too few sweeps", SolveDiscounted(*PERIODIC, 1, 0.99)
    yield from _ties()
    yield from _lures()
    coarse = "numbers held with too few digits"
    for name, plan in _near_ties(1):
        yield name, coarse, planted.as_solve(plan)
    for name, plan in _near_ties(0.8123456789):
        yield name, coarse, planted.as_discounted(plan)
    timed = dict(_near_ties(0.8123456789))["near-tie-timed-0"]
    yield "all-digits", coarse, timed
    yield "all-digits", coarse, Evaluate(timed.probabilities, timed.rewards, timed.times, [1, 0, 1])
    valid = ValidateModel([[[0.5, 0.5]], [[0, 1]]], [[[1, 2]], [[0, 3]]], [[[1, 1]], [[1, 2]]], 0.9)
    yield "valid", "everything refused", valid
    for name, aim, row in [
        ("rounded", "a sum compared with 1 exactly", [0.333333333333, 0.666666666666]),
        ("short", "a row that sums to 0.99 accepted", [0.5, 0.49]),
        ("just-short", "a row that sums to 1 - 2e-6 accepted", [0.5, 0.499998]),
        ("negative", "only the sum checked", [1.5, -0.5]),
    ]:
        yield name, aim, replace(valid, probabilities=[[row], [[0, 1]]])
    yield "no-time", "a time of 0 accepted", replace(valid, times=[[[1, 0]], [[1, 2]]])
    aim = "the time of an impossible transition refused"
    yield "unused-time", aim, replace(valid, times=[[[1, 1]], [[0, 2]]])
    yield "unused-negative-time", aim, replace(valid, times=[[[1, 1]], [[-1, 2]]])
    yield "brief", "times rounded", replace(valid, times=[[[1, 1e-6]], [[1, 2]]])
    yield "patient", "λ rounded", replace(valid, discount=0.999999)
    yield "no-action", "a dead end accepted", ValidateModel([[]], [[]], [[]], 0.9)
    yield "undiscounted", "λ = 1 accepted", replace(valid, discount=1)
