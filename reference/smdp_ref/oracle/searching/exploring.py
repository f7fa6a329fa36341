"""Draw inputs from Hypothesis's strategies, and shrink one, without running a Hypothesis test.

A test reseeds the global generators of the whole process, refuses to run inside another test, and
keeps a cache in the working folder. The user's code must meet none of that, in any of its threads.
So this module drives Hypothesis's internals, which any new version may change.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from random import Random
from typing import TypeAlias, TypeVar

from hypothesis import HealthCheck, Phase, Verbosity, settings
from hypothesis.control import BuildContext
from hypothesis.errors import StopTest
from hypothesis.internal.conjecture.choice import ChoiceT
from hypothesis.internal.conjecture.data import ConjectureData, ConjectureResult, Status
from hypothesis.internal.conjecture.engine import ConjectureRunner, RunIsComplete
from hypothesis.internal.escalation import InterestingOrigin
from hypothesis.strategies import SearchStrategy

from smdp_ref.oracle.searching.seeded import SeededProvider, SimplestProvider

T = TypeVar("T")
Choices: TypeAlias = Sequence[ChoiceT]
"""What an input was drawn from. Hypothesis shrinks these."""


def _drawn(strategy: SearchStrategy[T], data: ConjectureData) -> T:
    with BuildContext(data, wrapped_test=_drawn):
        return data.draw(strategy)


def inputs(strategy: SearchStrategy[T], seed: str, tries: int) -> Iterator[tuple[T, Choices]]:
    """The simplest input, and then random ones. The same `seed` gives the same inputs."""
    seeded = SeededProvider(Random(seed))
    for attempt in range(tries):
        data = ConjectureData(random=None, provider=seeded if attempt else SimplestProvider(None))
        with suppress(StopTest):  # A filter has refused this one.
            yield _drawn(strategy, data), data.choices


def shrink(
    strategy: SearchStrategy[T], choices: Choices, is_wanted: Callable[[T], bool | None]
) -> None:
    """Offer ever simpler inputs. True has that one shrunk further, and None ends the search."""
    users_limit = sys.getrecursionlimit()

    def offer(data: ConjectureData) -> None:
        value = _drawn(strategy, data)
        own_limit = sys.getrecursionlimit()
        sys.setrecursionlimit(users_limit)
        try:
            answer = is_wanted(value)
        finally:
            sys.setrecursionlimit(own_limit)
        if answer is None:
            raise RunIsComplete
        if answer:
            data.mark_interesting(InterestingOrigin.from_exception(AssertionError()))

    chosen = settings(
        backend="hypothesis",
        database=None,
        phases=[Phase.shrink],
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    runner = ConjectureRunner(offer, settings=chosen, random=Random(0))
    runner.provider = SeededProvider(Random(0))
    with suppress(RunIsComplete):
        first = runner.cached_test_function(choices)
        assert isinstance(first, ConjectureResult)
        runner.shrink(first, lambda result: result.status is Status.INTERESTING)
