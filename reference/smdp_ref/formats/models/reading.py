"""A model from any file that holds one."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from smdp_ref.formats.errors import FileError, excerpt, warn
from smdp_ref.formats.models import foreign, prism, storm
from smdp_ref.formats.models.amounts import MONEY, Part, scaled, settled, with_money, with_times
from smdp_ref.formats.models.assembly import Transitions, assemble, collection_paused
from smdp_ref.formats.models.conversions import Episodes, with_episodes
from smdp_ref.formats.models.exports import Request
from smdp_ref.formats.models.formula import say_how_read
from smdp_ref.formats.models.model_csv import model_part, table_source
from smdp_ref.formats.models.second_table import by_transition, second_part
from smdp_ref.formats.models.source import Source, source_of
from smdp_ref.formats.tables.arguments import checked_path, optional_name
from smdp_ref.formats.tables.delimited import HeaderError
from smdp_ref.formats.tables.table import Choices, checked_choices, mention_unused
from smdp_ref.formats.text import FilePath, decode, read_bytes, start_of, with_plain_line_ends
from smdp_ref.paper.errors import InvalidParameterError
from smdp_ref.paper.model import SMDP

__all__ = ["read_model"]


class ModelFile(NamedTuple):
    """A model, and how its file spoke."""

    model: SMDP
    in_costs: bool
    """Its rewards are costs with their sign changed."""
    initial: Sequence[str]
    """The states in which it says that a run starts, if any."""


class Reading(NamedTuple):
    """What the user can say about a model, whatever its format."""

    episodes: Episodes | None = None
    start: str | None = None
    rewards: FilePath | None = None
    reward_choices: Choices = Choices()
    reward_model: str | None = None
    minimise: bool = False


def read_model(
    path: FilePath,
    encoding: str | None = None,
    *,
    check_size: Callable[[int], object] | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    episodes: Episodes | None = None,
    start: str | int | None = None,
    rewards: FilePath | None = None,
    reward_model: str | int | None = None,
    minimise: bool = False,
) -> SMDP:
    """States and actions come in natural order, whatever the order of the rows.

    `check_size` gets the number of states early, so that it can refuse before the slow part.
    `columns` maps headings to columns. Episodes restart in `start`, or else in the first state.
    """
    if check_size is not None and not callable(check_size):
        raise InvalidParameterError("check_size must be a function", check_size)
    choices = checked_choices(encoding, columns, sheet)
    reading = Reading(
        episodes=episodes,
        start=optional_name(start, "start"),
        rewards=None if rewards is None else checked_path(rewards, "rewards"),
        reward_choices=Choices(choices.encoding),
        reward_model=optional_name(reward_model, "reward_model"),
        minimise=minimise,
    )
    found = read_model_file(checked_path(path), choices, reading, check_size or (lambda _: None))
    return found.model


def read_model_file(
    path: FilePath,
    choices: Choices,
    reading: Reading,
    check_size: Callable[[int], object],
    built_in: SMDP | None = None,
) -> ModelFile:
    """The same, for a command. A `built_in` model takes the place of the file."""
    with collection_paused():
        second = None
        if reading.rewards is not None:
            second = second_part(reading.rewards, reading.reward_choices)
        needs_money = not (second and second.table.cells.keys() & MONEY)
        request = Request(path, reading.reward_model, needs_money, check_size)
        model = source_of(built_in, str(path)) if built_in else _opened(request, choices, reading)
        if reading.reward_model is not None and (built_in or isinstance(model, Part)):
            raise InvalidParameterError(
                "--reward-model is for .tra and .drn files", reading.reward_model
            )
        return _built(_joined(model, second, reading.minimise, check_size), reading)


def _opened(request: Request, choices: Choices, reading: Reading) -> Source | Part:
    path = request.path
    content = read_bytes(path)
    start = start_of(content)
    for fits, read in (storm.fits, storm.read), (prism.fits, prism.read):
        if fits(path, start):
            mention_unused(choices, f"{path} is not a table")
            return read(with_plain_line_ends(decode(path, content, choices.encoding)), request)
    foreign.refuse_by_name(path, content)
    try:
        return model_part(path, content, choices, request.needs_money)
    except HeaderError as error:
        if [*error.missing] != ["reward"]:
            raise
        neither = f"neither the model nor {reading.rewards} has a reward or a cost"
        advice = "or give --rewards FILE" if reading.rewards is None else neither
        raise FileError(f"{error}; {advice}", error.value) from None


def _joined(
    model: Source | Part, second: Part | None, minimise: bool, check_size: Callable[[int], object]
) -> Source:
    own = []
    if isinstance(model, Source):
        own = [*model.columns, "rate"] if model.has_rates else [*model.columns]
    parts = settled([each for each in (model, second) if isinstance(each, Part)], own, minimise)
    paying = None
    if isinstance(model, Part):
        model, numbers = table_source(parts[0], check_size)
        if "time" in numbers:
            model = with_times(model, scaled(parts[0], "time", numbers["time"]))
        if numbers.keys() & MONEY:
            paying = parts[0], numbers
    if second:
        numbers = by_transition(parts[-1], model, parts[0].aliases)
        if "time" in numbers:
            model = with_times(model, numbers["time"])
        if numbers.keys() & MONEY:
            paying = parts[-1], numbers
    # The amounts come last, as a rate is held against the times of either table.
    if paying:
        model = with_money(model, *paying)
    if parts:
        say_how_read(parts, model.columns)
    return model


def _built(source: Source, reading: Reading) -> ModelFile:
    given, states = source.transitions(), source.states
    if reading.minimise and not source.in_costs:
        given = given._replace(reward=[-each for each in given.reward])
    elif reading.minimise:
        warn("--minimise has no effect: the amounts are costs already")
    if any(source.done):
        given, states = _episodic(given, states, source.done, reading.episodes, reading.start)
    else:
        for option, value in ("--episodes", reading.episodes), ("--start", reading.start):
            if value is not None:
                warn(f"{option} has no effect: no transition of the model is marked as done")
    return ModelFile(assemble(given, states), source.in_costs or reading.minimise, source.initial)


def _episodic(
    given: Transitions,
    states: list[str],
    done: Sequence[bool],
    episodes: Episodes | None,
    start: str | None,
) -> tuple[Transitions, list[str]]:
    first, where = states[0] if start is None else start, given.place(done.index(True))
    if first not in states:
        raise FileError(f"{where}: there is no state {excerpt(first)} to start in", first)
    ends = {label for label, is_done in zip(given.next_state, done, strict=True) if is_done}
    if episodes is None and ends != {first}:
        raise FileError(
            f"{where}: an episode ends here. Give --episodes restart to go on from state "
            f"{excerpt(first)} (or from --start STATE), or --episodes end to earn nothing more",
            first,
        )
    found = with_episodes(given, done, episodes or "restart", {first: Fraction(1)})
    return found, states + [found.state[-1]] * (episodes == "end")
