"""The MODEL and FARES arguments."""

import argparse
import re
from collections.abc import Callable

from smdp_ref.formats.model_csv import read_model
from smdp_ref.paper.errors import InvalidParameterError
from smdp_ref.paper.model import SMDP
from smdp_ref.paper.published import small_case

__all__ = ["FARES_HELP", "add_encoding", "add_model", "load_model"]

FARES_HELP = (
    "a CSV file with the columns fare and mean_demand, and optionally sd, cancel_probability and "
    "cancel_penalty"
)


def add_encoding(parser: argparse.ArgumentParser) -> None:
    """--encoding."""
    parser.add_argument(
        "--encoding", metavar="NAME", help="the file's code page, such as cp1251 (default: detect)"
    )


def add_model(parser: argparse.ArgumentParser) -> None:
    """MODEL and --encoding."""
    parser.add_argument(
        "model", metavar="MODEL",
        help="a CSV file with the columns state, action, next_state, probability, reward and "
        "optionally time; or one of the paper's, case:1 to case:10",
    )  # fmt: skip
    add_encoding(parser)


def load_model(
    options: argparse.Namespace, check_size: Callable[[int], None] | None = None
) -> SMDP:
    """The model that the arguments name."""
    if not options.model.lower().startswith("case:"):
        return read_model(options.model, options.encoding, check_size=check_size)
    if not re.fullmatch(r"[0-9]{1,9}", number := options.model[len("case:") :]):
        raise InvalidParameterError(f"the paper's cases are 1 to 10, not {number!r}", number)
    return small_case(int(number))
