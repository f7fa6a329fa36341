"""Plain text for the terminal."""

import logging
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
        self._start = self._last = time.monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        if (now := time.monotonic()) - self._last >= _QUIET_SECONDS:
            self._last = now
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
