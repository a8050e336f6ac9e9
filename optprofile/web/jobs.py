"""Long work in a process of its own: dragging goes on meanwhile, and cancelling really stops it."""

import asyncio
import logging
import multiprocessing
import os
import signal
import traceback
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread
from typing import Any, TypeVar

from optprofile.base import events
from optprofile.base.language import _, language, speaking
from optprofile_models.errors import OptprofileError, SolverError

_R = TypeVar("_R")
_SPARE = 2
# A worker that is deep in a solver cannot hear that it should end.
_GRACE_S = 1.0


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        orders, self.orders = context.Pipe(duplex=False)
        self.answers, answers = context.Pipe(duplex=False)
        self.process = context.Process(target=_work, args=(orders, answers))
        self.process.start()
        orders.close()
        answers.close()
        _alive.add(self)

    def close(self) -> None:
        _alive.discard(self)
        self.orders.close()
        Thread(target=self._end).start()

    def _end(self) -> None:
        self.process.join(_GRACE_S)
        self.process.kill()
        self.process.join()


_alive: set[_Worker] = set()
_idle: list[_Worker] = []


def warm_up() -> None:
    """Have a worker load its libraries before it is needed."""
    if not _idle:
        _idle.append(_Worker())


def close_all() -> None:
    _idle.clear()
    for worker in list(_alive):
        worker.close()


async def run(task: Callable[..., _R], *arguments: Any) -> _R:
    """Call a module's own function. Its progress and warnings come to the present listener."""
    worker = _idle.pop() if _idle else _Worker()
    is_free = False
    try:
        await asyncio.to_thread(worker.orders.send, (task, arguments, language()))
        while True:
            kind, *values = await asyncio.to_thread(worker.answers.recv)
            if kind == "progress":
                events.progress(*values)
            elif kind == "warn":
                events.warn(*values)
            else:
                is_free = True
                break
    except (EOFError, OSError):
        raise SolverError(_("The calculation stopped, perhaps for lack of memory.")) from None
    finally:
        if is_free and len(_idle) < _SPARE:
            _idle.append(worker)
        else:
            worker.close()
    if kind == "failed":
        raise values[0]
    result: _R = values[0]
    return result


class _Relay(events.Listener):
    def __init__(self, answers: Any) -> None:
        self._answers = answers

    def progress(self, task: str, done: int = 0, total: int | None = None) -> None:
        self._answers.send(("progress", task, done, total))

    def warn(self, message: str) -> None:
        self._answers.send(("warn", message))


def _listen(orders: Any, waiting: "SimpleQueue[Any]") -> None:
    """The pipe closes on a cancel, and also when the server is killed."""
    with suppress(EOFError, OSError):
        while True:
            waiting.put(orders.recv())
    for child in multiprocessing.active_children():
        child.terminate()
    os._exit(0)


def _work(orders: Any, answers: Any) -> None:
    # Ctrl-C reaches every process of the terminal, and the server ends its workers itself.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.basicConfig(handlers=[logging.NullHandler()])
    import optprofile.web.tasks  # noqa: F401

    waiting: SimpleQueue[Any] = SimpleQueue()
    Thread(target=_listen, args=(orders, waiting), daemon=True).start()
    while True:
        task, arguments, lang = waiting.get()
        with speaking(lang), events.listening(_Relay(answers)):
            try:
                answers.send(("done", task(*arguments)))
            except OptprofileError as error:
                answers.send(("failed", error))
            except Exception as error:
                # Another library's error may not survive the way between processes.
                plain = RuntimeError(f"{type(error).__name__}: {error}")
                plain.add_note(traceback.format_exc())
                answers.send(("failed", plain))
