"""Turn a plug-in that ends its process, by a crash or by `os._exit`, into an ordinary exception.

`map_isolated` does its work in a child process, where each call of a plug-in announces itself with
`running`. If the child dies, a new one repeats the unfinished item. There `running` raises
`ProcessEnded` in place of the fatal call, so the usual handling of errors names the replicate.
"""

import mmap
import multiprocessing
import signal
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, TypeVar

from contest_lib.study.plugins import opened_files
from contest_lib.study.plugins.watchdog import watchdog

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_ANNOUNCEMENT_BYTES = 2048
# These signals come from the user or from a scheduler, so they are no fault of the plug-in.
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_SECONDS_TO_EXIT = 3

# In a child, this memory is shared with the parent and names the call that is under way.
_announcement: mmap.mmap | None = None
# In a child, this says how each fatal call of the current item ended an earlier child.
_fatal_calls: dict[bytes, str] = {}


class ProcessEnded(Exception):  # noqa: N818
    """A plug-in ended its process instead of returning."""


@contextmanager
def running(plugin: str, *arguments: object) -> Iterator[None]:
    """Mark a call of `plugin`. The `arguments` tell it from the other calls of the same item."""
    call = repr((arguments, plugin)).encode()[:_ANNOUNCEMENT_BYTES].ljust(_ANNOUNCEMENT_BYTES)
    if call in _fatal_calls:
        raise ProcessEnded(f"{plugin} ended its process {_fatal_calls[call]}")
    outer = _announce(call)
    try:
        with opened_files.attributed_to(plugin):
            yield
    except SystemExit as error:
        raise ProcessEnded(f"{plugin} called sys.exit({error.code!r})") from None
    finally:
        _announce(outer)


def map_isolated(function: Callable[[_Item], _Result], items: Sequence[_Item]) -> Iterator[_Result]:
    """Yield `function(item)` for each item, computed in a child process.

    The child is a fork, so call this before loading a plug-in: threads that one starts on import
    would be missing there. A ValueError is raised again here, and any other error as RuntimeError.
    """
    context = multiprocessing.get_context("fork")
    n_done = 0
    fatal_calls: dict[bytes, str] = {}
    while n_done < len(items):
        announcement, (results, sender) = mmap.mmap(-1, _ANNOUNCEMENT_BYTES), context.Pipe(False)
        work = function, items[n_done:], sender, announcement, fatal_calls
        child = context.Process(target=_serve, args=work)
        child.start()
        sender.close()
        assert child.pid
        with results, watchdog(child.pid):
            for result, error in _received(results, child):
                if error:
                    raise error
                n_done, fatal_calls = n_done + 1, {}
                yield result
                if n_done == len(items):
                    break
            child.join(_SECONDS_TO_EXIT)
        child.join()
        if n_done < len(items):
            status = child.exitcode or 0
            if not any(call := announcement[:]) or -status in _STOP_SIGNALS:
                raise ValueError(f"The process that runs the plug-ins ended {_cause(status)}.")
            fatal_calls[call] = _cause(status)


def _announce(call: bytes) -> bytes:
    """Tell the parent process, if there is one, of this call. Return the previous announcement."""
    if _announcement is None:
        return b""
    previous, _announcement[:] = _announcement[:], call
    return previous


def _serve(
    function: Callable[[_Item], Any],
    items: Sequence[_Item],
    sender: Connection,
    announcement: mmap.mmap,
    fatal_calls: dict[bytes, str],
) -> None:
    """Send (result, error) for each item, up to the first error. This runs in the child."""
    global _announcement, _fatal_calls
    _announcement, _fatal_calls = announcement, fatal_calls
    for number in _STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.SIG_DFL)
    try:
        for item in items:
            sender.send((function(item), None))
            _fatal_calls = {}
    except Exception as error:
        # Only the classes that the parent already has can be rebuilt there.
        is_known = type(error).__module__.partition(".")[0] in ("builtins", "contest_lib")
        is_refusal = is_known and isinstance(error, ValueError | OSError)
        sender.send((None, error if is_refusal else RuntimeError(traceback.format_exc())))


def _received(results: Connection, child: BaseProcess) -> Iterator[tuple[Any, Exception | None]]:
    """Yield the child's messages until it ends. A process that it forked may keep the pipe open."""
    while child.is_alive() or results.poll():
        if results.poll(1):
            try:
                yield results.recv()
            except (EOFError, OSError):
                return


def _cause(status: int) -> str:
    """Describe an exit status, in which a negative number stands for a signal."""
    if status >= 0:
        return f"with exit status {status}"
    hint = ", perhaps for lack of memory" if -status == signal.SIGKILL else ""
    return f"with signal {-status} ({signal.strsignal(-status)}){hint}"
