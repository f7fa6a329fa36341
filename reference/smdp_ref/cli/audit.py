"""`smdp-ref audit`: check the log of a run, or of flights, that made its own draws."""

import argparse
import gc
from collections.abc import Iterator, Sequence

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
from smdp_ref.oracle.auditing.betting import FALSE_ALARM
from smdp_ref.oracle.auditing.bound import THE_BOUND
from smdp_ref.oracle.auditing.coverage import Coverage
from smdp_ref.oracle.auditing.findings import Finding, FlightFinding
from smdp_ref.oracle.auditing.precision import THE_LOG
from smdp_ref.oracle.auditing.results import Audit, FlightAudit
from smdp_ref.oracle.auditing.trend import Trend
from smdp_ref.oracle.readings.choices import FIRST_STEP_MAX
from smdp_ref.paper.fares import FareClass
from smdp_ref.paper.model import SMDP

_VERBS = {THE_LOG: "cannot be judged, because of", THE_BOUND: "breaks"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser, "; or for a log of flights, their fares")
    parser.add_argument(
        "log", metavar="LOG", help="JSON Lines, which may be gzipped; - for standard input"
    )
    parser.add_argument("--float32", action="store_true", help="tolerances for single precision")
    add_reading(parser, [FIRST_STEP_MAX])


def run(options: argparse.Namespace) -> int:
    log = Log(options.log)
    profile = "float32" if options.float32 else "float64"
    readings = given_readings(options)
    found: Audit | FlightAudit
    if is_of_flights(log):
        classes = _fare_classes(options)
        found = flights = audit(classes, log, float32=options.float32, readings=readings)
        lines = _flight_lines(flights)
    else:
        model = open_model(options).model
        gc.freeze()  # Or each tables line would set off a search of the whole model for garbage.
        found = steps = audit(model, log, float32=options.float32, readings=readings)
        lines = _run_lines(model, steps)
    if options.json:
        verdict = {"verdict": "pass" if found.passed else "fail", "profile": profile}
        print_json({**verdict, "false_alarm_rate": FALSE_ALARM, **vars(found)})
    else:
        print_lines(*lines, *_verdict_lines(found, profile))
    return 0 if found.passed else 1


def _fare_classes(options: argparse.Namespace) -> Sequence[FareClass]:
    mention_idle_for_flights(options)
    if system := built_in_system(options.model):
        mention_idle_for_system(options)
        return system.airline.classes
    return load_fares(argparse.Namespace(fares=options.model, **vars(options))).classes


def _verdict_lines(found: Audit | FlightAudit, profile: str) -> Iterator[str]:
    unit = "window" if isinstance(found, Audit) else "flight"
    if found.covered.is_cut_off:
        yield f"The last line is cut off, so only the whole {unit}s before it were audited."
    if found.passed or found.difference:
        terms = [f"{profile} tolerances"]
        if isinstance(found, Audit):
            terms += [f"reading {name}={choice}" for name, choice in found.readings.items()]
        yield f"{'PASS' if found.passed else 'FAIL'} ({'; '.join(terms)})"
    elif isinstance(found, Audit):
        yield "FAIL, as there is no window to check: that takes steps between two tables lines"
    else:
        yield "FAIL, as there is no flight to check"


def _finding_lines(place: str, rule: str, wrong: Finding | FlightFinding) -> Iterator[str]:
    yield f"{place} {_VERBS.get(rule, 'differs in')} {rule}"
    yield f"  line {wrong.line}: {wrong.entry} {wrong.note}".rstrip()
    if wrong.expected is not None and wrong.actual is not None:
        tolerance = "" if wrong.tolerance is None else f" (tolerance {wrong.tolerance:.2g})"
        yield f"  expected {wrong.expected!r}, got {wrong.actual!r}{tolerance}"
    elif wrong.actual is not None:
        yield f"  got {wrong.actual!r}"


def _share(error: float) -> str:
    return "100% or more" if error >= 1 else f"{error:.1%}"


