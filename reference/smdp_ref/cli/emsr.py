"""`smdp-ref emsr`: protection levels and booking limits."""

import argparse
from collections.abc import Sequence
from fractions import Fraction

from smdp_ref.cli.display import print_json, print_lines, print_table
from smdp_ref.cli.inputs import FARES_HELP, add_encoding, fare_choices
from smdp_ref.cli.numerals import decimal
from smdp_ref.cli.options import whole_number
from smdp_ref.formats.fares.fares_csv import read_for_limits
from smdp_ref.paper.emsr import (
    aggregate_demand,
    aggregate_fare,
    emsr_b,
    mean_cancel_probability,
    protection_levels,
    raw_protection_levels,
)
from smdp_ref.paper.fares import FareClass


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("fares", metavar="FARES", help=FARES_HELP)
    parser.add_argument(
        "--capacity", type=whole_number(1, 10**9), required=True, metavar="C", help="seats"
    )
    add_encoding(parser)


def run(options: argparse.Namespace) -> int:
    (classes, names), has_demand = read_for_limits(options.fares, fare_choices(options))
    levels, limits = protection_levels(classes), emsr_b(classes, options.capacity)
    raw, aggregates = raw_protection_levels(classes), _aggregate_fares(classes)
    if not has_demand:
        aggregates[0] = None
    demand = "Poisson" if classes[0].sd is None else "normal"
    if options.json:
        print_json(
            {
                "demand": demand.lower(),
                "classes": names,
                "fares": [float(each.fare) for each in classes],
                "aggregate_fares": [each and float(each) for each in aggregates],
                "raw_protection_levels": raw,
                "protection_levels": levels,
                "booking_limits": limits,
                "nesting": "standard",
            }
        )
        return 0
    demands = [each.mean_demand for each in classes]
    columns = {
        "class": [*names],
        "fare": [decimal(each.fare) for each in classes],
        "demand": [decimal(each) for each in demands],
        "aggregate\ndemand": [decimal(aggregate_demand(demands, i)) for i in range(len(classes))],
        "aggregate\nfare": [decimal(each, 7) if each else "-" for each in aggregates],
        "protection\nlevel": ["-", *(decimal(round(level, 4)) for level in levels)],
        "booking\nlimit": [str(limit) for limit in limits],
    }
    if not has_demand:
        columns["demand"][0] = columns["aggregate\ndemand"][0] = "-"
    title = f"EMSR-b for {options.capacity} seats and {demand} demand"
    print_table(title, list(columns), zip(*columns.values(), strict=True))
    print_lines(
        "An aggregate or a protection level covers a class and all dearer ones.",
        "A booking limit covers a class and all cheaper ones. It is meant for standard nesting:",
        "accept only if the class's own limit and every dearer one still have room.",
    )
    if q := mean_cancel_probability(classes):
        print_lines(f"With a mean cancellation probability of {decimal(q)}, sell {limits[-1]}.")
    if raw != levels:
        shown = ", ".join(decimal(round(level, 4)) for level in raw)
        print_lines(f"Littlewood's rule gave {shown}; levels were raised to be ordered and ≥ 0.")
    return 0


def _aggregate_fares(classes: Sequence[FareClass]) -> list[Fraction | None]:
    fares, demands = [each.fare for each in classes], [each.mean_demand for each in classes]
    return [
        aggregate_fare(fares, demands, first) if any(demands[first:]) else None
        for first in range(len(classes))
    ]
