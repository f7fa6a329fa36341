"""The MODEL and FARES arguments."""

import argparse
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from smdp_ref import routes
from smdp_ref.cli.idle_options import mention_idle, mention_idle_encoding
from smdp_ref.cli.messages import notice
from smdp_ref.formats.fares.fares_csv import NamedFares, read_named_fares
from smdp_ref.formats.models.reading import Reading, read_model_file
from smdp_ref.formats.tables.table import Choices
from smdp_ref.paper.errors import InvalidParameterError
from smdp_ref.paper.model import SMDP
from smdp_ref.paper.published import SYSTEMS, PublishedSystem, small_case
from smdp_ref.study.objective import COSTS, REWARDS, Objective

__all__ = ["FARES_HELP", "add_encoding", "add_model", "load_model"]

FARES_HELP = (
    "a table with the columns fare and mean_demand, and optionally sd, cancel_probability and "
    "cancel_penalty"
)


def heading_pair(text: str) -> tuple[str, str]:
    """An argument type for HEADING=NAME."""
    heading, equals, name = text.rpartition("=")
    if not (heading and equals and name):
        raise argparse.ArgumentTypeError(f"{text!r} is not HEADING=NAME")
    return heading, name


def add_encoding(parser: argparse.ArgumentParser) -> None:
    """--encoding, and the other options for reading any table."""
    add = parser.add_argument
    add("--encoding", metavar="NAME", help="the file's code page, such as cp1251 (default: detect)")
    add(
        "--column", type=heading_pair, action="append", default=[], metavar="HEADING=NAME",
        help="read a column as NAME, or leave it out with HEADING=ignore; can be repeated",
    )  # fmt: skip
    add("--sheet", metavar="NAME", help="the sheet of a workbook (default: the one that fits)")


def load_fares(options: argparse.Namespace) -> NamedFares:
    """The fares that the arguments name."""
    encoding, columns, sheet = fare_choices(options)
    return read_named_fares(options.fares, encoding, columns=columns, sheet=sheet)


def fare_choices(options: argparse.Namespace) -> Choices:
    """What the arguments say about how to read them."""
    mention_idle_encoding(options, [options.fares])
    return Choices(options.encoding, dict(options.column), options.sheet)


def mention_idle_for_system(options: argparse.Namespace) -> None:
    """When the fares are those of a built-in system."""
    mention_idle(options, ["--encoding", "--column", "--sheet"], "a built-in system is no file")


def built_in_system(name: str) -> PublishedSystem | None:
    """One of the paper's twenty, or None for a file."""
    found = next((each for key, each in SYSTEMS.items() if key.lower() == name.lower()), None)
    if found is None and re.fullmatch(r"\d-fs\w*", name.lower()) and not Path(name).exists():
        raise InvalidParameterError(f"no system {name}; choose from {', '.join(SYSTEMS)}", name)
    return found


def add_model(parser: argparse.ArgumentParser, more: str = "") -> None:
    """MODEL, and the options for reading it."""
    parser.add_argument(
        "model", metavar="MODEL",
        help="a table with the columns state, action, next_state, probability, reward and "
        "optionally time, or a transition matrix; a .tra or .drn file; "
        f"or one of the paper's, case:1 to case:10{more}",
    )  # fmt: skip
    add_model_options(parser)


def add_model_options(parser: argparse.ArgumentParser) -> None:
    """The options for reading a model."""
    add_encoding(parser)
    parser.add_argument(
        "--episodes", choices=["restart", "end"], help="what follows a transition that is done"
    )
    parser.add_argument("--start", metavar="STATE", help="where they restart (default: the first)")
    add = parser.add_argument
    add("--rewards", metavar="FILE", help="a second table with the rewards or costs, and times")
    add_second_table(parser, "rewards")
    add("--reward-model", metavar="NAME", help="one of several, in a .tra or .drn model")
    add("--minimise", "--minimize", action="store_true", help="read the rewards as costs")


def mention_idle_for_flights(options: argparse.Namespace) -> None:
    """When MODEL turns out to be fares."""
    flags = [
        "--episodes", "--start", "--rewards", "--rewards-column", "--rewards-sheet",
        "--reward-model", "--minimise",
    ]  # fmt: skip
    mention_idle(options, flags, "it is for a model, and these are fares")


def add_second_table(parser: argparse.ArgumentParser, name: str) -> None:
    """--column and --sheet for another file than the model."""
    parser.add_argument(
        f"--{name}-column", type=heading_pair, action="append", default=[], metavar="HEADING=NAME",
        help="as --column",
    )  # fmt: skip
    parser.add_argument(f"--{name}-sheet", metavar="NAME", help="as --sheet")


class OpenedModel(NamedTuple):
    """A model, and what else its file says."""

    model: SMDP
    objective: Objective
    initial: Sequence[int]
    """The states in which a run starts, if the file names any."""


def open_model(
    options: argparse.Namespace,
    check_size: Callable[[int], None] = routes.check_size,
    other_tables: Sequence[str] = (),
) -> OpenedModel:
    """The model that the arguments name. The command reads `other_tables` as well."""
    built_in = _case(options.model) if options.model.lower().startswith("case:") else None
    _mention_idle_for_model(options, built_in is not None, other_tables)
    second = Choices(options.encoding, dict(options.rewards_column), options.rewards_sheet)
    reading = Reading(
        options.episodes, options.start, options.rewards, second, options.reward_model,
        options.minimise,
    )  # fmt: skip
    choices = Choices(options.encoding, dict(options.column), options.sheet)
    found = read_model_file(options.model, choices, reading, check_size, built_in)
    index = {label: i for i, label in enumerate(found.model.states)} if found.initial else {}
    initial = [index[label] for label in found.initial]
    if not found.in_costs:
        return OpenedModel(found.model, REWARDS, initial)
    notice("notice: costs are read as negative rewards, as JSON, logs and equations show them")
    return OpenedModel(found.model, COSTS, initial)


def load_model(
    options: argparse.Namespace, check_size: Callable[[int], None] = routes.check_size
) -> SMDP:
    """`open_model` as it was released: all but the model is written into `options`."""
    opened = open_model(options, check_size)
    options.in_costs = opened.objective is COSTS
    options.initial = opened.initial
    return opened.model


def _mention_idle_for_model(
    options: argparse.Namespace, is_built_in: bool, other_tables: Sequence[str]
) -> None:
    tables = list(other_tables)
    if is_built_in:
        mention_idle(options, ["--column", "--sheet"], "a built-in case is no file")
    else:
        tables.append(options.model)
    if options.rewards is None:
        mention_idle(options, ["--rewards-column", "--rewards-sheet"], "there is no --rewards")
    else:
        tables.append(options.rewards)
    mention_idle_encoding(options, tables)
    if options.episodes == "end":
        mention_idle(options, ["--start"], "with --episodes end, nothing restarts")


def _case(name: str) -> SMDP:
    if not re.fullmatch(r"[0-9]{1,9}", number := name[len("case:") :]):
        raise InvalidParameterError(f"the paper's cases are 1 to 10, not {number!r}", number)
    return small_case(int(number))
