"""Put the page together."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import jinja2
from markupsafe import Markup, escape
from pygments.styles import get_style_by_name
from pygments.token import STANDARD_TYPES

from smdp_ref.annotated import airline_formulas, drawings
from smdp_ref.annotated.entries import filled, parts
from smdp_ref.annotated.example import Example
from smdp_ref.annotated.notes import Whose
from smdp_ref.annotated.printing import mathml, number_text
from smdp_ref.annotated.rest_drawing import rest_drawing
from smdp_ref.annotated.worked import Worked, worked_steps
from smdp_ref.extensions.guarantee import ERRATUM_7
from smdp_ref.extensions.rest_points import find
from smdp_ref.extensions.schedules import default_settings
from smdp_ref.extensions.side_steps import SHARE, RoamableModel, learn_with_side_steps
from smdp_ref.paper.critic import PAPER_SETTINGS, Settings
from smdp_ref.paper.model import SMDP
from smdp_ref.paper.published import SYSTEMS
from smdp_ref.study.diagnosis import nearest_rest_point, quick_prediction
from smdp_ref.study.learning import History
from smdp_ref.study.tracing import trace

_LONG_RUN = 250_000
_TRAP_SETTINGS = replace(PAPER_SETTINGS, discount=0.9)
_MOST_LISTED, _LONGEST_LABEL = 6, 24


class Frame(NamedTuple):
    """One step for the stepper, and the tables after it."""

    worked: Worked
    preferences: dict[tuple[int, int], float]
    values: dict[int, float]


def _frames(steps: Sequence[Worked]) -> list[Frame]:
    frames: list[Frame] = []
    for worked in steps:
        step, last = worked.traced.step, frames[-1] if frames else Frame(worked, {}, {})
        preferences = last.preferences | {(step.state, step.action): step.preference}
        frames.append(Frame(worked, preferences, last.values | {step.state: step.value}))
    return frames


def _curves(
    model: SMDP, followed: Settings[float], seed: int
) -> dict[str, list[tuple[int, float]]]:
    """A step takes longer where there is much to choose from."""
    widest = max(len(own) + max(map(len, own)) for own in model.rows)
    simulator, steps = RoamableModel(model, float), _LONG_RUN * 20 // max(widest, 20) or 1

    def curve(settings: Settings[float], share: float) -> list[tuple[int, float]]:
        history = History(model)
        tables = learn_with_side_steps(simulator, settings, steps, seed, history, share)
        return [*((step.k, step.rho) for step in history.steps), (steps, tables.rho)]

    return {"default": curve(default_settings(steps), SHARE), "followed": curve(followed, 0)}


def _label(text: str, longest: int = _LONGEST_LABEL) -> str:
    shown = "".join(each if each.isprintable() else "\ufffd" for each in text[: longest + 1])
    return shown if len(shown) <= longest else shown[: longest - 1] + "…"


def _around(count: int, chosen: int) -> list[int]:
    """The first few indices, with `chosen` among them."""
    return sorted({*range(min(count, _MOST_LISTED - (chosen >= _MOST_LISTED))), chosen})


def _inline(text: str) -> Markup:
    """Backticks and subscripts, as docstrings and the manual write them."""
    marked = []
    for position, piece in enumerate(str(escape(text)).split("`")):
        lowered = re.sub(
            r"(?<=[^\W\d_]|\u0304)_(?:\{([^}]*)\}|(\w{1,4})\b)", r"<sub>\1\2</sub>", piece
        )
        marked.append(f"<code>{piece}</code>" if position % 2 else lowered)
    return Markup("".join(marked))


def _code_style(name: str) -> Markup:
    """Only the colours: the page's own style has the rest."""
    rules = (
        f"pre .{STANDARD_TYPES[token]} {{ color: #{style['color']}; }}"
        for token, style in get_style_by_name(name)
        if style["color"] and STANDARD_TYPES.get(token)
    )
    return Markup("\n".join(rules))


def page(model: SMDP, name: str, settings: Settings[float], steps: int, seed: int) -> str:
    """The whole page. The stepper takes `steps` steps under `settings`."""
    worked = list(worked_steps(trace(model, settings, steps, seed)[0], settings))
    example = Example.of(model, settings, worked)
    curves = _curves(model, settings, seed)
    levels = {"best": float(example.best.gain[0])}
    predicted = quick_prediction(model, default_settings())
    if rest := nearest_rest_point(predicted, curves["default"][-1][1]):
        levels["rest"] = rest.rho

    own = example.prediction
    trapped = find(ERRATUM_7, _TRAP_SETTINGS, lambda _rho: None)

    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("smdp_ref.annotated"), autoescape=True, trim_blocks=True,
        lstrip_blocks=True, undefined=jinja2.StrictUndefined,
    )  # fmt: skip
    templates.filters.update(
        mathml=mathml, number=lambda x: number_text(float(x)), label=_label, inline=_inline
    )
    templates.globals.update(
        around=_around, drawings=drawings, model=model, example=example, settings=settings,
        diagram=drawings.diagram(model), system=airline_formulas.NAME, Whose=Whose,
        published=SYSTEMS[airline_formulas.NAME],
        is_as_printed=settings.schedule is PAPER_SETTINGS.schedule,
    )  # fmt: skip
    return templates.get_template("page.html").render(
        name=name,
        seed=seed,
        parts=[(part, list(filled(part.entries, example))) for part in parts()],
        frames=_frames(worked),
        plot=drawings.plot(curves, levels),
        ends={name: curve[-1] for name, curve in curves.items()},
        levels=levels,
        own_rests=own and (rest_drawing(own), own, settings),
        trap_rests=(rest_drawing(trapped), trapped, _TRAP_SETTINGS),
        light_code=_code_style("default"),
        dark_code=_code_style("github-dark"),
    )
