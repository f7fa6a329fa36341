"""Tables, lines, JSON and progress bars. No text is ever read as markup."""

import json
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from smdp_ref.cli.messages import printable, progress_paused
from smdp_ref.formats.output import json_bytes

__all__ = ["print_json", "print_lines", "print_table", "progress_bar"]

_UNWRAPPED = 100_000
_MOST_STATES, _FIRST_STATES = 100, 10


def print_lines(*lines: str) -> None:
    """Lines on standard output."""
    for line in lines:
        print(printable(line))


def print_json(content: Mapping[str, object]) -> None:
    """One JSON value on standard output, in ASCII so that no terminal encoding can spoil it."""
    text = json_bytes(content).decode()
    print(re.sub(r"[^\n -~]+", lambda found: json.dumps(found[0])[1:-1], text), end="")


def print_table(
    title: str, headers: Sequence[str], rows: Iterable[Sequence[str]], labels: int = 1
) -> None:
    """A table whose first `labels` columns are text and the rest numbers. No cell is cut short."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column, header in enumerate(headers):
        table.add_column(
            Text(header), justify="left" if column < labels else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    print_lines(title)
    Console(width=None if sys.stdout.isatty() else _UNWRAPPED).print(table)
    print()


def print_by_state(
    title: str,
    states: Sequence[str],
    labels: Mapping[str, Callable[[int], str]],
    numbers: Mapping[str, Callable[[int], str]],
) -> None:
    """A row for each state. A big model gets its first few, and a count of the first column."""
    is_big, columns = len(states) > _MOST_STATES, {"state": states.__getitem__, **labels, **numbers}
    shown = range(_FIRST_STATES if is_big else len(states))
    rows = ([cell(state) for cell in columns.values()] for state in shown)
    print_table(title, list(columns), rows, 1 + len(labels))
    if is_big:
        print_lines(f"These are the first {len(shown)} of {len(states):,} states; --json has all.")
        for heading, cell in list(labels.items())[:1]:
            counts = Counter(map(cell, range(len(states))))
            listed = [f"{label} in {count:,}" for label, count in counts.most_common(_FIRST_STATES)]
            print_lines(f"Most often {heading}: {', '.join(listed)}.")


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on standard error, and the function that tells it how much is done of how much."""
    from rich.progress import Progress

    console = Console(stderr=True)
    # A refresh thread could hold a lock just as a worker process is forked.
    bar = Progress(console=console, auto_refresh=False, redirect_stdout=False)
    with progress_paused(), bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)
