"""Examples whose answers come from outside the project. Each gain is also Storm's exact result."""

from fractions import Fraction as F
from typing import NamedTuple

from smdp_ref.paper.fares import FareClass
from smdp_ref.paper.model import SMDP


class KnownModel(NamedTuple):
    # state -> action -> next state -> (probability, reward, time)
    table: dict
    gain: list
    policy: dict

    @property
    def model(self):
        states = list(self.table)
        rows = [
            [[(states.index(j), *cells) for j, cells in row.items()] for row in actions.values()]
            for actions in self.table.values()
        ]
        return SMDP(rows, states, [list(actions) for actions in self.table.values()])

    @property
    def csv(self):
        return "state,action,next_state,probability,reward,time\n" + "".join(
            f"{state},{action},{j},{p},{r},{t}\n"
            for state, actions in self.table.items()
            for action, row in actions.items()
            for j, (p, r, t) in row.items()
        )


def towns(sixteenths, rewards):
    return {j: (p / 16, r, 1) for j, p, r in zip("ABC", sixteenths, rewards, strict=True) if p}


def move(probabilities, reward=0, time=1):
    return {str(j): (p, reward, time) for j, p in probabilities.items()}


TINY = F(1, 10**17)

MODELS = {
    # Howard, Dynamic Programming and Markov Processes, 1960
    "taxicab": KnownModel(
        {
            "A": {
                "cruise": towns((8, 4, 4), (10, 4, 8)),
                "stand": towns((1, 12, 3), (8, 2, 4)),
                "radio": towns((4, 2, 10), (4, 6, 4)),
            },
            "B": {"cruise": towns((8, 0, 8), (14, 0, 18)), "stand": towns((1, 14, 1), (8, 16, 8))},
            "C": {
                "cruise": towns((4, 4, 8), (10, 2, 8)),
                "stand": towns((2, 12, 2), (6, 4, 2)),
                "radio": towns((12, 1, 3), (4, 0, 8)),
            },
        },
        [F(1588, 119)] * 3,
        {"A": "stand", "B": "stand", "C": "stand"},
    ),
    # Tijms 2003, Example 6.1.1, as in the tests of the R package MDP2
    "maintenance": KnownModel(
        {
            "1": {"run": move({1: 0.9, 2: 0.1})},
            "2": {"run": move({2: 0.8, 3: 0.1, 4: 0.05, 5: 0.05}), "repair": move({1: 1}, -7)},
            "3": {"run": move({3: 0.7, 4: 0.1, 5: 0.2}), "repair": move({1: 1}, -7)},
            "4": {"run": move({4: 0.5, 5: 0.5}), "repair": move({1: 1}, -5)},
            "5": {"repair": move({1: 1}, -10, 2)},
        },
        [F(-95, 219)] * 5,
        {"1": "run", "2": "run", "3": "run", "4": "repair", "5": "repair"},
    ),
    # Puterman, Markov Decision Processes, Example 9.1.1, as in msdm's tests
    "multichain": KnownModel(
        {
            "1": {"stay": move({1: 1}, 3), "move": move({2: 1}, 1)},
            "2": {"stay": move({2: 1}, 0), "move": move({3: 1}, 1)},
            "3": {"stay": move({3: 1}, 2)},
        },
        [3, 2, 2],
        {"1": "stay", "2": "move", "3": "stay"},
    ),
    # Relative value iteration never settles here.
    "periodic": KnownModel(
        {"1": {"go": move({2: 1}, 1)}, "2": {"go": move({1: 1}, 3)}}, [2, 2], {"1": "go", "2": "go"}
    ),
    # Invites a right gain with a wrong policy, or cycling on the tie.
    "tied-loop": KnownModel(
        {
            "1": {"wait": move({1: 1}), "go": move({2: 1})},
            "2": {"stay": move({2: 1}, 1), "stay too": move({2: 1}, 2, 2)},
        },
        [1, 1],
        {"1": "go", "2": "stay"},
    ),
    # In floats 1 - 1e-17 is 1, and the stationary law (2/3, 1/3) is lost.
    "nearly-split": KnownModel(
        {
            "1": {"go": move({1: 1 - TINY, 2: 1e-17}, 3)},
            "2": {"go": move({1: 2e-17, 2: 1 - 2 * TINY}, 0)},
        },
        [2, 2],
        {"1": "go", "2": "go"},
    ),
    # Erratum 7
    "second-rest-point": KnownModel(
        {
            "1": {"1": move({1: 0.7, 2: 0.3}, 5, 1), "2": move({1: 0.8, 2: 0.2}, 2, 3)},
            "2": {"1": move({1: 0.2, 2: 0.8}, 6, 5), "2": move({1: 0.8, 2: 0.2}, 2, 6)},
        },
        [F(23, 13)] * 2,
        {"1": "1", "2": "2"},
    ),
}


class KnownFares(NamedTuple):
    header: str
    rows: list
    capacity: int
    levels: list
    decimals: int
    limits: list | None

    @property
    def classes(self):
        names = self.header.split(",")
        return tuple(FareClass(**dict(zip(names, row, strict=True))) for row in sorted(self.rows))

    @property
    def csv(self):
        return "\n".join([self.header, *(",".join(map(str, row)) for row in self.rows)]) + "\n"


NORMAL = "fare,mean_demand,sd"

FARES = {
    # Talluri and van Ryzin, The Theory and Practice of Revenue Management; levels as in revmng
    "textbook": KnownFares(
        NORMAL,
        [(1050, 17.3, 5.8), (567, 45.1, 15), (534, 39.6, 13.2), (520, 34, 11.3)],
        100, [83.1548, 50.9442, 16.7175], 4, [17, 50, 84, 100],
    ),
    # Fiig et al. 2010, as in RevPy's tests
    "six-normal": KnownFares(
        NORMAL,
        [(1200, 31.2, 11.2), (1000, 10.9, 6.6), (800, 14.8, 7.7),
         (600, 19.9, 8.9), (400, 26.9, 10.4), (200, 36.3, 12)],
        100, [117, 80, 54, 35, 20], 0, None,
    ),
    # Lawhead and Gosavi 2019, four fares, case 2; the levels are 129 less the limits
    "overbooked": KnownFares(
        "fare,mean_demand,cancel_probability,cancel_penalty",
        [(80, 84, 0.1, 70), (200, 35, 0.2, 50), (400, 12.6, 0.2, 30), (500, 8.4, 0.4, 10)],
        100, [60, 21, 6], 0, [69, 108, 123, 129],
    ),
    "not-monotone": KnownFares(
        NORMAL, [(200, 10, 2), (150, 5, 10), (149, 50, 7)], 50, [8.65, 8.65], 2, [42, 42, 50]
    ),
    "nothing-protected": KnownFares(NORMAL, [(101, 1, 1), (100, 50, 7)], 50, [0], 9, [50, 50]),
}  # fmt: skip
