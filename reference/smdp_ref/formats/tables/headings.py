"""Which column each heading stands for."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from smdp_ref.formats.errors import FileError, excerpt, warn
from smdp_ref.formats.tables.units import Stated, understood

NAMES = {
    "state": "i, s, states, from, from state, state from, id state from, start state, current "
    "state, source, source state, src, origin, state id, state index, s indices, s idx, obs, "
    "observation",
    "action": "a, u, actions, act, id action, action id, action index, a indices, a idx, "
    "decision, choice, control, policy",
    "next_state": "j, s', state', sp, s next, next s, next, to, to state, state to, id state "
    "to, end state, new state, state next, successor, target, target state, destination, dest, "
    "dst, next obs, next observation",
    "probability": "p, pr, prob, proba, probs, probabilities, chance, transition probability, "
    "transition prob, trans prob, pij",
    "rate": "q, qij, rates, transition rate, intensity",
    "reward": "r, rewards, immediate reward, expected reward, lump reward, payoff, profit, "
    "revenue, income, utility",
    "cost": "c, costs, immediate cost, expected cost, lump cost, fixed cost, expense",
    "reward_rate": "revenue rate, profit rate, income rate",
    "cost_rate": "holding cost rate, holding cost",
    "time": "t, τ, tau, dt, times, duration, durations, sojourn, sojourn time, holding time, "
    "transition time, dwell time, expected time, mean time, time taken, elapsed, elapsed time, "
    "days, hours, minutes, seconds",
    "done": "terminated, terminal, is terminal, is done, dones, end of episode, episode end",
    "class": "fare class, booking class, class name, class code, rbd, bucket, product, name, "
    "code",
    "fare": "f, fi, fares, price, prices, ticket price, average fare, avg fare, net fare, "
    "yield, revenue",
    "mean_demand": "μ, mu, mean, means, demand, demands, demand mean, expected demand, average "
    "demand, avg demand, forecast, demand forecast, forecast demand, mean forecast",
    "sd": "σ, sigma, sigmas, sds, std, stdev, std dev, st dev, standard deviation, std "
    "deviation, demand sd, sd demand, demand std, std demand, demand std dev, demand stdev, sd "
    "of demand, std dev of demand, demand standard deviation, standard deviation of demand",
    "variance": "σ2, var, vars, variances, demand variance, demand var, variance of demand",
    "cancel_probability": "cancellation probability, cancel prob, cancellation prob, p cancel, "
    "cancel rate, cancellation rate, probability of cancellation, cxl rate, cxl prob",
    "cancel_penalty": "cancellation penalty, cancel fee, cancellation fee, cancellation "
    "charge, cxl fee, penalty",
}  # fmt: skip
"""Other names for each column, from the paper, CRAAM, the R packages pomdp and RM2, QuantEcon,
RevPy, Gymnasium and common use."""

IGNORE = "ignore"
_REMARKS = {
    other.split()[0]
    for name in ("reward", "cost", "time", "fare", "mean_demand")
    for other in NAMES[name].split(", ")
    if " " in other
}
"""A word that can begin a column's name, as `expected` and `net` can, is no unit."""
_ADDITIVE = "time", "reward", "cost", "reward_rate", "cost_rate"
_LONGEST = 200


class Form(NamedTuple):
    """The columns of one kind of file."""

    needs: Sequence[Sequence[str]]
    """It has at least one of each group."""
    optional: Mapping[str, str]
    """With what is assumed if one is missing, where that changes the answer."""
    labels: Sequence[str]
    """Those of the needed ones that are text."""
    row: str = "entry"
    """What a row stands for."""
    is_matrix: bool = False
    """Whether its header is known by having the table's own states for headings."""
    flags: str = "--"
    """How the options for this file begin. Those of a second table have its name in them."""

    def naming(self, name: str) -> str:
        """The option that reads a heading as the column `name`, for advice."""
        return f"{self.flags}column HEADING={name}"

    @property
    def names(self) -> list[str]:
        """All of them."""
        return [*(name for group in self.needs for name in group), *self.optional]

    def lacks(self, found: Mapping[str, object]) -> list[str]:
        """The first name of each group that is missing."""
        return [group[0] for group in self.needs if not any(name in found for name in group)]


