"""A policy for a model: a table of states and actions, or the JSON of `solve` or `learn`."""

import json
from collections.abc import Iterable, Iterator

import msgspec

from smdp_ref.formats.errors import FileError, excerpt
from smdp_ref.formats.output import FORMAT_VERSION
from smdp_ref.formats.table import Columns, parse_table
from smdp_ref.formats.text import FilePath, read_text
from smdp_ref.formats.versions import check_version
from smdp_ref.paper.model import SMDP, Policy

_COLUMNS = Columns(("state", "action"), (), ())


class _Result(msgspec.Struct):
    policy: dict[str, str | int]


def _choices(path: FilePath, encoding: str | None) -> Iterator[tuple[str, str, str]]:
    """Each entry's place, state and action."""
    text = read_text(path, encoding)
    if not text.lstrip().startswith("{"):
        table = parse_table(path, text, _COLUMNS)
        places = map(table.place, range(len(table.lines)))
        return zip(places, table.cells["state"], table.cells["action"], strict=True)
    try:
        content = json.loads(text)
        if "format_version" in content:
            check_version(content, FORMAT_VERSION)
        policy = msgspec.convert(content, _Result).policy
    except (ValueError, RecursionError, msgspec.ValidationError) as error:
        raise FileError(f"{path} is not a result of solve or learn: {error}", path) from None
    return ((str(path), state, str(action)) for state, action in policy.items())


def _some(labels: Iterable[str]) -> str:
    listed = list(labels)
    more = f" and {len(listed) - 5:,} more" if len(listed) > 5 else ""
    return ", ".join(map(excerpt, listed[:5])) + more


def read_policy(path: FilePath, model: SMDP, encoding: str | None = None) -> Policy:
    """Every state needs an action, given by its label."""
    offered = dict(zip(model.states, model.actions, strict=True))
    chosen: dict[str, str] = {}
    for place, state, action in _choices(path, encoding):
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
        if chosen.setdefault(state, action) != action:
            raise FileError(f"{place}: state {excerpt(state)} is given a second action", state)
    if missing := [state for state in offered if state not in chosen]:
        raise FileError(f"{path} gives no action for the state(s) {_some(missing)}", missing[0])
    return tuple(actions.index(chosen[state]) for state, actions in offered.items())
