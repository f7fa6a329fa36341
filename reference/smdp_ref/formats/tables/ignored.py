"""What to say of a column that is left out. Obeying the advice must never make an answer wrong."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from smdp_ref.formats.errors import FileError, excerpt, warn
from smdp_ref.formats.tables.delimited import trimmed, unmerged
from smdp_ref.formats.tables.headings import (
    IGNORE,
    Form,
    claims,
    plain,
    resembles,
    stated_by,
    transposed,
)

_ROUGHLY = 0.02
_STANDS_FOR = {"rate": ["time"], "variance": ["sd"]}
_CANCELLING = "cancel|cxl|storn|annul"
_MONEY = "fee|pen|charge|cost|geb|frais|amount"
_HINTS = {
    "time": "^(?!.*(?:stamp|date|step|start|end|created|id$))"
    ".*(?:time|dur[aeé]|dauer|zeit|tiempo|temp[os]$|tijd|delay|sojourn)",
    "sd": "std|sigma|deviation|abweichung|cart-?type|desvia",
    "cancel_probability": f"^(?!.*(?:{_MONEY}|date|day|deadline|count)).*(?:{_CANCELLING})",
    "cancel_penalty": f"(?:{_CANCELLING}).*(?:{_MONEY})|(?:{_MONEY}).*(?:{_CANCELLING})",
}
"""What a name must hold to point to a column."""
_AMOUNTS = {"cost": r"\b(?:costs?|expenses?)\b", "reward": r"\b(?:rewards?|revenues?|income)\b"}
_UNMODELLED = {
    "^p(?:rob)?up$|buyup|sellup|upsell|upgrade": "the chance that a denied customer buys a dearer "
    "class; buy-up is not modelled",
    "noshow": "no-shows, which are not modelled apart from cancellations",
    "^(?:discount(?:factor)?|gamma)$": "a discount, which is not read; see solve --discount",
}


def _could_be(name: str, cells: Sequence[str]) -> bool:
    """Whether the first few values are such as that column has."""
    found = [re.fullmatch(r"[^\w.,-]*(\d*[.,]?\d+)(?:/\d+)? ?(%?)\W*", x.strip()) for x in cells]
    values = [float(x[1].replace(",", ".")) / (100 if x[2] else 1) for x in found if x]
    if len(values) < len(cells) or not values:
        return False
    return {"time": min(values) >= 0 < max(values), "cancel_probability": max(values) < 1}.get(
        name, True
    )


class Leftovers(NamedTuple):
    """What a table leaves unused. What to say of it can depend on another table's columns."""

    where: str
    form: Form
    ignored: Sequence[tuple[str, Sequence[str]]]
    """Each heading that means nothing, with its cells."""
    empty: Sequence[str]
    """The optional columns that hold nothing."""
    named: Collection[str]
    """The columns that the user has named, and which are therefore meant."""

    def report(self, found: Collection[str]) -> None:
        """A heading that looks like a misspelling of what is not `found` is refused."""
        present = {*found, *(other for name in found for other in _STANDS_FOR.get(name, ()))}
        missing = {x: text for x, text in self.form.optional.items() if text and x not in present}
        for name in self.empty:
            if assumed := missing.get(name):
                warn(f"{self.where}: the column {name} is empty, so {assumed}")
        times = [name for name, cells in self.ignored if _points_to("time", name, cells[:20])]
        if "time" in missing or ("time" in found and "time" not in self.named):
            self._check_one_time(times, has_time="time" in found)
        # The name of a class changes no number.
        absent = [name for name in self.form.names if name not in {*present, "class"}]
        for heading, _ in self.ignored:
            swaps = transposed(heading, self.form) if not claims([heading], self.form, {}) else ()
            for name in absent:
                if name in swaps or (name in missing and resembles(plain(heading), plain(name))):
                    raise FileError(
                        f"{self.where}: is the column {excerpt(heading)} meant as {name}? "
                        f"Say so with {self.form.naming(name)}, or else HEADING={IGNORE}",
                        heading,
                    )
        if self.ignored:
            _report_ignored(self, missing, times if "time" in found else [])
        for heading, cells in self.ignored[:10]:
            name = _amount_meant(heading)
            if name in absent and _could_be(name, cells[:20]):
                how = "accrues over time" if name.endswith("_rate") else "is paid at each step"
                warn(
                    f"{self.where}: {excerpt(heading)} looks like money, and does not count. "
                    f"If it {how}, and is still to be counted, give {self.form.naming(name)}"
                )

    def _check_one_time(self, parts: Sequence[str], has_time: bool) -> None:
        """Refuse a time in parts. Beside a whole time, another may be a part, a bound or a note."""
        named = " and ".join(map(excerpt, parts[:5]))
        advice = "If the time has several parts, add them up in one column headed time."
        if parts and has_time:
            warn(f"{self.where}: the time does not count {named}. {advice}")
        elif len(parts) > 1:
            raise FileError(
                f"{self.where}: {named} may be parts of the time. {advice} If not, give "
                f"{self.form.naming('time')} for the whole time, or else HEADING={IGNORE}",
                parts[0],
            )

    def check_one_model(self, keys: Sequence[tuple[str, str]], shares: Sequence[float]) -> None:
        """Refuse stacked models. In each, the `shares` of one state and action sum to 1."""
        found = []
        for heading, cells in self.ignored:
            values = unmerged([*map(trimmed, cells[: len(keys)])])
            sums = defaultdict[tuple[tuple[str, str], str], float](float)
            for key, value, share in zip(keys, values, shares, strict=True):
                sums[key, value] += share
            if all(abs(each - 1) < _ROUGHLY for each in sums.values()):
                found.append((len(set(values)), heading, list(dict.fromkeys(values))))
        if not found:
            return
        _, heading, values = min(found)
        message = (
            f"a state is described several times, which the column {excerpt(heading)} tells "
            f"apart: {', '.join(map(excerpt, values[:5]))}. If these are separate models, split "
            "the file, and give each its own"
        )
        if len({action for _, action in keys}) == 1:
            message += f". If they are choices, give {self.form.naming('action')}"
        if "action" not in self.form.names:
            message = f"the header lacks action, and {message}"
        raise FileError(f"{self.where}: {message}", heading)


