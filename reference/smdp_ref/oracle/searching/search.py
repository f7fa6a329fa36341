"""Put generated inputs to an adapter, and have Hypothesis shrink one that fails."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from random import Random
from typing import TYPE_CHECKING

import hypothesis
import msgspec
from hypothesis.errors import NoSuchExample
from hypothesis.strategies import SearchStrategy

from smdp_ref.oracle.adapters.adapter import AdapterError
from smdp_ref.oracle.inputs import CALLS
from smdp_ref.oracle.judging import Failure, Outcome, Trial, Verdict, until_failure
from smdp_ref.oracle.operations.base import Call
from smdp_ref.oracle.reports.causes import smallest_leading

if TYPE_CHECKING:  # It may fail to load, with a new version of Hypothesis.
    from smdp_ref.oracle.searching.exploring import Choices

__all__ = ["search"]

SHRINK_SECONDS = 4.0
_TRIES_EACH = 4
"""A repeated input does not count, so more may have to be drawn."""

_FALLBACK_NOTICE = (
    f"smdp-ref cannot seed Hypothesis {hypothesis.__version__} in its usual way. The check is "
    "still valid, but a seed may give other inputs than elsewhere, and failures are not shrunk."
)


class Search:
    """For one operation."""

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
        self._drawn: dict[bytes, tuple[Trial, Choices]] = {}
        # Hypothesis needs the same verdict twice, even from an adapter that wavers.
        self._seen: dict[bytes, Sequence[Verdict]] = {}

    def survey(self) -> list[Verdict]:
        """The verdict on every input, whether or not an earlier one failed."""
        try:
            self._draw()
        except Exception:
            self.notices.add(_FALLBACK_NOTICE)
            self._draw_in_a_test()
        return [verdict for trial, _ in self._drawn.values() for verdict in self._verdicts(trial)]

    def _is_last(self, trial: Trial, choices: "Choices" = ()) -> bool:
        self._drawn.setdefault(msgspec.json.encode(trial), (trial, choices))
        return len(self._drawn) >= self._examples

    def _draw(self) -> None:
        from smdp_ref.oracle.searching.exploring import inputs

        for trial, choices in inputs(self._trials, self._seed, _TRIES_EACH * self._examples):
            if self._is_last(trial, choices):
                break

    def _draw_in_a_test(self) -> None:
        """With nothing but Hypothesis's public functions."""
        chosen = hypothesis.settings(
            max_examples=_TRIES_EACH * self._examples,
            database=None,
            phases=[hypothesis.Phase.generate],
        )
        try:
            with suppress(NoSuchExample):
                hypothesis.find(
                    self._trials, self._is_last, settings=chosen, random=Random(self._seed)
                )
        except Exception as fault:
            # An AssertionError from in here would look like a failed check.
            message = "the search for inputs broke. That is a fault in smdp-ref, not in your code"
            raise RuntimeError(message) from fault

    def shrink(self, first: Failure) -> Failure:
        """A small failure with the same cause as this one, which the survey found."""
        smallest = first
        deadline = time.monotonic() + SHRINK_SECONDS

        def fails_alike(trial: Trial) -> bool | None:
            nonlocal smallest
            if time.monotonic() > deadline:
                return None
            last = self._verdicts(trial)[-1]
            if not isinstance(last, Failure):
                return False
            if last.equation != first.equation or bool(last.slip) != bool(first.slip):
                return False
            smallest = last
            return True

        [choices] = [own for key, (_, own) in self._drawn.items() if self._seen[key][-1] is first]
        try:
            from smdp_ref.oracle.searching.exploring import shrink

            shrink(self._trials, choices, fails_alike)
        except AdapterError:
            raise
        except Exception:
            self.notices.add(_FALLBACK_NOTICE)
        return smallest

    def _verdicts(self, trial: Trial) -> Sequence[Verdict]:
        key = msgspec.json.encode(trial)
        if key not in self._seen:
            self._seen[key] = self._judge(trial)
        return self._seen[key]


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
