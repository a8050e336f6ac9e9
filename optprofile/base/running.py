"""Runs the variants of a study on all cores or on a Dask cluster, and resumes after a break."""

import hashlib
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, Generic, TypeVar, get_type_hints

from pydantic import TypeAdapter, ValidationError
from pydantic_core import to_json

from optprofile.base import events
from optprofile.base.language import _, language, speaking
from optprofile.base.out_folder import PathLike, write_files
from optprofile_models.errors import InputError, OptprofileError, SolverError

PROGRESS_FOLDER = "unfinished"
_CONNECT_TIMEOUT_S = 10
_R = TypeVar("_R")
Arguments = tuple[Any, ...]


@dataclass(frozen=True)
class Workers:
    """Where a study runs: on `jobs` cores (all by default), or on the Dask cluster at `scheduler`.

    With `resume_in`, finished variants are kept in that folder until the whole study is done.
    """

    jobs: int | None = None
    scheduler: str | None = None
    resume_in: PathLike | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"The number of jobs must be at least 1, not {self.jobs}.")


@dataclass(frozen=True)
class Outcome(Generic[_R]):
    """What a variant returned, or why it failed."""

    value: _R | None = None
    error: str | None = None


def run_variants(
    task: Callable[..., _R],
    variants: Mapping[str, Arguments],
    title: str,
    workers: Workers | None = None,
    *,
    threads: bool = False,
    is_last: bool = True,
) -> dict[str, Outcome[_R]]:
    """Call `task(*arguments)` for each named variant. The outcomes come in the variants' order.

    `task` is a module's own function, and pydantic must be able to turn its arguments and its
    annotated return type into JSON. `threads` suits a task that spends its time in a kernel.
    What was kept for resuming is cleared when a study's last stage ends without a failure.
    """
    workers = workers or Workers()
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
    with closing(finishing):  # type: ignore[type-var]
        for name, outcome, warnings in finishing:
            done[name] = outcome
            if outcome.error is None:
                store.keep(variants[name], outcome.value)
            else:
                warnings.append(f"{name} failed: {outcome.error}")
            for warning in (text for text in warnings if text not in heard):
                heard.add(warning)
                events.warn(warning)
            events.progress(title, len(done), len(variants))
    if is_last and all(outcome.error is None for outcome in done.values()):
        store.clear()
    return {name: done[name] for name in variants}


_Finished = tuple[str, Outcome[Any], list[str]]


class _Collector(events.Listener):
    def __init__(self) -> None:
        self.warnings: list[str] = []

    def warn(self, message: str) -> None:
        self.warnings.append(message)


def _attempt(task: Callable[..., Any], name: str, arguments: Arguments, lang: str) -> _Finished:
    collector = _Collector()
    try:
        with events.listening(collector), speaking(lang):
            outcome = Outcome(task(*arguments))
    except Exception as error:
        outcome = Outcome(error=_cause(error))
    return name, outcome, collector.warnings


def _cause(error: BaseException) -> str:
    return str(error) if isinstance(error, OptprofileError) else f"{type(error).__name__}: {error}"


def _on_cores(
    task: Callable[..., Any], variants: Mapping[str, Arguments], jobs: int | None, threads: bool
) -> Iterator[_Finished]:
    from joblib import Parallel, cpu_count, delayed
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    lang = language()

    def run(names: list[str], cores: int) -> Iterator[_Finished]:
        prefer = "threads" if threads else "processes"
        pool = Parallel(cores, prefer=prefer, return_as="generator_unordered", batch_size=1)
        yield from pool(delayed(_attempt)(task, name, variants[name], lang) for name in names)

    left = dict.fromkeys(variants)
    with suppress(TerminatedWorkerError):
        for finished in run(list(left), max(1, min(jobs or cpu_count(), len(left)))):
            del left[finished[0]]
            yield finished
    # A worker died and took the pool with it. One variant at a time shows which is to blame.
    for name in left:
        try:
            yield from run([name], 2)
        except TerminatedWorkerError:
            yield name, Outcome(error="its worker process died, perhaps for lack of memory."), []


def _on_cluster(
    task: Callable[..., Any], variants: Mapping[str, Arguments], address: str
) -> Iterator[_Finished]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError('A scheduler needs Dask: pip install "optprofile[dask]".') from None
    try:
        client = Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except ValueError as error:
        raise InputError(
            f"{address!r} is no scheduler address, such as tcp://host:8786."
        ) from error
    except OSError as error:
        raise SolverError(f"No Dask scheduler answers at {address}.") from error
    with client:
        names = {
            client.submit(_attempt, task, name, arguments, language(), pure=False): name
            for name, arguments in variants.items()
        }
        for future in as_completed(names, loop=client.loop):
            try:
                finished: _Finished = future.result()
            except Exception as error:
                finished = names[future], Outcome(error=_cause(error)), []
            yield finished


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
            write_files(self._folder, {self._name(arguments): self._json.dump_json(value)})

    def clear(self) -> None:
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)
            with suppress(OSError):
                self._folder.parent.rmdir()
