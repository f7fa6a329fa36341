"""A property that never meets its hard case proves nothing, so each says what it must meet."""

from collections import Counter
from functools import wraps

from hypothesis import is_hypothesis_test, seed, settings

ROUNDS = 5
_seen = Counter()


def reached(**cases):
    """Call once in each example, with whether it is each kind of hard case."""
    _seen.update(name for name, met in cases.items() if met)


def reaches(**shares):
    """Goes above `given`. It needs this share of a round's examples of each kind, or it fails.

    Hypothesis dwells on like examples, so a round can fall short by chance. Then more are run.
    """

    def decorate(test):
        @wraps(test)
        def counted(*arguments, **named):
            _seen.clear()
            needed = {name: share * settings().max_examples for name, share in shares.items()}
            for round_ in range(ROUNDS if is_hypothesis_test(test) else 1):
                (seed(round_)(test) if round_ else test)(*arguments, **named)
                if not (few := [name for name in needed if _seen[name] < needed[name]]):
                    return
            raise AssertionError(f"too few examples were {few}: {dict(_seen)}, not {needed}")

        return counted

    return decorate
