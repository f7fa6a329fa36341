"""Hypothesis looks for a failing input, and shrinks it."""

import random
import time
from collections.abc import Callable, Sequence
from contextlib import suppress

import msgspec
from hypothesis import HealthCheck, Phase, Verbosity, find, settings
from hypothesis.errors import NoSuchExample

from smdp_ref.oracle.adapter import AdapterError
from smdp_ref.oracle.inputs import CALLS
from smdp_ref.oracle.judging import Failure, Outcome
from smdp_ref.oracle.operations.base import Call

__all__ = ["search"]

SHRINK_SECONDS = 4.0


class _Stop(BaseException):
    """Leaves Hypothesis at once; it would try to shrink an ordinary exception."""


class _Search:
    def __init__(self, judge: Callable[[Call], Outcome | Failure]) -> None:
        self.outcomes: list[Outcome] = []
        self.smallest: Failure | None = None
        self.broken: AdapterError | None = None
        self._judge = judge
        self._deadline = 0.0
        # Hypothesis needs the same verdict twice, even from an adapter that wavers.
        self._seen: dict[bytes, Failure | None] = {}

    def fails(self, calls: Sequence[Call]) -> bool:
        if self.smallest and time.monotonic() > self._deadline:
            raise _Stop
        key = msgspec.json.encode(calls)
        if key not in self._seen:
            self._seen[key] = self._first_failure(calls)
        if failure := self._seen[key]:
            if self.smallest is None:
                self._deadline = time.monotonic() + SHRINK_SECONDS
            self.smallest = failure
        return failure is not None

    def _first_failure(self, calls: Sequence[Call]) -> Failure | None:
        for call in calls:
            try:
                verdict = self._judge(call)
            except AdapterError as error:
                self.broken = error
                raise _Stop from None
            if isinstance(verdict, Failure):
                return verdict
            if self.smallest is None:
                self.outcomes.append(verdict)
        return None


def search(
    operation: str, judge: Callable[[Call], Outcome | Failure], examples: int, seed: int
) -> tuple[list[Outcome], Failure | None]:
    """The outcomes up to the first failure, and the smallest failure that shrinking reached."""
    state = _Search(judge)
    chosen = settings(
        max_examples=examples,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate, Phase.shrink],
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    generator = random.Random(f"{seed}/{operation}")
    with suppress(NoSuchExample, _Stop):
        find(CALLS[operation], state.fails, settings=chosen, random=generator)
    if state.broken:
        raise state.broken
    return state.outcomes, state.smallest
