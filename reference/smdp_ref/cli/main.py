"""Choose the subcommand, and turn errors into a message and an exit status."""

import argparse
import importlib
import re
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import NoReturn

from smdp_ref import __version__
from smdp_ref.cli import failures
from smdp_ref.cli.messages import notice, progress_shown
from smdp_ref.cli.streams import guarded_streams

__all__ = ["main"]

_USES = {
    "Check your own implementation": {
        "check": "compare another implementation with this one",
        "audit": "check the log of a run, or of flights, with its own draws",
        "solve": "find a model's optimal policy, exactly or with true bounds",
        "evaluate": "tell what a policy earns, and whether it is optimal",
        "emsr": "compute protection levels and booking limits",
        "serve": "answer the adapter protocol as the reference",
        "vectors": "copy out the test vectors and the protocol's schema",
    },
    "See which claims hold": {
        "reproduce": "recompute the paper's tables and figures",
        "predict": "list where the critic can come to rest, without simulating",
        "compare": "recompute the studies that go past the paper",
    },
    "Study the algorithm": {
        "annotate": "write a page with each equation beside its code",
        "trace": "show the critic's first steps, equation by equation",
        "learn": "run the adaptive critic on a model",
        "airline": "compare booking policies on one flight",
    },
}
COMMANDS = {name: summary for group in _USES.values() for name, summary in group.items()}


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    groups = (
        "\n".join([f"{use}:", *(f"  {name:<10} {summary}" for name, summary in group.items())])
        for use, group in _USES.items()
    )
    parser = argparse.ArgumentParser(
        prog="smdp-ref",
        description="\n\n".join(
            ["The executable specification of a semi-Markov adaptive critic.", *groups]
        ),
        epilog="Exit status: 0 success, 1 a check failed, 2 bad input or usage,\n"
        "70 a fault in smdp-ref itself.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"smdp-ref {__version__}")
    commands = parser.add_subparsers(
        required=True, metavar="COMMAND", help="one of the above; COMMAND --help has its options"
    )
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, description=f"smdp-ref {name}: {summary}")
        if name == chosen:
            module = importlib.import_module(f"smdp_ref.cli.{name}")
            command.add_argument("--json", action="store_true", help="print one JSON value")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def _with_negatives_attached(words: Sequence[str]) -> list[str]:
    """argparse takes -400/11 and -1e-3 for options, unless they follow an equals sign."""
    joined: list[str] = []
    for word in words:
        follows_option = joined and re.fullmatch(r"--[\w-]+", joined[-1]) and "--" not in joined
        if follows_option and re.fullmatch(r"-[\d.]+[/eE][-+\d.eE]+|-\d+\.", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _terminate(number: int, _frame: object) -> NoReturn:
    raise SystemExit(128 + number)


@contextmanager
def _unwinding_on_signals() -> Iterator[None]:
    """Unwinding lets a command remove its drafts and stop its children."""
    with ExitStack() as restoring:
        for name in "SIGTERM", "SIGHUP", "SIGQUIT":
            number = getattr(signal, name, None)  # Windows has only the first.
            if number and signal.getsignal(number) != signal.SIG_IGN:  # As under nohup
                restoring.callback(signal.signal, number, signal.signal(number, _terminate))
        yield


def _run(words: Sequence[str]) -> int:
    try:
        options = _parser(words[0] if words else None).parse_args(words)
        with warnings.catch_warnings(), progress_shown():
            warnings.simplefilter("default", UserWarning)  # Ours are part of the output.
            warnings.showwarning = lambda message, *_, **__: notice(f"notice: {message}")
            status: int = options.run(options)
        return status
    finally:
        sys.stdout.flush()  # Here a failure can still be reported, that of --help too.


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    words = _with_negatives_attached(sys.argv[1:] if arguments is None else arguments)
    sys.set_int_max_str_digits(0)  # An exact answer can have thousands of digits.
    with guarded_streams(), _unwinding_on_signals():
        try:
            return _run(words)
        except KeyboardInterrupt:
            notice("smdp-ref: interrupted")
            return failures.INTERRUPTED
        except Exception as error:
            return failures.report(error)
