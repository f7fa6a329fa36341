"""Run Hypothesis's search apart from the code that it is searching.

Hypothesis reseeds the global generators before each example, changes the recursion limit, refuses
to run inside another of its tests, and keeps a cache in the working folder. The user's function
must meet none of that. So the search runs in a thread of its own and hands each input over. Only
one of the two threads runs at a time, and each gets its own global state back when its turn comes.
"""

import random
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import Generic, TypeVar

import numpy as np
from hypothesis import HealthCheck, Phase, Verbosity, configuration, find, settings
from hypothesis import __version__ as hypothesis_version
from hypothesis.errors import NoSuchExample
from hypothesis.strategies import SearchStrategy

T = TypeVar("T")

_FALLBACK_NOTICE = (
    f"smdp-ref cannot seed Hypothesis {hypothesis_version} in its usual way. The check is still "
    "valid, but a seed may give other inputs than it does elsewhere."
)


class _GlobalState:
    """What Hypothesis changes for the whole process, as it is now."""

    def __init__(self) -> None:
        self._python = random.getstate()
        self._numpy = np.random.get_state(legacy=False)
        self._recursion_limit = sys.getrecursionlimit()

    def restore(self) -> None:
        random.setstate(self._python)
        np.random.set_state(self._numpy)
        sys.setrecursionlimit(self._recursion_limit)


@contextmanager
def _scratch_home() -> Iterator[None]:
    # Hypothesis can set its folder, but has no public way to read it.
    users_own = vars(configuration).get("__hypothesis_home_directory")
    with tempfile.TemporaryDirectory() as scratch:
        configuration.set_hypothesis_home_dir(scratch)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(users_own)


class _Stop(BaseException):
    """Leaves Hypothesis at once; it would try to shrink an ordinary exception."""


class Exploration(Generic[T]):
    """One search through the inputs of `strategy`. The same `seed` gives the same inputs."""

    def __init__(self, strategy: SearchStrategy[T], seed: str, most_inputs: int) -> None:
        self.notice: str | None = None
        self._strategy = strategy
        self._seed = seed
        self._most_inputs = most_inputs
        self._is_over = False
        self._fault: Exception | None = None
        self._inputs: SimpleQueue[tuple[T] | None] = SimpleQueue()
        """None ends the search, here and in `_answers`."""
        self._answers: SimpleQueue[bool | None] = SimpleQueue()

    def collect(self, take: Callable[[T], bool | None]) -> None:
        """As `run`, for a function of ours that Hypothesis cannot disturb. It needs no turns."""
        self._take_turns(take, lambda _: None)

    def run(self, is_wanted: Callable[[T], bool | None]) -> None:
        """Offer inputs to `is_wanted`. True has that input shrunk, and None ends the search."""
        self._take_turns(self._hand_over, is_wanted)

    def _take_turns(
        self, in_searcher: Callable[[T], bool | None], in_caller: Callable[[T], bool | None]
    ) -> None:
        searcher = threading.Thread(target=self._search, args=(in_searcher,), daemon=True)
        users_state = _GlobalState()
        with _scratch_home():
            searcher.start()
            try:
                while offered := self._inputs.get():
                    searchers_state = _GlobalState()
                    users_state.restore()
                    try:
                        answer = in_caller(offered[0])
                    finally:
                        users_state = _GlobalState()
                        searchers_state.restore()
                    self._answers.put(answer)
            finally:
                self._is_over = True
                self._answers.put(None)
                searcher.join()
                users_state.restore()
        if self._fault:
            # An AssertionError from in here would look like a failed check.
            message = "the search for inputs broke. That is a fault in smdp-ref, not in your code"
            raise RuntimeError(message) from self._fault

    def _hand_over(self, value: T) -> bool | None:
        self._inputs.put((value,))
        return self._answers.get()

    def _search(self, decide: Callable[[T], bool | None]) -> None:
        def condition(value: T) -> bool:
            answer = None if self._is_over else decide(value)
            if answer is None:
                self._is_over = True
                raise _Stop
            return answer

        try:
            self._search_with_either_backend(condition)
        except Exception as fault:
            self._fault = fault
        finally:
            self._inputs.put(None)

    def _search_with_either_backend(self, condition: Callable[[T], bool]) -> None:
        """Our backend rests on Hypothesis's internals, which any new version may change."""
        try:
            from smdp_ref.oracle.searching.seeded import seeded_backend

            with seeded_backend(self._seed) as backend:
                self._find(condition, backend)
        except Exception:
            self._find(condition, "hypothesis")
            self.notice = _FALLBACK_NOTICE

    def _find(self, condition: Callable[[T], bool], backend: str) -> None:
        chosen = settings(
            backend=backend,
            max_examples=self._most_inputs,
            database=None,
            deadline=None,
            phases=[Phase.generate, Phase.shrink],
            suppress_health_check=list(HealthCheck),
            verbosity=Verbosity.quiet,
        )
        with suppress(NoSuchExample, _Stop):
            find(self._strategy, condition, settings=chosen, random=random.Random(self._seed))
