"""The other readings that the oracle knows, and how a user chooses them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from smdp_ref.oracle.rounding import Rounded
from smdp_ref.paper.errors import InvalidParameterError
from smdp_ref.paper.step_sizes import StepSizes, printed_step_sizes


@dataclass(frozen=True)
class Reading:
    """One other reading, chosen as `name=choice`."""

    name: str
    choice: str
    words: str
    """What code that follows it does."""
    ours: str
    """What the reference does there."""
    citation: str
    """Where docs/errata.md settles the point."""

    @property
    def setting(self) -> str:
        """As in `ties=any`."""
        return f"{self.name}={self.choice}"


FIRST_STEP_MAX = Reading(
    "first_step", "max", "Equation (14) at max(k, 2)", "it is taken at k + 1", "Erratum 3"
)
TIES_ANY = Reading("ties", "any", "any maximiser in Step 7", "the first one wins", "Reading 1")
INDEX_NEAREST = Reading(
    "index", "nearest", "PI rounded to the nearest whole number", "it is rounded down", "Reading 10"
)
LEVELS_RAW = Reading(
    "levels",
    "raw",
    "normal protection levels just as Littlewood's rule gives them",
    "levels that are negative or out of order are raised",
    "Reading 8",
)
READINGS = (FIRST_STEP_MAX, TIES_ANY, INDEX_NEAREST, LEVELS_RAW)


def chosen_readings(readings: object) -> tuple[Reading, ...]:
    """The readings that a mapping such as `{"ties": "any"}` names. None names none."""
    if readings is None:
        return ()
    if not isinstance(readings, Mapping):
        raise InvalidParameterError(
            'readings must map names to choices, as in {"ties": "any"}', readings
        )
    known = [each.setting for each in READINGS]
    settings = [f"{name}={choice}" for name, choice in readings.items()]
    for setting in settings:
        if setting not in known:
            raise InvalidParameterError(
                f"there is no reading {setting[:80]!r}; choose from {', '.join(known)}", setting
            )
    return tuple(each for each in READINGS if each.setting in settings)


def as_mapping(readings: Iterable[Reading]) -> dict[str, str]:
    """The inverse of `chosen_readings`."""
    return {each.name: each.choice for each in readings}


def described(reading: Reading) -> str:
    """The reading beside ours, with the place that settles it."""
    return f"{reading.words}. In the reference {reading.ours} ({reading.citation} in the errata)"


def how_to_choose(readings: Iterable[Reading]) -> str:
    """The flags, and the keyword that does the same in Python."""
    chosen = as_mapping(readings)
    flags = " ".join(f"--reading {name}={choice}" for name, choice in chosen.items())
    return f"{flags} (in Python, readings={chosen})"


def rounded_sizes_from_two(k: int) -> StepSizes[Rounded]:
    """Equation (14) at max(k, 2), with bounds on its rounding."""
    at = max(k, 2)
    return printed_step_sizes(Rounded(at), Rounded(math.log(at)))