def _amount_meant(heading: str) -> str:
    """The column that a heading such as `running cost ($/h)` points to, or ""."""
    words = heading[:200].casefold().replace("_", " ")
    if re.search(r"\b(?:total|cumulative|sum|net|average|mean|expected)\b", words):
        return ""  # It is worked out from the other columns.
    for name, sign in _AMOUNTS.items():
        if re.search(sign, words):
            stated = stated_by(heading)
            accrues = stated.is_per_time or stated.like_time or "rate" in words.split()
            return f"{name}_rate" if accrues else name
    return ""


def _report_ignored(leftovers: Leftovers, missing: Mapping[str, str], times: Sequence[str]) -> None:
    where, form, ignored, *_ = leftovers
    notes = [f"With no {name} column, {text}." for name, text in missing.items()]
    notes += [f"If {excerpt(name)} is not yet in the time, add it to that." for name in times]
    for heading, cells in ignored:
        notes += _notes(heading, cells[:20], missing, form)[:1]
    listed = ", ".join(excerpt(heading) for heading, _ in ignored[:10])
    warn(" ".join([f"{where}: ignored the column(s) {listed}{'.' * bool(notes)}", *notes[:12]]))


def _notes(heading: str, cells: Sequence[str], missing: Mapping[str, str], form: Form) -> list[str]:
    key, shown = plain(heading[:200]), excerpt(heading)
    known = [f"{shown} looks like {text}." for x, text in _UNMODELLED.items() if re.search(x, key)]
    return known + [
        f"If {shown} is the {name}, give {form.naming(name)}."
        for name in missing
        if _points_to(name, heading, cells)
    ]


def _points_to(name: str, heading: str, cells: Sequence[str]) -> bool:
    said = stated_by(heading)
    by_unit = name == "time" and said.unit and not (said.is_per_time or said.currencies)
    if said.unit and plain(heading) == said.unit.name:  # A column `year` holds dates.
        return False
    by_word = name in _HINTS and re.search(_HINTS[name], plain(heading[:200]))
    return bool(by_unit or by_word) and _could_be(name, cells)
