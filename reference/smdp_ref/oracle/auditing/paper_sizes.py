"""The step sizes of a log that claims Equation (14), and whether others would explain a fault."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from smdp_ref.oracle.auditing.findings import Mismatch
from smdp_ref.oracle.expectation import Place
from smdp_ref.oracle.operations.equations import rounded_step_sizes
from smdp_ref.oracle.readings.choices import (
    FIRST_STEP_MAX,
    Reading,
    rounded_sizes_from_two,
)
from smdp_ref.oracle.rounding import Rounded
from smdp_ref.paper.step_sizes import StepSizes

Sizes: TypeAlias = Callable[[int], StepSizes[Rounded]]

LOG_THEM = (
    'If your code has step sizes of its own, put "schedule":"logged" in the header, and give '
    "each step its alpha, beta and gamma."
)


class PaperSizes:
    """Equation (14) under the reading that the user chose, and under the other one."""

    def __init__(self, readings: Sequence[Reading]) -> None:
        self._is_from_two = FIRST_STEP_MAX in readings
        self.chosen: Sizes = rounded_sizes_from_two if self._is_from_two else rounded_step_sizes
        self.other: Sizes = rounded_step_sizes if self._is_from_two else rounded_sizes_from_two

    def as_other_reading(self, wrong: Mismatch, subject: str) -> Mismatch:
        """`wrong`, now that `subject` has been found to fit the other reading."""
        wrong = wrong._replace(equation=Place.STEP_SIZES, note="", is_explained=True)
        if self._is_from_two:
            advice = (
                f"{subject} matches Equation (14) at k + 1, as in the reference (Erratum 3 in the "
                f"errata). Audit it without the reading {FIRST_STEP_MAX.setting}."
            )
            return wrong._replace(advice=advice)
        return wrong.matching(FIRST_STEP_MAX, subject)
