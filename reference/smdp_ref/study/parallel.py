"""Run independent jobs on any executor. Each job seeds itself, so workers change nothing."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager, nullcontext
from typing import TypeAlias, TypeVar

__all__ = ["Progress", "process_pool", "run_jobs"]

Job = TypeVar("Job")
Result = TypeVar("Result")

Progress: TypeAlias = Callable[[int, int], object]
"""Told how many jobs are done, and of how many."""


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()


@contextmanager
def process_pool(workers: int | None = None) -> Iterator[Executor]:
    """A pool on all cores unless told otherwise. An error or interrupt stops it at once."""
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(workers, initializer=_follow_parent) as pool:
        try:
            yield pool
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()
            raise


def run_jobs(
    work: Callable[[Job], Result],
    jobs: Sequence[Job],
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> list[Result]:
    """The result of each job, in the order of the jobs."""
    with process_pool() if executor is None else nullcontext(executor) as pool:
        futures = [pool.submit(work, job) for job in jobs]
        for done, future in enumerate(as_completed(futures), start=1):
            future.result()
            if progress is not None:
                progress(done, len(jobs))
        return [future.result() for future in futures]
