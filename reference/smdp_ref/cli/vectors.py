"""`smdp-ref vectors`: copy out the test vectors and the protocol's schema."""

import argparse
from pathlib import Path

from smdp_ref.cli.display import print_json, print_lines
from smdp_ref.formats.output import write_files
from smdp_ref.oracle.vectors import shipped_cases, shipped_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to put them")


def run(options: argparse.Namespace) -> int:
    files, count = shipped_files(), len(shipped_cases())
    write_files({options.out / name: content for name, content in files.items()})
    if options.json:
        print_json({"files": list(files), "cases": count})
    else:
        print_lines(f"Wrote {count} cases and the schema to {options.out}: {len(files)} files.")
    return 0