def _flight_lines(found: FlightAudit) -> Iterator[str]:
    covered = found.covered
    if wrong := found.difference:
        customer = "" if wrong.customer is None else f", customer {wrong.customer} (from 0),"
        yield from _finding_lines(f"Flight {wrong.flight:,}{customer}", wrong.rule, wrong)
    if not found.passed:
        return
    yield (
        f"Replayed the money and seats of {covered.flights:,} flight(s) and "
        f"{covered.customers:,} customer(s)."
    )
    yield (
        f"{covered.accepted:,} were accepted and {covered.cancelled:,} cancelled; "
        f"{covered.overbooked_flights:,} flight(s) bumped someone."
    )
    if covered.nesting:
        yield f"Every decision follows the booking limits, under {covered.nesting} nesting."
    else:
        yield "The header has no booking limits, so the decisions are not checked."
    yield f"The draws pass, at a false-alarm rate of {FALSE_ALARM:g}."
    demand, errors = (
        covered.unseen_demand_error,
        ", ".join(map(_share, covered.unseen_cancel_errors)),
    )
    yield f"An error of {_share(demand)} in total demand could have gone unseen;"
    yield f"so could one in a cancellation probability, by class, of {errors} of its size."


def _run_lines(model: SMDP, found: Audit) -> Iterator[str]:
    if wrong := found.difference:
        place = f"Window {wrong.window:,}, after step {wrong.after_step:,},"
        yield from _finding_lines(place, wrong.equation, wrong)
        yield from wrong.advice.splitlines()
    elif found.passed:
        yield from _coverage_lines(model, found.covered)
        yield from _bound_lines(found.covered)
        if found.step_size_ratios:
            yield from _trend_lines(found.step_size_ratios)
    if found.covered.unchecked_steps:
        yield f"The last {found.covered.unchecked_steps:,} step(s) are unchecked: no tables follow."


def _coverage_lines(model: SMDP, covered: Coverage) -> Iterator[str]:
    yield (
        f"Replayed {covered.steps:,} step(s) in {covered.windows:,} window(s), "
        f"up to step {covered.last_step:,}."
    )
    yield (
        f"They cover {covered.states:,} of {len(model.rows):,} states, "
        f"and {covered.actions:,} of {sum(map(len, model.rows)):,} actions."
    )
    if covered.side_steps:
        yield f"{covered.side_steps:,} were side steps, which are ours and not the paper's."
    if covered.blunt_windows:
        yield (
            f"In {covered.blunt_windows:,} window(s), P and V moved too little "
            "for a fault in their updates to show."
        )
    yield (
        f"In a window, an error of up to {covered.unseen_preference_error:.1e} in P, "
        f"{covered.unseen_value_error:.1e} in V or {covered.unseen_rho_error:.1e} in ρ"
    )
    yield "could have gone unseen in the tables; shorter windows would see more."
    yield f"The draws pass, at a false-alarm rate of {FALSE_ALARM:g}."
    yield (
        f"A bias of up to {covered.unseen_action_fault:.1%} in the actions, or "
        f"{covered.unseen_transition_fault:.1%} in the transitions, could have gone unseen;"
    )
    yield "so could a larger one that is confined to few of the steps."


def _bound_lines(covered: Coverage) -> Iterator[str]:
    yield f"|ρ| reaches {covered.largest_rho:.6g}, and its bound Q is {covered.rho_bound:.6g}."
    if covered.unseen_rho_excess > 1e-6 * covered.rho_bound:
        yield f"Up to {covered.unseen_rho_excess:.2g} more than Q would pass as rounding."


def _ratio(ratio: float | None) -> str:
    return "undefined" if ratio is None else f"{ratio:.3g}"


def _trend_lines(trend: Trend) -> Iterator[str]:
    yield "A remark on the logged step sizes, which has no part in the verdict:"
    for each in trend.stretches:
        yield (
            f"  in steps {each.first_step:,} to {each.last_step:,}, "
            f"γ/β is {_ratio(each.gamma_over_beta)} and β/α is {_ratio(each.beta_over_alpha)}"
        )
    yield f"  γ/β {trend.gamma_over_beta}, and β/α {trend.beta_over_alpha}."
    yield "  Assumption A2 wants both to tend to 0, which no finite log can prove or refute."
