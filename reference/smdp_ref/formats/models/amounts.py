"""Rewards, costs and times, which may be in the model's own table or in a second one.

`settled` decides what the columns mean, over both tables at once. `with_times` and `with_money`
then treat each table alike.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from smdp_ref.formats.errors import FileError, excerpt, warn
from smdp_ref.formats.models import clock
from smdp_ref.formats.models.restated import is_restated
from smdp_ref.formats.models.source import Source
from smdp_ref.formats.tables import suspicions
from smdp_ref.formats.tables.headings import plain
from smdp_ref.formats.tables.ignored import Leftovers
from smdp_ref.formats.tables.money_units import check_one_unit_of_money
from smdp_ref.formats.tables.numbers import read_numbers, shows_decimals
from smdp_ref.formats.tables.table import Table
from smdp_ref.formats.tables.totals import LABELS
from smdp_ref.paper.errors import InvalidParameterError

EARNED, PAID = ("reward", "reward_rate"), ("cost", "cost_rate")
MONEY = *EARNED, *PAID
NO_TIME = "every transition takes time 1"


class Part(NamedTuple):
    """One of a model's tables."""

    table: Table
    leftovers: Leftovers
    scales: Mapping[str, Fraction] = {}
    """By what to multiply those columns that are in another unit of time than the model."""
    aliases: Mapping[str, str] = {}
    """Other names by which a second table may call its states."""


def settled(parts: Sequence[Part], own: Collection[str], minimise: bool) -> list[Part]:
    """With only the columns that count. `own` are those of a model that is no table."""
    kept = list(_without_idle(_with_accruing(parts, own), own, minimise))
    scales = clock.scales([part.table for part in kept])
    return [part._replace(scales=each) for part, each in zip(kept, scales, strict=True)]


def _with_accruing(parts: Sequence[Part], own: Collection[str]) -> list[Part]:
    """Rates that a heading alone does not show: by a row of units, or by the unit of the times."""
    tables = [part.table for part in parts]
    base = next(iter(clock.timed(tables)), None)
    is_timed = bool(base or set(own).union(*(each.cells for each in tables)) & {*clock.CLOCKS})
    paying = [part for part in parts if part.table.cells.keys() & MONEY]
    if not paying:
        return list(parts)
    table, leftovers, *_ = paying[-1]
    rates = {}
    for name in (x for x in ("reward", "cost") if x in table.cells and x not in leftovers.named):
        if clock.accrues(table, name, base):
            rates[name] = f"{name}_rate"
        elif is_timed:
            clock.check_paid_once(table, leftovers.form, name, base)
    renamed = table._replace(
        headings={rates.get(name, name): each for name, each in table.headings.items()},
        cells={rates.get(name, name): each for name, each in table.cells.items()},
    )
    return [part._replace(table=renamed) if part is paying[-1] else part for part in parts]


def _without_idle(parts: Sequence[Part], own: Collection[str], minimise: bool) -> Iterator[Part]:
    present = set(own).union(*(part.table.cells for part in parts))
    idle = _idle_weights(parts, present)
    has_rates = "rate" in present and "rate" not in idle
    if has_rates:
        idle["time"] = "as the rates give the times"
    paying = _paying_part(parts, own)
    for part in parts:
        reasons = dict(idle)
        part.leftovers.report(present.difference(LABELS).union(part.table.cells))
        if part is paying:
            reasons |= _idle_costs(part, has_rates, minimise)
        _mention_idle(part.table, reasons)
        unwanted = set(reasons)
        if part is not paying:
            unwanted.update(MONEY)
        cells = {name: each for name, each in part.table.cells.items() if name not in unwanted}
        yield part._replace(table=part.table._replace(cells=cells))


def _idle_weights(parts: Sequence[Part], present: Collection[str]) -> dict[str, str]:
    """Probabilities count before rates, unless the user has named the rates."""
    if "probability" not in present:
        return {}
    spare = "probability" if "rate" in parts[0].leftovers.named else "rate"
    return {spare: "as probabilities and rates exclude each other"}


