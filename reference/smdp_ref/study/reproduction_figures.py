"""Figures 2 and 3."""

from smdp_ref.study.drawing import new_figure, png
from smdp_ref.study.reproduction import SystemResult

__all__ = ["learning_curves"]


def learning_curves(number: int, result: SystemResult) -> bytes:
    """The average reward while learning, and below it the learner's own estimate ρ."""
    figure = new_figure(8, 6.5)
    earned, estimated = figure.add_subplot(3, 1, (1, 2)), figure.add_subplot(3, 1, 3)
    for run, curve in enumerate(result.curves):
        steps = [point.k for point in curve]
        label = "R/T while learning, a line a seed" if run == 0 else None
        earned.plot(steps, [point.earned for point in curve], color="C0", lw=1, label=label)
        estimated.plot(steps, [point.rho for point in curve], color="C0", lw=1)
    row = result.row
    earned.axhline(row.rho_ac, color="C2", label="frozen critic, ours")
    earned.axhline(row.published_rho_ac, color="C2", ls="--", label="frozen critic, published")
    earned.axhline(row.rho_emsr, color="C1", label="EMSR-b, ours")
    earned.axhline(row.published_rho_emsr, color="C1", ls="--", label="EMSR-b, published")
    earned.set(title=f"Figure {number}: learning on {row.system}", ylabel="revenue a day")
    estimated.set(xlabel="iteration k", ylabel="ρ of Equation (7)")
    estimated.set_ylim(bottom=0)
    figure.legend(loc="outside lower center", ncols=3, fontsize="small")
    return png(figure)
