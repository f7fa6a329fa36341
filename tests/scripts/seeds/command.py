"""The study's options, files and tables."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from smdp_ref import SmdpRefError
from smdp_ref.cli.display import print_lines, print_table
from smdp_ref.cli.options import add_workers
from smdp_ref.formats.output import check_writable, json_bytes, write_files
from smdp_ref.paper.simulator import PenaltyTiming
from smdp_ref.study.parallel import process_pool
from tests.scripts.seeds.figure import leads_figure
from tests.scripts.seeds.program import SOURCES, StudyError, build
from tests.scripts.seeds.study import MOST_SEEDS, Plan, run_seeds, vouch
from tests.scripts.seeds.summary import Summary


def main() -> int:
    """The exit status is 1 if the program can't be vouched for, and 2 for bad input."""
    parser = argparse.ArgumentParser(prog="python -m tests.scripts.seeds")
    parser.add_argument("--seeds", type=int, default=Plan.seeds, help="for each system and timing")
    parser.add_argument("--out", type=Path, default=Path("results"), metavar="DIR")
    add_workers(parser)
    options = parser.parse_args()
    if not 2 <= options.seeds <= MOST_SEEDS:
        parser.error(f"--seeds must be from 2 to {MOST_SEEDS:,}")
    try:
        return run_study(Plan(options.seeds), options.out, options.workers)
    except SmdpRefError as error:
        parser.error(str(error))
    except KeyboardInterrupt:
        return 130


def run_study(plan: Plan, out: Path, workers: int | None, sources: Path = SOURCES) -> int:
    """Write results only if the program built from `sources` passes. Return the exit status."""
    check_writable(out / "program")
    try:
        program = build(out / "program", sources)
        with process_pool(workers) as pool:
            vouch(program, plan, pool)
            summaries = run_seeds(program, plan, pool)
    except StudyError as error:
        print(f"The study stopped: {error}", file=sys.stderr)
        return 1

    report = json_bytes({"plan": plan, "results": summaries})
    write_files({out / "seeds.json": report, out / "seeds.png": leads_figure(summaries)})
    for timing in PenaltyTiming:
        _print_timing(timing, [each for each in summaries if each.timing is timing])
    print_lines(
        f"Money is revenue a day, over {plan.seeds:,} seeds. ± is half of a 95% interval.",
        "lead: the critic less EMSR-b. spread: its standard deviation between seeds.",
        "losing: the seeds that earn less than EMSR-b.",
        "below paper: the seeds that earn less than the published critic.",
        f"The results are in {out / 'seeds.json'}, and the figure is {out / 'seeds.png'}.",
    )
    return 0


def _print_timing(timing: PenaltyTiming, summaries: Sequence[Summary]) -> None:
    headers = ["system", "EMSR-b", "paper", "critic", "paper"]
    headers += ["lead", "±", "spread", "losing", "below paper"]
    print_table(f"Bumping is charged at {timing.value}", headers, map(_cells, summaries))


def _cells(summary: Summary) -> list[str]:
    return [
        summary.system,
        f"{summary.emsr.mean:.2f}",
        f"{summary.published_emsr:.2f}",
        f"{summary.critic.mean:.2f}",
        f"{summary.published_critic:.2f}",
        f"{summary.lead.mean:.2f}",
        f"{summary.lead.half_width:.2f}",
        f"{summary.spread:.1f}",
        f"{summary.share_losing:.1%}",
        f"{summary.share_below_published_critic:.1%}",
    ]