def _paying_part(parts: Sequence[Part], own: Collection[str]) -> Part | None:
    """The last table that has amounts. They replace all others."""
    paying = [part for part in parts if part.table.cells.keys() & MONEY]
    if not paying:
        return None
    if len(paying) > 1 or any(name in own for name in MONEY):
        warn(f"{paying[-1].table.path}: its amounts take the place of the model's own")
    return paying[-1]


def _mention_idle(table: Table, reasons: Mapping[str, str]) -> None:
    for name, reason in reasons.items():
        if name in table.cells:
            warn(f"{table.path}: ignored the column {excerpt(table.headings[name])}, {reason}")


def _idle_costs(part: Part, has_rates: bool, minimise: bool) -> dict[str, str]:
    """Beside the paper's own probability and reward, a lone cost may be a mere note."""
    headings = part.table.headings
    counting = part.leftovers.form.naming("cost")
    if minimise and headings.keys() & EARNED and headings.keys() & PAID:
        raise InvalidParameterError("--minimise is ambiguous beside both rewards and costs")
    if {"reward", "cost"} <= headings.keys() and "cost" not in part.leftovers.named:
        if plain(headings["reward"]) == "reward" and not (has_rates or "cost_rate" in headings):
            return {"cost": f"as there is a reward; to count it too, give {counting}"}
        raise FileError(
            f"{part.table.path}: is {excerpt(headings['cost'])} still to be taken off "
            f"{excerpt(headings['reward'])}? Give {counting} if so, or else HEADING=ignore",
            headings["cost"],
        )
    return {}


def numbers_of(table: Table) -> dict[str, list[Fraction]]:
    """All of its columns at once, as they share a decimal mark."""
    numbers = read_numbers(table, ["probability", "rate", *MONEY, "time"])
    for name in numbers.keys() & MONEY:
        suspicions.check_no_percentage(table, name, may_all_be=True)
        has_decimals = partial(shows_decimals, table, numbers)
        suspicions.check_thousands(table, name, numbers[name], has_decimals)
    return numbers


def _net(numbers: Mapping[str, list[Fraction]], earned: str, paid: str) -> list[Fraction] | None:
    if paid not in numbers:
        return numbers.get(earned)
    if earned not in numbers:
        return [-each for each in numbers[paid]]
    return [a - b for a, b in zip(numbers[earned], numbers[paid], strict=True)]


def scaled(part: Part, name: str, column: list[Fraction]) -> list[Fraction]:
    """In the model's unit of time."""
    if name not in part.scales:
        return column
    return [each * part.scales[name] for each in column]


def with_times(source: Source, times: Sequence[Fraction]) -> Source:
    """One for each transition."""
    given = source.given._replace(time=times)
    return source._replace(given=given, columns=source.columns | {"time"})


def with_money(source: Source, part: Part, numbers: Mapping[str, list[Fraction]]) -> Source:
    """`numbers` are those of `part` as written, with an entry for each transition."""
    money = numbers.keys() & MONEY
    restated = _restated_rates(source, part, numbers)
    check_one_unit_of_money(part.table, [name for name in MONEY if name not in restated])
    counted = {name: scaled(part, name, numbers[name]) for name in money - restated}
    lumps = _net(counted, "reward", "cost")
    flows = _net(counted, "reward_rate", "cost_rate")
    if source.has_rates and lumps and not any(flows or ()):
        warn(
            f"{part.table.path}: amounts are paid at each transition; for one that accrues over "
            "time, name its column reward_rate or cost_rate"
        )
    given = source.given._replace(reward=lumps or [Fraction()] * len(source.given.state))
    columns = source.columns & {"time"} | counted.keys()
    return source._replace(given=given, flows=flows, columns=frozenset(columns))


def _restated_rates(source: Source, part: Part, numbers: Mapping[str, list[Fraction]]) -> set[str]:
    """Beside transition rates, or named by the user, a rate always counts."""
    found = set()
    for lump, flow in EARNED, PAID:
        is_meant = source.has_rates or flow in part.leftovers.named
        if lump in numbers and flow in numbers and not is_meant:
            times = scaled(part, flow, list(source.given.time))
            if is_restated(part.table, part.leftovers.form, lump, flow, numbers, times):
                found.add(flow)
    return found
