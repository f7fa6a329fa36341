"""`smdp-ref serve`: the reference as an adapter. It speaks JSON with or without `--json`."""

import argparse
import codecs
import sys

from smdp_ref.cli.idle_options import mention_idle
from smdp_ref.cli.streams import send_bytes
from smdp_ref.oracle.adapters.server import respond


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Reads a request a line on standard input, and writes a reply a line."


def run(options: argparse.Namespace) -> int:
    mention_idle(options, ["--json"], "serve always speaks JSON")
    for line in sys.stdin.buffer:
        if request := line.removeprefix(codecs.BOM_UTF8).strip():
            send_bytes(respond(request))
    return 0
