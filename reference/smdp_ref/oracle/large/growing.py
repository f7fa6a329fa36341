"""Take a family through its sizes, and find the one at which an adapter first goes wrong."""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from smdp_ref.oracle.adapters.adapter import AdapterError
from smdp_ref.oracle.judging import SHRINK_SECONDS, Failure, Judge, Outcome
from smdp_ref.oracle.large.family import Family
from smdp_ref.oracle.operations.base import BorderlineError
from smdp_ref.oracle.rounding import FLOAT32


@dataclass
class Reach:
    """How far a family got. Only some of the sizes below `agrees_up_to` were tried."""

    what: str
    agrees_up_to: int | None = None
    differs_at: int | None = None
    breaks_at: int | None = None
    unchecked_from: int | None = None
    """From here on, every case was unsupported or set aside."""


@dataclass(frozen=True)
class Growth:
    """`restart` brings back an adapter that has broken."""

    judge: Judge
    seed: int
    restart: Callable[[], object] | None

    def _attempt(
        self, family: Family, size: int, outcomes: Counter[Outcome]
    ) -> Failure | AdapterError | bool:
        """What went wrong; or else, whether anything passed."""
        random = Random(f"{self.seed}/{family.what.name}/{size}")
        before = outcomes[Outcome.PASSED]
        try:
            calls = family.build(size, random, self.judge.profile)
        except BorderlineError:
            outcomes[Outcome.SET_ASIDE] += 1
            return False
        for call in calls:
            try:
                verdict = self.judge.judge(call, keeping=family.what)
            except AdapterError as error:
                return error
            if isinstance(verdict, Failure):
                return verdict
            outcomes[verdict] += 1
        return outcomes[Outcome.PASSED] > before

    def climb(self, family: Family, reach: Reach, outcomes: Counter[Outcome]) -> Failure | None:
        """Fill in `reach` and `outcomes`, and give the smallest failure."""
        most = family.most_in_float32 if self.judge.profile == FLOAT32 else None
        for size in (size for size in family.sizes if size <= (most or size)):
            found = self._attempt(family, size, outcomes)
            if not isinstance(found, bool):
                return self._shrink(family, reach, size, found)
            if found:
                reach.agrees_up_to, reach.unchecked_from = size, None
            else:
                reach.unchecked_from = reach.unchecked_from or size
        return None

    def _shrink(
        self, family: Family, reach: Reach, size: int, worst: Failure | AdapterError
    ) -> Failure:
        deadline, culprit = time.monotonic() + SHRINK_SECONDS, self.judge.current
        found: Failure | AdapterError | bool = worst
        while True:
            if isinstance(found, AdapterError):
                if self.restart is None or time.monotonic() > deadline:
                    break
                self.restart()
            agreed = reach.agrees_up_to or family.sizes[0] - 1
            if agreed + 1 >= size or time.monotonic() > deadline:
                break
            found = self._attempt(family, middle := (agreed + size) // 2, Counter())
            if found is False:
                break
            if found is True:
                reach.agrees_up_to = middle
            else:
                size, worst, culprit = middle, found, self.judge.current
        if isinstance(worst, AdapterError):
            reach.breaks_at, self.judge.current = size, culprit
            raise worst
        reach.differs_at = size
        return worst if time.monotonic() > deadline else self.judge.first_wrong_step(worst)
