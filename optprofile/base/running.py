"""Runs the variants of a study on all cores or on a Dask cluster, and resumes after a break."""

import hashlib
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from time import monotonic, sleep
from typing import Any, Generic, NamedTuple, TypeVar, get_type_hints

from pydantic import TypeAdapter, ValidationError
from pydantic_core import to_json

from optprofile.base import events
from optprofile.base.error_words import translated
from optprofile.base.language import _, language, speaking
from optprofile.base.out_folder import PathLike, replace_files
from optprofile_models.errors import InputError, Message, OptprofileError, SolverError, fixed_text

PROGRESS_FOLDER = "unfinished"
_CONNECT_TIMEOUT_S = 10
_WAIT_FOR_WORKERS_S = 30
_POLL_S = 0.1
# joblib fails on a temporary folder whose name is not ASCII, as a Cyrillic user's is on Windows.
# With no limit on bytes it writes nothing there, so any folder with a plain name serves.
_NO_SHARED_FILES = {"max_nbytes": None, "temp_folder": os.environ.get("SYSTEMROOT", os.sep)}
_R = TypeVar("_R")
Arguments = tuple[Any, ...]


@dataclass(frozen=True)
class Workers:
    """Where a study runs: on `jobs` cores (all by default), or on the Dask cluster at `scheduler`.

    Args:
        jobs: How many cores to use, from 1.
        scheduler: The address of a Dask scheduler, such as `tcp://host:8786`.
        resume_in: A folder that keeps the finished variants until the whole study is done.

    Raises:
        InputError: `jobs` is below 1.

    Example:
        >>> import optprofile
        >>> optprofile.Workers(jobs=2).jobs
        2
    """

    jobs: int | None = None
    scheduler: str | None = None
    resume_in: PathLike | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise InputError(Message("The number of jobs must be at least 1, not {0}.", self.jobs))


def as_workers(workers: Workers | int | None) -> Workers:
    """A number is that of the cores."""
    if isinstance(workers, Workers):
        return workers
    if workers is not None and type(workers) is not int:
        raise InputError(Message("workers must be a number of cores, or optprofile.Workers."))
    return Workers(jobs=workers)


@dataclass(frozen=True)
class Outcome(Generic[_R]):
    """What a variant returned, or why it failed."""

    value: _R | None = None
    error: str | None = None


def run_variants(
    task: Callable[..., _R],
    variants: Mapping[str, Arguments],
    title: str,
    workers: Workers | int | None = None,
    *,
    threads: bool = False,
    is_last: bool = True,
) -> dict[str, Outcome[_R]]:
    """Call `task(*arguments)` for each named variant. The outcomes come in the variants' order.

    `task` is a module's own function, and pydantic must be able to turn its arguments and its
    annotated return type into JSON. `threads` suits a task that spends its time in a kernel.
    What was kept for resuming is cleared when a study's last stage ends without a failure.
    A failed variant gives a warning, and makes the command line end with exit code 3.
    """
    workers = as_workers(workers)
    store = _Store(task, workers.resume_in)
    kept = {name: store.load(arguments) for name, arguments in variants.items()}
    done = {name: Outcome(value) for name, value in kept.items() if value is not None}
    if done:
        resuming = _("Resuming: {done} of {all} parts were already done.")
        events.warn(resuming.format(done=len(done), all=len(variants)))
    left = {name: arguments for name, arguments in variants.items() if name not in done}
    events.progress(title, len(done), len(variants))
    if workers.scheduler:
        finishing = _on_cluster(task, left, workers.scheduler)
    else:
        finishing = _on_cores(task, left, workers.jobs, threads)
    heard: set[str] = set()
    is_whole = True
    with closing(finishing):  # type: ignore[type-var]
        for name, outcome, warnings, has_gaps in finishing:
            done[name] = outcome
            if outcome.error is not None:
                warnings += (
                    _("{name} failed: {cause}").format(name=name, cause=translated(outcome.error)),
                )
            if outcome.error is None and not has_gaps:
                store.keep(variants[name], outcome.value)
            else:
                is_whole = False
                events.note_failure(name)
            for warning in (text for text in warnings if text not in heard):
                heard.add(warning)
                events.warn(warning)
            events.progress(title, len(done), len(variants))
    if is_last and is_whole:
        store.clear()
    return {name: done[name] for name in variants}


class _Finished(NamedTuple):
    name: str
    outcome: Outcome[Any]
    warnings: tuple[str, ...] = ()
    # The variant ran a study of its own, and a part of that failed.
    has_gaps: bool = False


class _Collector(events.Listener):
    def __init__(self) -> None:
        self.warnings: list[str] = []

    def warn(self, message: str) -> None:
        self.warnings.append(message)


def _attempt(task: Callable[..., Any], name: str, arguments: Arguments, lang: str) -> _Finished:
    collector = _Collector()
    with events.listening(collector), events.noting_failures() as failures, speaking(lang):
        try:
            outcome = Outcome(task(*arguments))
        except Exception as error:
            events.raise_if_interrupted(error)
            outcome = Outcome(error=_cause(error))
    return _Finished(name, outcome, tuple(collector.warnings), bool(failures))


