"""An airline critic that shares no code with the reference, and logs itself in several ways."""

import math
import random
from collections import defaultdict
from dataclasses import dataclass

from smdp_ref import FareClass

CANCELLING, PENALTIES = (0.2, 0.3, 0.4), (20, 30, 10)
CAPACITY, BUMP, HORIZON = 8, 300, 50


@dataclass
class Critic:
    slip: str = ""
    fares: tuple = (100, 175, 250)
    demands: tuple = (9, 4, 3)
    divisor: float = 300
    timing: str = "booking"
    schedule: str = "paper"
    looks_ahead: bool = False
    number: type = float
    grid: float = 0
    """Times are multiples of this, so that they can tie."""
    seed: int = 0

    def __post_init__(self):
        self.draw = random.Random(self.seed).random
        zero = self.number(0)
        self.p, self.v = defaultdict(lambda: [zero, zero]), defaultdict(lambda: zero)
        self.k, self.earned, self.spent, self.rho = 0, zero, zero, zero

    def classes(self):
        rows = zip(self.fares, self.demands, CANCELLING, PENALTIES, strict=True)
        return [FareClass(fare, demand, None, q, penalty) for fare, demand, q, penalty in rows]

    def header(self):
        flight = {"capacity": CAPACITY, "bump_penalty": BUMP, "horizon": HORIZON}
        return {"format_version": 2, "kind": "flights", **flight, "divisor": self.divisor}

    def tables(self):
        size = 1 + max((index for _, index in self.p), default=0)
        states = [[(c, index) for index in range(size)] for c in range(3)]
        return {
            "k": self.k,
            "preferences": [[[*self.p.get(state, [])] for state in row] for row in states],
            "values": [[self.v.get(state, 0) for state in row] for row in states],
            "total_reward": self.earned,
            "total_time": self.spent,
            "rho": self.rho,
        }

    def customers(self):
        """Each has an arrival, a class, a cancellation and the draw for the action."""
        found, clock, total = [], 0.0, sum(self.demands)
        while (clock := clock - math.log(1 - (gap := self.draw())) * HORIZON / total) < HORIZON:
            which, cancels, own = self.draw(), self.draw(), self.draw()
            c = sum(which * total >= sum(self.demands[: n + 1]) for n in range(2))
            when = clock + self.draw() * (HORIZON - clock) if cancels < CANCELLING[c] else math.inf
            draws = {"class's draw": which, "gap's draw": gap, "cancelling draw": cancels}
            draws["low draws"] = own / 2
            found.append((self.time(clock), c, self.time(when), draws.get(self.slip, own)))
        return found

    def time(self, exact):
        return self.number(exact - exact % self.grid if self.grid and exact < math.inf else exact)

    def state(self, c, held):
        worth = sum((self.number(self.fares[each]) for _, each in held), self.number(0))
        worth = self.worth if self.slip == "keeps a running sum" and held else worth
        index = worth / self.number(self.divisor)
        wrong = {"nearest": round(index), "few indices": min(int(index), 3)}
        wrong["whole PI is one short"] = max(math.ceil(index) - 1, 0)
        shares = [self.number(fare) / self.number(self.divisor) for fare in self.fares]
        counts = [sum(each == n for _, each in held) for n in range(3)]
        wrong["divides each fare"] = int(sum(x * y for x, y in zip(shares, counts, strict=True)))
        wrong["multiplies by 1 / D"] = int(worth * (self.number(1) / self.number(self.divisor)))
        return c, wrong.get(self.slip, int(index))

    def cancel_until(self, time, held):
        money = 0
        for booking in sorted(held):
            if booking[0] < time or (booking[0] == time and self.slip != "late ties"):
                money += PENALTIES[booking[1]] - self.number(self.fares[booking[1]])
                money += BUMP * (self.timing == "booking" and len(held) > CAPACITY)
                held.remove(booking)
                self.worth -= self.number(self.fares[booking[1]])
        return money

    def sizes(self, k):
        if self.schedule == "logged":
            return [self.number(size) for size in (0.003, 1 / (k + 20), 1 / (k + 50))]
        n = max(k, 2) if self.slip == "from two" else k + 1
        return [self.number(0.01 * math.log(n) ** power / n) for power in (1, 0, -1)]

    def update(self, i, a, r, t, j):
        self.k += 1
        alpha, beta, gamma = self.sizes(self.k)
        r, t, discount = self.number(r), self.number(t), self.number(self.slip == "no λ" or 0.9)
        f = r - self.rho * t + discount * self.v[j] - self.v[i]
        self.p[i][a] = self.number(min(max(self.p[i][a] + alpha * f, -2), 2))
        self.v[i] += beta * f
        self.earned += r
        self.spent += t
        self.rho += gamma * (self.earned / self.spent - self.rho) if self.spent else 0

    def sell(self, customers, decide):
        """Yields each step but the last. `sold` then has the flight's line, and that step."""
        held, actions, revenue, last = [], [], 0, None
        self.worth = self.number(0)
        for n, (arrival, c, when, draw) in enumerate(customers):
            i = self.state(c, held)
            actions.append(a := decide(i, draw))
            r = 0
            if a == 0:
                held.append((when, c))
                r = self.number(self.fares[c])
                self.worth += r
                r -= BUMP * (self.timing == "booking" and len(held) > CAPACITY)
            is_last = n + 1 == len(customers)
            until = self.number(HORIZON) if is_last else customers[n + 1][0]
            r += self.cancel_until(until, held)
            if is_last:
                r -= BUMP * (self.timing == "departure") * max(len(held) - CAPACITY, 0)
                last = [i, a, r, until - arrival]
            else:
                yield i, a, r, until - arrival, self.state(customers[n + 1][1], held)
            revenue += r
        arrivals, classes, times = ([each[n] for each in customers] for n in range(3))
        times = [None if each == math.inf else each for each in times]
        lists = {"arrivals": arrivals, "classes": classes, "cancellations": times}
        self.sold = {**lists, "actions": actions, "revenue": revenue}, last

    def explore(self, i, draw):
        temperature = 1.5 if self.slip == "temperature" else 1
        return int(draw >= 1 / (1 + math.exp((self.p[i][1] - self.p[i][0]) / temperature)))

    def learn(self, flights, every):
        """The log, with tables after `every` flights."""
        terms = {"timing": self.timing, "discount": 0.9, "bound": 2, "schedule": self.schedule}
        yield self.header() | terms
        yield self.tables()
        coming, waiting, decisions = [self.customers()], None, 0
        for flight in range(1, flights + 1):
            while not any(coming[1:]):
                coming.append(self.customers())
            customers = coming.pop(0)
            if waiting and customers:
                self.finish(waiting, [customers])
            elif waiting and self.slip != "empty flights take no time":
                waiting[3] += HORIZON
            for step in self.sell(customers, self.explore):
                self.update(*step)
            line, last = self.sold
            waiting = last or waiting
            if self.looks_ahead and waiting:
                waiting = self.finish(waiting, coming)
            if self.schedule == "logged":
                sizes = [self.sizes(decisions + n + 1) for n in range(len(customers))]
                line |= {x: [y[n] for y in sizes] for n, x in enumerate(["alpha", "beta", "gamma"])}
            yield {"k": decisions, **line}
            extra = self.slip == "a departure counts"
            decisions += len(customers) + extra
            self.k += extra
            if flight % every == 0:
                yield self.tables()

    def finish(self, waiting, coming):
        i, a, r, t = waiting
        empty = next(n for n, each in enumerate(coming) if each)
        arrival, c, *_ = coming[empty][0]
        self.update(i, a, r, t + empty * HORIZON + arrival, (c, 0))

    def frozen(self, flights):
        """The log of the policy that it has learned so far."""

        def decide(i, draw):
            accept, deny = self.p.get(i, [0, 0])
            if self.slip == "explores":
                return self.explore(i, draw)
            return int(deny >= accept if self.slip == "ties deny" else deny > accept)

        yield self.header() | {"preferences": self.tables()["preferences"]}
        for _ in range(flights):
            list(self.sell(self.customers(), decide))
            yield self.sold[0]
