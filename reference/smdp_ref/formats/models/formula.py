"""A model's reward and time as formulas, if they are more than one column each, as it stands."""

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction

from smdp_ref.formats.errors import excerpt
from smdp_ref.formats.models import clock
from smdp_ref.formats.models.amounts import MONEY, PAID, Part
from smdp_ref.formats.models.clock import ACCRUING, CLOCKS
from smdp_ref.formats.tables.account import give_account, not_understood, percentages, term
from smdp_ref.formats.tables.headings import stated_by
from smdp_ref.formats.tables.money_units import has_own_scale

_IN_ORDER = "reward", "cost", *ACCRUING


def say_how_read(parts: Sequence[Part], counted: Collection[str]) -> None:
    """`counted` are the amounts and rates that make up the reward."""
    paying = parts[-1] if parts[-1].table.cells.keys() & MONEY else parts[0]
    money = [name for name in _IN_ORDER if name in counted and name in paying.table.cells]
    notes = [*_assumptions(parts, paying, money)]
    others = []
    for part in parts:
        notes += not_understood(part.table, [*money, *CLOCKS, "probability"])
        others += percentages(part.table, [*CLOCKS, "probability"])
        scaled = (name for name in CLOCKS if name in part.scales)
        others += [f"{name} = {term(part.table, name)}{_factor(part, name)}" for name in scaled]
    is_combined = len(money) > 1 or any(name in ACCRUING for name in money)
    is_converted = bool(others or percentages(paying.table, money))
    if notes or is_combined or is_converted or _left_out(parts, money):
        formulas = [_reward(paying, money, _time(parts)), *others]
        give_account(paying.table, [*formulas, *_unit(parts)], notes)


def _left_out(parts: Sequence[Part], money: Collection[str]) -> bool:
    return any(
        part.leftovers.ignored
        or part.table.headings.keys() - part.table.cells.keys()
        or part.table.cells.keys() & {*MONEY}.difference(money)
        for part in parts
    )


def _factor(part: Part, name: str) -> str:
    scale = part.scales.get(name, Fraction(1))
    above = f" × {scale.numerator}" if scale.numerator > 1 else ""
    return f"{above} / {scale.denominator}" if scale.denominator > 1 else above


def _time(parts: Sequence[Part]) -> str:
    """What a rate is multiplied by."""
    timing = [part.table for part in parts if "time" in part.table.cells]
    if len(timing) == 1:
        return excerpt(timing[0].headings["time"])
    return "the time"


def _reward(paying: Part, money: Sequence[str], time: str) -> str:
    formula = ""
    for name in money:
        formula += " \u2212 " if name in PAID else " + "
        formula += term(paying.table, name)
        if name in ACCRUING:
            formula += f" × {time}{_factor(paying, name)}"
    return "reward =" + (formula.removeprefix(" +") or " the model's own")


def _unit(parts: Sequence[Part]) -> Iterator[str]:
    for base in clock.timed([part.table for part in parts])[:1]:
        if base.unit and not base.unknown:
            yield f"the gain is per {base.unit.name}"
        else:
            yield f"the gain is in the unit of time of {excerpt(base.heading)}"


def _assumptions(parts: Sequence[Part], paying: Part, money: Sequence[str]) -> Iterator[str]:
    """What was decided where a heading is silent, or could be taken another way."""
    table = paying.table
    scaled = [table.headings[name] for name in money if has_own_scale(table, name)]
    for name in money:
        shown, said = excerpt(table.headings[name]), stated_by(table.headings[name])
        if name not in ACCRUING and (said.per or said.unit or said.is_per_time or said.like_time):
            yield (
                f"{shown} counts once at each transition; if it accrues over time, give "
                f"{paying.leftovers.form.naming(f'{name}_rate')}."
            )
        if scaled and not has_own_scale(table, name):
            yield f"{shown} is taken to be in the unit of money of {excerpt(scaled[0])}."
    stating = clock.timed([part.table for part in parts])
    for part in parts if stating else ():
        for name in (name for name in (*CLOCKS, *money) if name in part.table.cells):
            heading = part.table.headings[name]
            if name in (*CLOCKS, *ACCRUING) and all(heading != each.heading for each in stating):
                yield f"{excerpt(heading)} is taken to be in the same unit of time."
