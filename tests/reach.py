"""A property that never meets its hard case proves nothing, so each says what it must meet."""

from collections import Counter
from functools import wraps

_seen = Counter()


def reached(**cases):
    """Call once in each example, with whether it is each kind of hard case."""
    _seen.update(examples=1, **{name: int(bool(met)) for name, met in cases.items()})


def reaches(**shares):
    """Goes above `given`. Fails if a kind of case is less than its share of the examples."""

    def decorate(test):
        @wraps(test)
        def counted(*arguments, **named):
            _seen.clear()
            test(*arguments, **named)
            few = [
                name for name in shares if _seen[name] < shares[name] * max(_seen["examples"], 1)
            ]
            assert not few, f"too few examples were {few}: {dict(_seen)}"

        return counted

    return decorate