def plain(name: str) -> str:
    """A name without case, spacing, punctuation or a unit in brackets."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[(\[][^(\[]*[)\]]|[\W_]", "", folded)


def _key(heading: str) -> str:
    is_primed = re.fullmatch(r"[^'\u2019]+['\u2019\u2032]", heading.strip())
    return plain(heading) + "'" * bool(is_primed)


@cache
def _others(name: str) -> list[str]:
    return [*map(_key, NAMES[name].split(","))] if name in NAMES else []


@cache
def _spellings(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(plain(key) for name in names for key in (name, *_others(name)))


@lru_cache(maxsize=1000)
def stated_by(heading: str) -> Stated:
    """Its name and its units, and the words that are neither."""
    return understood(heading[: 2 * _LONGEST], _REMARKS)


def _meaning(
    heading: str, names: Sequence[str], given: Mapping[str, str]
) -> tuple[int, str] | None:
    """A column and a rank: 0 as the user says, 1 by its own name, and 2 or more by another."""
    if heading.strip().casefold() in given:
        return 0, given[heading.strip().casefold()]
    keys = [_key(heading)]
    # Most cells that are tried as headings begin with no column's name, and need no closer look.
    if keys[0].startswith(_spellings(tuple(names))):
        keys.append(_key(stated_by(heading).name))
    for worse, key in enumerate(keys):
        ranked = [(1, name) for name in names if key == plain(name)]
        for rank, name in ranked + [(2, name) for name in names if key in _others(name)]:
            accrues = f"{name}_rate" in names and stated_by(heading).is_per_time
            return rank + 2 * worse, f"{name}_rate" if accrues else name
    return None


def given_columns(columns: Mapping[str, str] | None, form: Form) -> dict[str, str]:
    """The user's map from headings to columns, checked. A pair the other way round is taken too."""
    known, given = {plain(name): name for name in [*form.names, IGNORE]}, {}
    for heading, name in (columns or {}).items():
        if plain(name) not in known and plain(heading) in known:
            heading, name = name, heading
        if plain(name) not in known:
            raise FileError(
                f"there is no column {excerpt(name)}; choose from {', '.join(known.values())}", name
            )
        given[heading.strip().casefold()] = known[plain(name)]
    return given


def claims(
    header: Sequence[str], form: Form, given: Mapping[str, str]
) -> dict[str, list[tuple[int, int]]]:
    """For each column, the rank and position of the headings that could be it, best first."""
    found: dict[str, list[tuple[int, int]]] = {}
    names = form.names
    for position, heading in enumerate(header):
        if heading and len(heading) < _LONGEST and (meant := _meaning(heading, names, given)):
            found.setdefault(meant[1], []).append((meant[0], position))
    return {name: sorted(ranked) for name, ranked in found.items()}


def positions(
    where: str, header: Sequence[str], form: Form, given: Mapping[str, str]
) -> tuple[dict[str, int], list[int]]:
    """Where each column is, and the positions that mean nothing. A guess gets a notice."""
    if unknown := sorted(given.keys() - {each.strip().casefold() for each in header}):
        raise FileError(f"{where}: the header has no column {excerpt(unknown[0])}", unknown[0])
    ranked = claims(header, form, given)
    unwanted = {position for _, position in ranked.pop(IGNORE, [])}
    for name, ((rank, first), *others) in ranked.items():
        if others and others[0][0] == rank and name != "class":
            both = f"{excerpt(header[first])} and {excerpt(header[others[0][1]])}"
            remedy = f"choose with {form.naming(name)}"
            if name in _ADDITIVE:
                remedy = f"if both count, add them up in one column and one unit, or else {remedy}"
            raise FileError(f"{where}: the column {name} is there twice, as {both}; {remedy}", name)
        if rank > 1 and form.optional.get(name):
            warn(f"{where}: read the column {excerpt(header[first])} as {name}")
    found = {name: ranked[name][0][1] for name in ranked}
    taken = unwanted | set(found.values())
    return found, [n for n, each in enumerate(header) if each and n not in taken]


def resembles(key: str, wanted: str) -> bool:
    """Ignoring a misspelt or shortened optional column would quietly change the answer."""
    shortened = len(key) > len("cancel") and wanted.startswith(key)
    return shortened or bool(difflib.get_close_matches(key, [wanted], cutoff=0.8))


def transposed(heading: str, form: Form) -> set[str]:
    """The columns that it would name if two neighbouring letters changed places, as in `tiem`."""
    found: set[str] = set()
    for n in range(len(heading) - 1 if len(heading) < 60 else 0):
        pair = heading[n : n + 2]
        if pair.isalpha():
            found.update(claims([heading[:n] + pair[::-1] + heading[n + 2 :]], form, {}))
    # Short words are too often each other's anagrams: a column `cat` is no action.
    return found if len(plain(heading)) > 3 else found & {"sd"}


def misspelt(header: Sequence[str], missing: Sequence[str], form: Form) -> list[tuple[str, str]]:
    """Headings that mean nothing, each with a missing column that it is spelt almost like."""
    unknown = [
        each for each in header[:1000] if len(each) < _LONGEST and not claims([each], form, {})
    ]
    names = [name for group in form.needs if group[0] in missing for name in group]
    swaps = {each: transposed(each, form) for each in unknown}
    return [
        (heading, name)
        for name in names
        for heading in unknown
        if name in swaps[heading] or resembles(plain(heading), plain(name))
    ]
