"""Audit a log of either kind. Its header says which."""

import warnings
from collections.abc import Mapping, Sequence
from typing import overload

from smdp_ref.formats.logs.flight_log import (
    FlightReader,
    FrozenCritic,
    LearningCritic,
    is_of_flights,
)
from smdp_ref.formats.logs.lines import Lines, Log
from smdp_ref.formats.logs.run_log import LogReader
from smdp_ref.formats.text import FilePath
from smdp_ref.oracle.auditing.betting import FALSE_ALARM
from smdp_ref.oracle.auditing.flights import FlightAuditor
from smdp_ref.oracle.auditing.results import Audit, FlightAudit
from smdp_ref.oracle.auditing.runs import RunAuditor
from smdp_ref.oracle.readings.choices import (
    FIRST_STEP_MAX,
    INDEX_NEAREST,
    TIES_ANY,
    Reading,
    chosen_readings,
)
from smdp_ref.oracle.rounding import FLOAT32, FLOAT64
from smdp_ref.paper.errors import InvalidParameterError
from smdp_ref.paper.fares import Airline, FareClass
from smdp_ref.paper.model import SMDP


@overload
def audit(
    model: SMDP,
    log: FilePath | Lines | Log,
    *,
    float32: bool = ...,
    false_alarm: float = ...,
    readings: Mapping[str, str] | None = ...,
) -> Audit: ...
@overload
def audit(
    model: Sequence[FareClass] | Airline,
    log: FilePath | Lines | Log,
    *,
    float32: bool = ...,
    false_alarm: float = ...,
    readings: Mapping[str, str] | None = ...,
) -> FlightAudit: ...
def audit(
    model: SMDP | Sequence[FareClass] | Airline,
    log: FilePath | Lines | Log,
    *,
    float32: bool = False,
    false_alarm: float = FALSE_ALARM,
    readings: Mapping[str, str] | None = None,
) -> Audit | FlightAudit:
    """Check the log of a run on a model, or of flights with these fares.

    The log is a file, or its lines as text or as mappings. With the `readings`
    `{"first_step": "max"}`, Equation (14) is taken at max(k, 2).
    """
    if not 0 < false_alarm < 1:
        raise InvalidParameterError(
            f"false_alarm must lie in (0, 1), not {false_alarm}", false_alarm
        )
    chosen = chosen_readings(readings)
    profile = FLOAT32 if float32 else FLOAT64
    if not isinstance(log, Log):
        log = Log(log)
    if isinstance(model, SMDP):
        if is_of_flights(log):
            raise log.refusal("a log of flights is audited against fares, not against a model")
        steps = LogReader(log, model)
        relevant = [FIRST_STEP_MAX] if steps.header.schedule == "paper" else []
        return RunAuditor(model, steps, profile, false_alarm, _used(chosen, relevant)).run()
    classes = model.classes if isinstance(model, Airline) else model
    if not isinstance(classes, Sequence) or not all(isinstance(x, FareClass) for x in classes):
        raise InvalidParameterError("audit takes a model, or fare classes as from read_fares")
    if not is_of_flights(log):
        raise log.refusal('fares need a log of flights, whose header has "kind":"flights"')
    reader = FlightReader(log, classes)
    if isinstance(model, Airline) and model != reader.airline:
        raise log.refusal("its capacity, bumping penalty or horizon is not that of the airline")
    used = _used(chosen, _bearing_on(reader.critic))
    return FlightAuditor(reader, profile, false_alarm, used).run()


@overload
def assert_audit(
    model: SMDP,
    log: FilePath | Lines | Log,
    *,
    float32: bool = ...,
    false_alarm: float = ...,
    readings: Mapping[str, str] | None = ...,
) -> Audit: ...
@overload
def assert_audit(
    model: Sequence[FareClass] | Airline,
    log: FilePath | Lines | Log,
    *,
    float32: bool = ...,
    false_alarm: float = ...,
    readings: Mapping[str, str] | None = ...,
) -> FlightAudit: ...
def assert_audit(
    model: SMDP | Sequence[FareClass] | Airline,
    log: FilePath | Lines | Log,
    *,
    float32: bool = False,
    false_alarm: float = FALSE_ALARM,
    readings: Mapping[str, str] | None = None,
) -> Audit | FlightAudit:
    """`audit`, which raises `AssertionError` with the report unless the log passes."""
    __tracebackhide__ = True
    found = audit(model, log, float32=float32, false_alarm=false_alarm, readings=readings)
    if found.passed:
        return found
    # pytest's summary shows only the first line.
    summary = next(found.difference.lines()) if found.difference else found.verdict
    rest = [line for line in str(found).splitlines() if line != summary]
    raise AssertionError("\n".join([summary, *rest]))


def _bearing_on(critic: LearningCritic | FrozenCritic | None) -> list[Reading]:
    if isinstance(critic, LearningCritic):
        return [INDEX_NEAREST, FIRST_STEP_MAX] if critic.schedule == "paper" else [INDEX_NEAREST]
    return [INDEX_NEAREST, TIES_ANY] if critic else []


def _used(chosen: Sequence[Reading], relevant: Sequence[Reading]) -> list[Reading]:
    for reading in chosen:
        if reading not in relevant:
            warnings.warn(f"the reading {reading.setting} has no effect on this log", stacklevel=3)
    return [each for each in chosen if each in relevant]
