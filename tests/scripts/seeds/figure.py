"""The lead of every seed, a row for each system."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from smdp_ref.paper.simulator import PenaltyTiming
from smdp_ref.study.drawing import new_figure, png
from tests.scripts.seeds.summary import Summary


def leads_figure(summaries: Sequence[Summary]) -> bytes:
    """A panel for each timing, on one scale."""
    figure = new_figure(11, 8.5)
    panels = figure.subplots(1, len(PenaltyTiming), sharex=True, sharey=True)
    for panel, timing in zip(panels, PenaltyTiming, strict=True):
        _draw_panel(panel, [each for each in summaries if each.timing is timing])
        panel.set_title(f"Bumping is charged at {timing.value}")
    handles, labels = panels[0].get_legend_handles_labels()
    legend = figure.legend(handles, labels, loc="outside upper center", ncols=len(labels))
    for marker in legend.get_lines():
        marker.set_markersize(9)
    figure.supxlabel("The critic's lead over EMSR-b, in revenue a day", fontsize="medium")
    return png(figure)


def _draw_panel(panel: Axes, summaries: Sequence[Summary]) -> None:
    rows = np.arange(len(summaries))
    leads = np.array([each.lead_by_seed for each in summaries])
    heights = rows[:, None] + np.linspace(-0.33, 0.33, leads.shape[1])
    for chosen, colour, label in (
        (leads >= 0, "C0", "a seed that wins"),
        (leads < 0, "C1", "a seed that loses"),
    ):
        panel.plot(leads[chosen], heights[chosen], ".", ms=2.5, mew=0, color=colour, label=label)
    means = [each.lead.mean for each in summaries]
    published = [each.published_lead for each in summaries]
    panel.plot(means, rows, "|", color="black", ms=20, mew=1.8, label="our mean")
    panel.plot(published, rows, "D", color="black", mfc="white", ms=5, label="published")

    panel.axvline(0, color="grey", lw=0.8)
    panel.set_yticks(rows, [each.system for each in summaries])
    panel.set_ylim(len(summaries) - 0.4, -0.6)
    panel.grid(axis="x", color="0.9")
