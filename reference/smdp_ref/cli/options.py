"""Options that several commands share."""

import argparse
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from smdp_ref.paper.simulator import PenaltyTiming

__all__ = [
    "add_plot",
    "add_seed",
    "add_timing",
    "add_workers",
    "real_number",
    "suffixed",
    "whole_number",
]


_Number = TypeVar("_Number", int, float)


def _in_range(
    read: Callable[[str], _Number], least: float, most: float, wanted: str
) -> Callable[[str], _Number]:
    def parse(text: str) -> _Number:
        with suppress(ValueError):
            if least <= (number := read(text)) <= most:
                return number
        raise argparse.ArgumentTypeError(f"{text!r} is not {wanted}")

    return parse


def whole_number(least: int, most: int = 10**18) -> Callable[[str], int]:
    """An argument type for a whole number in a range."""
    return _in_range(int, least, most, f"a whole number from {least} to {most:,}")


def real_number(least: float, most: float) -> Callable[[str], float]:
    """An argument type for a number in a range."""
    return _in_range(float, least, most, f"a number from {least:g} to {most:g}")


def add_seed(parser: argparse.ArgumentParser) -> None:
    """--seed."""
    parser.add_argument(
        "--seed", type=whole_number(0), default=0, metavar="S", help="fixes the output (default 0)"
    )


def suffixed(suffix: str) -> Callable[[str], Path]:
    """An argument type for a file to write. It keeps a slip from overwriting the input file."""

    def parse(text: str) -> Path:
        if not text.lower().endswith(suffix):
            raise argparse.ArgumentTypeError(f"{text!r} must end in {suffix}")
        return Path(text)

    return parse


def add_plot(parser: argparse.ArgumentParser, subject: str) -> None:
    """--plot."""
    parser.add_argument("--plot", type=suffixed(".png"), metavar="FILE.png", help=f"draw {subject}")


def add_workers(parser: argparse.ArgumentParser) -> None:
    """--workers."""
    parser.add_argument(
        "--workers", type=whole_number(1, 256), metavar="N", help="processes (default: all cores)"
    )


def add_timing(parser: argparse.ArgumentParser) -> None:
    """--penalty-timing."""
    parser.add_argument(
        "--penalty-timing",
        choices=[timing.value for timing in PenaltyTiming],
        default=PenaltyTiming.BOOKING.value,
        help="when a learner is charged the bumping penalty (default booking)",
    )
