"""The log of a run: JSON Lines with a header, tables and steps. Both ends stream.

Version 2 adds side steps. A run without them is still written as version 1.
"""

import math
from collections.abc import Iterator
from typing import Annotated, BinaryIO, Literal, TypeAlias

import msgspec
from msgspec import UNSET, Meta, UnsetType

from smdp_ref.extensions.side_steps import SideStep
from smdp_ref.formats.logs.lines import Log
from smdp_ref.formats.versions import check_version
from smdp_ref.paper.critic import Settings, Step
from smdp_ref.paper.model import SMDP
from smdp_ref.paper.step_sizes import paper_schedule

FORMAT_VERSION = 2
WINDOW, MOST_WINDOWS = 5000, 100

Entry: TypeAlias = float | None


class Header(msgspec.Struct, omit_defaults=True):
    """The first line."""

    format_version: int | float
    discount: Annotated[float, Meta(ge=0, lt=1)]
    bound: Annotated[float, Meta(gt=0, le=1e300)]
    schedule: Literal["paper", "logged"]
    side_steps: Annotated[float, Meta(ge=0, lt=1)] = 0.0
    """Their share."""


class TablesLine(msgspec.Struct):
    """The tables after k steps."""

    k: int | float
    preferences: list[list[Entry]]
    values: list[Entry]
    total_reward: Entry
    total_time: Entry
    rho: Entry


class StepLine(msgspec.Struct, omit_defaults=True):
    """The k-th step."""

    k: int | float
    state: int | float
    action: int | float
    next_state: int | float
    alpha: Entry | UnsetType = UNSET
    beta: Entry | UnsetType = UNSET
    gamma: Entry | UnsetType = UNSET
    reward: Entry | UnsetType = UNSET
    time: Entry | UnsetType = UNSET
    side: bool | int = False


class LogReader:
    """Lines that are well formed and fit the model. Whether they are right is for the audit."""

    def __init__(self, log: Log, model: SMDP) -> None:
        self.lines, self._shape = log, [len(choices) for choices in model.rows]
        log.longest += 400 * (sum(self._shape) + len(self._shape))
        try:
            check_version(log.header, FORMAT_VERSION)
            self.header = msgspec.convert(log.header, Header)
            if self.header.format_version == 1:  # It could have any other fields.
                self.header.side_steps = 0
            if self.header.side_steps and self.header.schedule != "logged":
                raise ValueError('side steps need the schedule "logged"')
        except (ValueError, msgspec.ValidationError) as error:
            raise log.refusal(f"not a log's header: {error}") from None

    def __iter__(self) -> Iterator[TablesLine | StepLine]:
        for content in self.lines:
            is_tables = isinstance(content, dict) and "action" not in content
            try:
                line = self._tables(content) if is_tables else self._step(content)
                check_whole("k", line.k)
            except (ValueError, OverflowError, msgspec.ValidationError) as error:
                raise self.lines.refusal(
                    f"neither a step nor tables of this model: {error}"
                ) from None
            yield line

    def _tables(self, content: object) -> TablesLine:
        line = msgspec.convert(content, TablesLine)
        if not len(line.preferences) == len(line.values) == len(self._shape):
            raise ValueError(f"preferences and values need {len(self._shape):,} states each")
        if (shape := [*map(len, line.preferences)]) != self._shape:
            i = next(i for i, count in enumerate(shape) if count != self._shape[i])
            raise ValueError(f"state {i} has {self._shape[i]} action(s), not {shape[i]}")
        return line

    def _step(self, content: object) -> StepLine:
        if self.header.format_version == 1 and isinstance(content, dict):
            content.pop("side", None)
        line = msgspec.convert(content, StepLine)
        if line.side and not self.header.side_steps:
            raise ValueError("a side step needs their share, side_steps, in the header")
        if line.side and line.gamma is UNSET:
            line.gamma = 0.0
        _check_index("state", line.state, len(self._shape))
        check_whole("action", line.action)
        _check_index("next_state", line.next_state, len(self._shape))
        if self.header.schedule == "logged" and UNSET in (line.alpha, line.beta, line.gamma):
            raise ValueError('under the schedule "logged", a step needs alpha, beta and gamma')
        return line


def check_whole(name: str, number: float) -> None:
    """Raise `ValueError` for a fraction, an infinity or NaN."""
    if not math.isfinite(number) or number != int(number):
        raise ValueError(f"{name} is {number}, but must be a whole number")


def _check_index(name: str, index: float, count: int) -> None:
    if not 0 <= index < count or index != int(index):
        raise ValueError(f"{name} is {index}, but must be an index from 0 to {count - 1}")


class LogWriter:
    """A `watch` that logs a run of `steps` steps: all of it, or evenly spread windows."""

    def __init__(
        self,
        file: BinaryIO,
        model: SMDP,
        settings: Settings[float],
        steps: int,
        side_steps: float = 0,
    ) -> None:
        self._file, self._steps = file, steps
        self._stride = max(WINDOW, (steps - WINDOW) // (MOST_WINDOWS - 1))
        self._is_paper = settings.schedule is paper_schedule and not side_steps
        self._preferences: list[list[Entry]] = [[0.0] * len(own) for own in model.rows]
        self._values: list[Entry] = [0.0] * len(model.rows)
        schedule: Literal["paper", "logged"] = "paper" if self._is_paper else "logged"
        version = FORMAT_VERSION if side_steps else 1
        header = Header(version, settings.discount, settings.bound, schedule)
        header.side_steps = side_steps or header.side_steps
        self._write(header)
        self._write(TablesLine(0, self._preferences, self._values, 0.0, 0.0, 0.0))

    def _write(self, line: msgspec.Struct) -> None:
        self._file.write(msgspec.json.encode(line) + b"\n")

    def __call__(self, step: Step[int, float]) -> None:
        self._preferences[step.state][step.action] = step.preference
        self._values[step.state] = step.value
        place = (step.k - 1) % self._stride + 1
        if place <= WINDOW:
            sizes = () if self._is_paper else step.step_sizes
            line = StepLine(step.k, step.state, step.action, step.next_state, *sizes)
            line.side = isinstance(step, SideStep)
            self._write(line)
        if place in (WINDOW, self._stride) or step.k == self._steps:
            totals = step.total_reward, step.total_time, step.rho
            self._write(TablesLine(step.k, self._preferences, self._values, *totals))
