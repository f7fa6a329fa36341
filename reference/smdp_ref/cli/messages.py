"""Plain text for the terminal."""

import logging
import math
import sys
import time
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager

__all__ = ["notice", "printable"]

_DIRECTION_CONTROLS = frozenset({"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"})
_QUIET_SECONDS = 3.0


def _is_control(character: str) -> bool:
    return (
        unicodedata.category(character) in {"Cc", "Cs", "Zl", "Zp"}
        or unicodedata.bidirectional(character) in _DIRECTION_CONTROLS
    )


def printable(text: str) -> str:
    """`text` with its control characters spelled out, so that it cannot drive the terminal."""
    return "".join(ascii(each)[1:-1] if _is_control(each) else each for each in text)


def notice(text: str) -> None:
    """One line on standard error."""
    print(printable(text), file=sys.stderr)


class _Progress(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._start = self.last = time.monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        if (now := time.monotonic()) - self.last >= _QUIET_SECONDS:
            self.last = now
            notice(f"[{now - self._start:.0f} s] {record.getMessage()}")


@contextmanager
def progress_shown() -> Iterator[None]:
    """Show what the package logs of long work, a line every few seconds."""
    log, handler = logging.getLogger("smdp_ref"), _Progress()
    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


@contextmanager
def progress_paused() -> Iterator[None]:
    """While a bar shows the progress. Its time does not count as silence."""
    handlers = logging.getLogger("smdp_ref").handlers
    ours = [handler for handler in handlers if isinstance(handler, _Progress)]
    for handler in ours:
        handler.last = math.inf
    try:
        yield
    finally:
        for handler in ours:
            handler.last = time.monotonic()
