"""A policy for a model: a table of states and actions, or the JSON of `solve` or `learn`."""

import json
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import repeat

import msgspec

from smdp_ref.formats.errors import FileError, excerpt
from smdp_ref.formats.output import FORMAT_VERSION
from smdp_ref.formats.policies.randomised import played
from smdp_ref.formats.tables.headings import IGNORE, Form
from smdp_ref.formats.tables.numbers import read_numbers
from smdp_ref.formats.tables.rows import tidied
from smdp_ref.formats.tables.table import Choices, gather, mention_unused
from smdp_ref.formats.text import FilePath, decode, read_bytes, start_of
from smdp_ref.formats.versions import check_version
from smdp_ref.paper.errors import NotADistributionError
from smdp_ref.paper.model import SMDP, Policy

_FORM = Form([["state"], ["action"]], {"probability": ""}, ["state", "action"], flags="--policy-")


class _Result(msgspec.Struct):
    policy: dict[str, str | int]


def _entries(
    path: FilePath, choices: Choices, model: SMDP
) -> Iterator[tuple[str, str, str, Fraction | None]]:
    """Each entry's place, state and action, and its probability if there is such a column."""
    saved = read_bytes(path)
    if not start_of(saved).lstrip().startswith("{"):
        known = {"state": set(model.states), "action": set[str]().union(*model.actions)}
        table = tidied(gather(path, saved, _FORM, choices), known)
        places = map(table.place, range(len(table.lines)))
        chances = read_numbers(table, ["probability"]).get("probability", repeat(None))
        return zip(places, table.cells["state"], table.cells["action"], chances, strict=False)
    mention_unused(choices, f"{path} is not a table", _FORM.flags)
    try:
        content = json.loads(decode(path, saved, None))
        if "format_version" in content:
            check_version(content, FORMAT_VERSION)
        policy = msgspec.convert(content, _Result).policy
    except (ValueError, RecursionError, msgspec.ValidationError) as error:
        raise FileError(f"{path} is not a result of solve or learn: {error}", path) from None
    return ((str(path), state, str(action), None) for state, action in policy.items())


def _some(labels: Iterable[str]) -> str:
    listed = list(labels)
    more = f" and {len(listed) - 5:,} more" if len(listed) > 5 else ""
    return ", ".join(map(excerpt, listed[:5])) + more


def read_policy(path: FilePath, model: SMDP, choices: Choices) -> tuple[SMDP, Policy]:
    """Every state needs an action, given by its label. The result is that of `played`."""
    offered = dict(zip(model.states, model.actions, strict=True))
    chosen: dict[str, dict[str, Fraction]] = {}
    for place, state, action, chance in _entries(path, choices, model):
        if state not in offered:
            raise FileError(
                f"{place}: the model has no state {excerpt(state)}; it has {_some(offered)}", state
            )
        if action not in offered[state]:
            raise FileError(
                f"{place}: state {excerpt(state)} has no action {excerpt(action)}; "
                f"it has {_some(offered[state])}",
                action,
            )
        own = chosen.setdefault(state, {})
        if chance is None and own.keys() - {action}:
            raise FileError(
                f"{place}: state {excerpt(state)} is given a second action; "
                "to mix them, add a probability column",
                state,
            )
        if chance is not None and action in own:
            raise FileError(f"{place}: this state and action are listed twice", state)
        own[action] = Fraction(1) if chance is None else chance
    if missing := [state for state in offered if state not in chosen]:
        raise FileError(f"{path} gives no action for the state(s) {_some(missing)}", missing[0])
    chances = [[chosen[i].get(a, Fraction()) for a in actions] for i, actions in offered.items()]
    try:
        return played(model, chances)
    except NotADistributionError as error:
        is_a_note = all(len(own) == 1 for own in chosen.values())
        hint = ""
        if is_a_note:
            hint = f"; if each action is meant for sure, give {_FORM.naming(IGNORE)}"
        raise FileError(f"{path}: {error}{hint}", error.value) from None
