"""Put generated inputs to an adapter, and have Hypothesis shrink one that fails."""

import time
from collections.abc import Callable, Sequence
from functools import partial

import msgspec
from hypothesis.strategies import SearchStrategy

from smdp_ref.oracle.inputs import CALLS
from smdp_ref.oracle.judging import Failure, Outcome, Trial, Verdict, until_failure
from smdp_ref.oracle.operations.base import Call
from smdp_ref.oracle.reports.causes import smallest_leading
from smdp_ref.oracle.searching.exploring import Exploration

__all__ = ["search"]

SHRINK_SECONDS = 4.0
_TRIES_EACH = 3
"""A repeated input does not count, so more may have to be drawn."""


class Search:
    """For one operation. `survey` and `shrink` meet the same trials in the same order."""

    def __init__(
        self,
        trials: SearchStrategy[Trial],
        judge: Callable[[Trial], Sequence[Verdict]],
        examples: int,
        seed: str,
    ) -> None:
        self.notices: set[str] = set()
        self._trials = trials
        self._judge = judge
        self._examples = examples
        self._seed = seed
        # Hypothesis needs the same verdict twice, even from an adapter that wavers.
        self._seen: dict[bytes, Sequence[Verdict]] = {}

    def survey(self) -> list[Verdict]:
        """The verdict on every input, whether or not an earlier one failed."""
        trials: dict[bytes, Trial] = {}

        def take(trial: Trial) -> bool | None:
            trials.setdefault(msgspec.json.encode(trial), trial)
            return None if len(trials) >= self._examples else False

        exploration = self._exploration()
        exploration.collect(take)
        if exploration.notice:
            self.notices.add(exploration.notice)
        return [verdict for trial in trials.values() for verdict in self._verdicts(trial)]

    def shrink(self, first: Failure) -> Failure:
        """A small failure with the same cause as this one, which the survey found."""
        smallest = first
        deadline: float | None = None

        def fails_alike(trial: Trial) -> bool | None:
            nonlocal smallest, deadline
            if deadline is not None and time.monotonic() > deadline:
                return None
            last = self._verdicts(trial)[-1]
            if deadline is None:
                # Hypothesis shrinks the first input that we ask for, so pass over those before.
                if last is not first:
                    return False
                deadline = time.monotonic() + SHRINK_SECONDS
            if not isinstance(last, Failure):
                return False
            if last.equation != first.equation or bool(last.slip) != bool(first.slip):
                return False
            smallest = last
            return True

        self._exploration().run(fails_alike)
        return smallest

    def _verdicts(self, trial: Trial) -> Sequence[Verdict]:
        key = msgspec.json.encode(trial)
        if key not in self._seen:
            self._seen[key] = self._judge(trial)
        return self._seen[key]

    def _exploration(self) -> Exploration[Trial]:
        return Exploration(self._trials, self._seed, _TRIES_EACH * self._examples)


def search(
    operation: str, judge: Callable[[Call], Verdict], examples: int, seed: int
) -> tuple[list[Outcome], Failure | None]:
    """The outcomes of the inputs that did not fail, and the smallest failure."""
    judge_in_turn = partial(until_failure, judge)
    searching = Search(CALLS[operation], judge_in_turn, int(examples), f"{seed}/{operation}")
    verdicts = searching.survey()
    outcomes = [each for each in verdicts if isinstance(each, Outcome)]
    failures = [each for each in verdicts if isinstance(each, Failure)]
    if not failures:
        return outcomes, None
    return outcomes, searching.shrink(smallest_leading(failures))
