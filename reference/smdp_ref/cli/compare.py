"""`smdp-ref compare`: the two studies that go past the paper."""

import argparse
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from statistics import fmean

from smdp_ref.cli.display import print_json, print_lines, print_table, progress_bar
from smdp_ref.cli.options import add_seed, add_workers, whole_number
from smdp_ref.formats.output import check_writable, csv_bytes, json_bytes, write_files
from smdp_ref.study.comparison import Effort
from smdp_ref.study.learning import STEPS
from smdp_ref.study.parallel import process_pool
from smdp_ref.study.schedule_trials import CASES, Trial, run_trials
from smdp_ref.study.survey_figures import schedules_figure, systems_figure
from smdp_ref.study.twenty_systems import SystemSummary, compare_systems

_QUICK_STEPS, _QUICK_FLIGHTS = 2000, 10
_SMALL_LOSS = 0.02


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("study", choices=["airline", "schedules"], help="the twenty systems, or the step sizes")
    add("--out", type=Path, metavar="DIR", help="write CSV, JSON and PNG files")
    add("--quick", action="store_true", help="runs far too short to learn, to try the command")
    add(
        "--seeds", type=whole_number(1, 1000), metavar="N",
        help="how many, from --seed up (default 1 for airline, 20 for schedules)",
    )  # fmt: skip
    add_seed(parser)
    add_workers(parser)


def run(options: argparse.Namespace) -> int:
    if options.out:
        check_writable(options.out)
    (_airline if options.study == "airline" else _schedules)(options)
    return 0


def _store(
    options: argparse.Namespace,
    rows: Sequence[Mapping[str, object]],
    draw: Callable[[], bytes],
    **plan: object,
) -> None:
    report = {**plan, "seed": options.seed, options.study: rows}
    if options.out:
        files = {"json": json_bytes(report), "csv": csv_bytes(rows), "png": draw()}
        write_files({options.out / f"{options.study}.{kind}": each for kind, each in files.items()})
    if options.json:
        print_json(report)


def _airline(options: argparse.Namespace) -> None:
    seeds = options.seeds or 1
    effort = Effort(options.seed)
    if options.quick:
        effort = Effort(options.seed, _QUICK_STEPS, _QUICK_FLIGHTS, paper_flights=_QUICK_FLIGHTS)
    with progress_bar("Twenty systems") as progress, process_pool(options.workers) as pool:
        systems = compare_systems(effort, seeds, pool, progress)
    rows = [
        {name: value for name, value in vars(each).items() if name != "by_seed"}
        | {policy: each.mean(policy) for policy in each.by_seed}
        | {f"{policy}-sd": each.spread(policy) for policy in each.by_seed}
        | {
            "lead_over_tuned_ci": (lead := each.lead("critic-best", "emsr-b-tuned"))
            and lead.half_width
        }
        for each in systems
    ]
    _store(options, rows, lambda: systems_figure(systems), seeds=seeds, steps=effort.steps)
    if not options.json:
        _print_systems(systems, seeds)


def _print_systems(systems: Sequence[SystemSummary], seeds: int) -> None:
    columns = {"published": [each.published_rho_ac for each in systems]}
    columns |= {policy: [each.mean(policy) for each in systems] for policy in systems[0].by_seed}
    shown = {name: column for name, column in columns.items() if "departure" not in name}
    print_table(
        f"Revenue a day, the mean of {seeds} seed(s)",
        [
            "system",
            *(name.replace("emsr-b-", "emsr-b\n").replace("c-", "c\n") for name in shown),
            "bound",
        ],
        (
            [
                each.system,
                *(f"{column[n]:.2f}" for column in shown.values()),
                f"{each.upper_bound:.2f}",
            ]
            for n, each in enumerate(systems)
        ),
    )

    def summary(name: str, column: Sequence[float]) -> list[str]:
        pairs = list(zip(column, systems, strict=True))
        shares = [rho / each.tighter_bound for rho, each in pairs]
        return [
            f"{fmean(shares):.2%}",
            f"{min(shares):.2%}",
            f"{fmean(rho / each.upper_bound for rho, each in pairs):.2%}",
            str(sum(rho > each.published_rho_ac for rho, each in pairs)),
            str(sum(rho > each.mean("emsr-b-tuned") for rho, each in pairs)),
            _wins(systems, name),
        ]

    print_table(
        "Over the twenty systems",
        [
            "policy",
            "of tighter\nbound",
            "lowest",
            "of upper\nbound",
            "mean above\npublished",
            "mean above\ntuned",
            "beats\ntuned",
        ],
        ([name, *summary(name, column)] for name, column in columns.items()),
    )
    print_lines(
        "-departure: learned with the bumping penalty charged at departure.",
        "beats: the 95% interval of the lead, over two or more seeds, lies above 0.",
    )


def _wins(systems: Sequence[SystemSummary], policy: str) -> str:
    leads = [each.lead(policy, "emsr-b-tuned") for each in systems if policy in each.by_seed]
    return str(sum(lead.mean > lead.half_width for lead in leads if lead)) if any(leads) else "-"


def _schedules(options: argparse.Namespace) -> None:
    seeds, steps = options.seeds or 20, _QUICK_STEPS if options.quick else STEPS
    with progress_bar("Runs") as progress, process_pool(options.workers) as pool:
        trials = run_trials(range(options.seed, options.seed + seeds), steps, pool, progress)
    groups: dict[tuple[str, str], list[Trial]] = {}
    for trial in trials:
        groups.setdefault((trial.schedule, trial.models), []).append(trial)
    rows = [_tally(group) for group in groups.values()]
    _store(options, rows, lambda: schedules_figure(trials), seeds=seeds, steps=steps)
    if not options.json:
        print_table(
            f"Runs of {steps:,} steps. A loss is a share of the range from best to worst policy.",
            ["schedule", "models", "runs", "optimal", "loss < 2%", "worst loss", "mean ρ/ρ*"],
            (["-" if cell is None else str(cell) for cell in row.values()] for row in rows),
            labels=2,
        )


def _tally(trials: Sequence[Trial]) -> dict[str, object]:
    # A random model's ρ* can be near 0, where a ratio says nothing.
    shares = [each.curve[-1][1] / each.rho_star for each in trials if each.models == CASES]
    return {
        "schedule": trials[0].schedule,
        "models": trials[0].models,
        "runs": len(trials),
        "optimal": sum(each.loss == 0 for each in trials),
        "within_2_percent": sum(each.loss < _SMALL_LOSS for each in trials),
        "worst_loss": round(max(each.loss for each in trials), 4),
        "rho_share": round(fmean(shares), 4) if shares else None,
    }
