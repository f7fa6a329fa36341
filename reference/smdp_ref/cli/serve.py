"""`smdp-ref serve`: the reference as an adapter. It speaks JSON with or without `--json`."""

import argparse
import codecs
import sys

from smdp_ref.oracle.server import respond


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Reads a request a line on standard input, and writes a reply a line."


def run(options: argparse.Namespace) -> int:
    for line in sys.stdin.buffer:
        if request := line.removeprefix(codecs.BOM_UTF8).strip():
            sys.stdout.buffer.write(respond(request))
            sys.stdout.buffer.flush()
    return 0
