"""Share short tasks among threads, with a progress bar on a terminal and a prompt Ctrl-C."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from contextlib import ExitStack
from typing import Protocol, TypeVar

_Task = TypeVar("_Task")
_Task_co = TypeVar("_Task_co", covariant=True)
_Outcome = TypeVar("_Outcome")

_SECONDS_BEFORE_BAR = 1.0
_SECONDS_BETWEEN_UPDATES = 0.1

_this_thread = threading.local()


class _Tasks(Protocol[_Task_co]):
    def __len__(self) -> int: ...

    def __iter__(self) -> Iterator[_Task_co]: ...


def checkpoint() -> None:
    """Leave a task whose run was interrupted. Long tasks call this between their compiled calls."""
    stop = getattr(_this_thread, "stop", None)
    if stop is not None and stop.is_set():
        raise CancelledError


def parallel_map(
    tasks: _Tasks[_Task],
    work: Callable[[Iterator[_Task]], _Outcome],
    workers: int,
    what: str = "Resampling",
) -> list[_Outcome]:
    """Run `work` once in each thread, on an iterator of the tasks that the thread takes.

    Which thread takes a task varies, so the results must combine in a way that ignores it.
    """
    if hasattr(_this_thread, "stop"):
        # This is itself a task, whose run already has the threads and the bar.
        return [work(_checked(tasks))]
    n_threads = max(1, min(workers, len(tasks)))
    if n_threads == 1:
        return [_in_this_thread(tasks, work, what)]
    waiting = iter(tasks)
    lock, stop = threading.Lock(), threading.Event()
    n_begun = 0

    def taken() -> Iterator[_Task]:
        nonlocal n_begun
        _this_thread.stop = stop
        while True:
            checkpoint()
            with lock:
                try:
                    task = next(waiting)
                except StopIteration:
                    return
                n_begun += 1
            yield task

    with ThreadPoolExecutor(n_threads) as pool, ExitStack() as cleanup:
        cleanup.callback(stop.set)
        futures = [pool.submit(work, taken()) for _ in range(n_threads)]
        began, show = time.monotonic(), None
        while True:
            done, running = wait(futures, _SECONDS_BETWEEN_UPDATES, FIRST_EXCEPTION)
            for future in done:
                future.result()
            if not running:
                return [future.result() for future in futures]
            if show is None and time.monotonic() - began > _SECONDS_BEFORE_BAR:
                show = _open_bar(what, len(tasks), cleanup)
            if show is not None:
                show(max(n_begun - n_threads, 0))


def _in_this_thread(
    tasks: _Tasks[_Task], work: Callable[[Iterator[_Task]], _Outcome], what: str
) -> _Outcome:
    """Run all the tasks in the calling thread, where Ctrl-C arrives between compiled calls."""

    def with_progress() -> Iterator[_Task]:
        began, show = time.monotonic(), None
        for n_done, task in enumerate(tasks):
            if show is None and time.monotonic() - began > _SECONDS_BEFORE_BAR:
                show = _open_bar(what, len(tasks), cleanup)
            if show is not None:
                show(n_done)
            yield task

    with ExitStack() as cleanup:
        _this_thread.stop = threading.Event()
        cleanup.callback(delattr, _this_thread, "stop")
        return work(with_progress())


def _checked(tasks: _Tasks[_Task]) -> Iterator[_Task]:
    for task in tasks:
        checkpoint()
        yield task


def _open_bar(what: str, total: int, cleanup: ExitStack) -> Callable[[int], None] | None:
    if sys.stderr is None or not sys.stderr.isatty():
        return None
    from rich.console import Console
    from rich.progress import Progress

    bar = cleanup.enter_context(Progress(console=Console(stderr=True), transient=True))
    row = bar.add_task(what, total=total)
    return lambda completed: bar.update(row, completed=completed)
