"""`smdp-ref annotate`: one page with each equation beside its code."""

import argparse
from pathlib import Path

from smdp_ref.annotated.page import page
from smdp_ref.cli.display import print_json, print_lines
from smdp_ref.cli.inputs import add_model_options, open_model
from smdp_ref.cli.learner_options import add_settings, chosen_settings
from smdp_ref.cli.options import add_seed, suffixed, whole_number
from smdp_ref.formats.output import check_target, write_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", nargs="?", default="case:9", metavar="MODEL", help="as for solve (default case:9)")
    add("--out", type=suffixed(".html"), required=True, metavar="FILE.html", help="the page")
    add(
        "--steps",
        type=whole_number(1, 40),
        default=12,
        metavar="N",
        help="to step through (default 12)",
    )
    add_seed(parser)
    add_settings(parser, "paper")
    add_model_options(parser)


def run(options: argparse.Namespace) -> int:
    settings = chosen_settings(options)
    model = open_model(options).model
    check_target(options.out)
    text = page(model, Path(options.model).name, settings, options.steps, options.seed)
    write_files({options.out: text.encode()})
    if options.json:
        print_json({"file": str(options.out)})
    else:
        print_lines(f"Wrote {options.out}. Open it in a browser.")
    return 0
