"""Plain text for the terminal."""

import sys
import unicodedata

__all__ = ["notice", "printable"]

_DIRECTION_CONTROLS = frozenset({"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"})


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
