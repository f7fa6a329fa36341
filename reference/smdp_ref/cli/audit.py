"""`smdp-ref audit`: check the log of a run, or of flights, that made its own draws."""

import argparse
import gc
from collections.abc import Sequence

from smdp_ref.cli.display import print_json, print_lines
from smdp_ref.cli.inputs import (
    add_model,
    built_in_system,
    load_fares,
    mention_idle_for_flights,
    mention_idle_for_system,
    open_model,
)
from smdp_ref.cli.reading_option import add_reading, given_readings
from smdp_ref.formats.logs.flight_log import is_of_flights
from smdp_ref.formats.logs.lines import Log
from smdp_ref.oracle.auditing.audit import audit
from smdp_ref.oracle.auditing.results import Audit, FlightAudit
from smdp_ref.oracle.readings.choices import FIRST_STEP_MAX, INDEX_NEAREST, TIES_ANY
from smdp_ref.paper.fares import FareClass


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser, "; or for a log of flights, their fares")
    parser.add_argument(
        "log", metavar="LOG", help="JSON Lines, which may be gzipped; - for standard input"
    )
    parser.add_argument("--float32", action="store_true", help="tolerances for single precision")
    add_reading(parser, [FIRST_STEP_MAX, TIES_ANY, INDEX_NEAREST])


def run(options: argparse.Namespace) -> int:
    log = Log(options.log)
    readings = given_readings(options)
    found: Audit | FlightAudit
    if is_of_flights(log):
        found = audit(_fare_classes(options), log, float32=options.float32, readings=readings)
    else:
        model = open_model(options).model
        gc.freeze()  # Or each tables line would set off a search of the whole model for garbage.
        found = audit(model, log, float32=options.float32, readings=readings)
    if options.json:
        print_json({"verdict": "pass" if found.passed else "fail", **vars(found)})
    else:
        print_lines(*str(found).splitlines())
    return 0 if found.passed else 1


def _fare_classes(options: argparse.Namespace) -> Sequence[FareClass]:
    mention_idle_for_flights(options)
    if system := built_in_system(options.model):
        mention_idle_for_system(options)
        return system.airline.classes
    return load_fares(argparse.Namespace(fares=options.model, **vars(options))).classes