def _cause(error: BaseException) -> str:
    return (
        fixed_text(str(error))
        if isinstance(error, OptprofileError)
        else f"{type(error).__name__}: {error}"
    )


def _on_cores(
    task: Callable[..., Any], variants: Mapping[str, Arguments], jobs: int | None, threads: bool
) -> Iterator[_Finished]:
    from joblib import Parallel, cpu_count, delayed
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    lang = language()

    def run(names: list[str], cores: int) -> Iterator[_Finished]:
        prefer = "threads" if threads else "processes"
        pool = Parallel(
            cores, prefer=prefer, return_as="generator_unordered", batch_size=1, **_NO_SHARED_FILES
        )
        yield from pool(delayed(_attempt)(task, name, variants[name], lang) for name in names)

    left = dict.fromkeys(variants)
    with suppress(TerminatedWorkerError):
        for finished in run(list(left), max(1, min(jobs or cpu_count(), len(left)))):
            del left[finished.name]
            yield finished
    # A worker died and took the pool with it. One variant at a time shows which is to blame.
    for name in left:
        try:
            yield from run([name], 2)
        except TerminatedWorkerError:
            cause = _("its worker process died, perhaps for lack of memory.")
            yield _Finished(name, Outcome(error=cause))


def _on_cluster(
    task: Callable[..., Any], variants: Mapping[str, Arguments], address: str
) -> Iterator[_Finished]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask: pip install "optprofile[dask]".') from None
    try:
        client = Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except ValueError as error:
        raise InputError(
            Message("{0!r} is no scheduler address, such as tcp://host:8786.", address)
        ) from error
    except OSError as error:
        raise SolverError(
            _("No Dask scheduler answers at {address}.").format(address=address)
        ) from error
    with client:
        names = {
            client.submit(_attempt, task, name, arguments, language(), pure=False): name
            for name, arguments in variants.items()
        }
        watch = _ClusterWatch(client, address)
        while names:
            watch.check()
            for future in [future for future in names if future.done()]:
                name = names.pop(future)
                try:
                    finished: _Finished = future.result(_CONNECT_TIMEOUT_S)
                except Exception as error:
                    # A lost scheduler cancels every variant, and none of them is to blame.
                    watch.check()
                    finished = _Finished(name, Outcome(error=_cause(error)))
                yield finished
            sleep(_POLL_S)


class _ClusterWatch:
    """Dask would wait for ever on a cluster that cannot work."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._empty_since_s: float | None = None

    def check(self) -> None:
        if self._workers():
            self._empty_since_s = None
        elif self._empty_since_s is None:
            self._empty_since_s = monotonic()
            waiting = _("Waiting up to {seconds} s for a Dask worker.")
            events.warn(waiting.format(seconds=_WAIT_FOR_WORKERS_S))
        elif monotonic() - self._empty_since_s > _WAIT_FOR_WORKERS_S:
            empty = _(
                "The Dask scheduler at {address} has no workers. Start one: dask worker {address}"
            )
            raise SolverError(empty.format(address=self._address))

    def _workers(self) -> int:
        # What Dask raises depends on the moment at which the connection breaks.
        with suppress(Exception):
            if self._client.status == "running":
                return len(self._client.nthreads(callback_timeout=_WAIT_FOR_WORKERS_S))
        lost = _(
            "The Dask scheduler at {address} has stopped answering. "
            "A study with --out resumes when it is run again."
        )
        raise SolverError(lost.format(address=self._address))


class _Store:
    """Finished variants as JSON files, named by a digest of all that decides their result."""

    def __init__(self, task: Callable[..., Any], out: PathLike | None) -> None:
        # The stages of a study share a module, and so a folder.
        study = task.__module__.rpartition(".")[2]
        self._folder = Path(out, PROGRESS_FOLDER, study) if out else None
        if self._folder:
            self._stamp = [version("optprofile"), task.__name__]
            self._json: TypeAdapter[Any] = TypeAdapter(get_type_hints(task)["return"])

    def _name(self, arguments: Arguments) -> str:
        return hashlib.sha256(to_json([self._stamp, arguments])).hexdigest()[:32] + ".json"

    def load(self, arguments: Arguments) -> Any:
        if self._folder:
            with suppress(OSError, ValidationError):
                return self._json.validate_json((self._folder / self._name(arguments)).read_bytes())
        return None

    def keep(self, arguments: Arguments, value: Any) -> None:
        if self._folder:
            replace_files(self._folder, {self._name(arguments): self._json.dump_json(value)})

    def clear(self) -> None:
        if self._folder:
            with suppress(OSError):
                # The user may have a folder of this name too, so only our own files go.
                for path in list(self._folder.glob("[0-9a-f]" * 32 + ".json")):
                    path.unlink()
                self._folder.rmdir()
            with suppress(OSError):
                self._folder.parent.rmdir()
