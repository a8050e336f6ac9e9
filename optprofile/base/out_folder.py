"""Writing files whole or not at all, never over an input, and with nothing of the user's lost."""

import ctypes
import hashlib
import json
import os
import shutil
import stat
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from uuid import uuid4

from optprofile.base import events
from optprofile.base.language import _
from optprofile_models.errors import InputError, Message, fixed_text

PathLike = str | os.PathLike[str]
# In each folder that we write to: the digest of every file as we wrote it.
RECORD = ".optprofile-written"
_WINDOWS_HIDDEN = 2


def guard_out(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    """Refuse what could not be written. Call it before long work, so that none is wasted."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.exists(path))
    if not nearest.is_dir():
        problem = Message("Cannot write into {0}: {1} is a file, not a folder.", folder, nearest)
        raise InputError(problem)
    if not os.access(nearest, os.W_OK):
        raise InputError(Message("Cannot write into {0}: permission denied.", folder))
    sources = [path for path in inputs if os.path.exists(path)]
    for target in (folder / name for name in names):
        if os.path.isdir(target):
            raise InputError(Message("Cannot write {0}: it is a folder.", target))
        if os.path.exists(target) and any(target.samefile(source) for source in sources):
            problem = Message("{0} is an input, and is never overwritten. Write elsewhere.", target)
            raise InputError(problem)


def guard_target(path: Path, overwrite: bool, inputs: Iterable[Path] = ()) -> None:
    """Refuse a case or rule file that could not be written, or would replace another unasked."""
    if path.suffix.lower() not in (".toml", ".xlsx"):
        example = path / "hump.toml" if os.path.isdir(path) else f"{path.stem or 'hump'}.toml"
        raise InputError(
            Message(
                "{0}: the file to write must end in .toml or .xlsx, such as {1}.", path, example
            )
        )
    guard_out(path.parent, [path.name], inputs)
    if os.path.lexists(path) and not overwrite:
        problem = Message("{0} already exists. Choose another name, or give --overwrite.", path)
        raise InputError(problem)
    _refuse_locked(path.parent, [path.name])


def locked_files(folder: Path, names: Iterable[str]) -> list[str]:
    """A sentence for each file that is read-only, or that another program holds."""
    sentences = []
    for path in (folder / name for name in names if os.path.isfile(folder / name)):
        if not path.stat().st_mode & stat.S_IWUSR:
            sentences.append(_("{file} is read-only.").format(file=path))
            continue
        try:
            # Windows refuses this while Excel or AutoCAD has the file open.
            os.close(os.open(path, os.O_RDWR))
        except OSError:
            sentence = _("{file} is open in another program, or you may not change it.")
            sentences.append(sentence.format(file=path))
    return sentences


def write_files(
    folder: Path, files: Mapping[str, bytes | None], inputs: Iterable[Path] = ()
) -> list[Path]:
    """Write all the files, or leave the folder as it was, also on Ctrl-C.

    Only a file that we wrote, and that is unchanged, is replaced. Any other is kept under a new
    name, with a warning. None stands for a file that this result lacks: our old one is removed.
    """
    guard_out(folder, files, inputs)
    record = _read_record(folder)
    new = {name: content for name, content in files.items() if content is not None}
    digests = {name: hashlib.sha256(content).hexdigest() for name, content in new.items()}
    found = {name: _digest(folder / name) for name in files if os.path.lexists(folder / name)}
    ours = {name for name in found if found[name] in (record.get(name), digests.get(name))}
    kept = {name: free_name(folder, name) for name in new if name in found.keys() - ours}
    record = {name: digest for name, digest in record.items() if name not in files} | digests
    listed = json.dumps(record, indent=1).encode()
    replace_files(folder, {**dict.fromkeys(ours), **new, RECORD: listed}, kept)
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetFileAttributesW(str(folder / RECORD), _WINDOWS_HIDDEN)
    for name, new_name in kept.items():
        note = _("{file} may hold your own work, so it is kept as {name}.")
        events.warn(note.format(file=folder / name, name=new_name))
    return [folder / name for name in new]


def replace_files(
    folder: Path, files: Mapping[str, bytes | None], kept: Mapping[str, str] | None = None
) -> None:
    """All or nothing, whoever wrote the old files. Those in `kept` get its names; None removes."""
    guard_out(folder, files, ())
    _refuse_locked(folder, files.keys() - {RECORD})
    new_folders = [path for path in (folder, *folder.parents) if not os.path.exists(path)]
    try:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            _swap_in(folder, files, kept or {})
        except BaseException:
            for path in new_folders:
                with suppress(OSError):
                    path.rmdir()
            raise
    except OSError as error:
        problem = Message(
            "Cannot write into {0}: {1}.", folder, fixed_text(error.strerror or str(error))
        )
        # A viewer may let a file be written, and still not let it be moved.
        if isinstance(error, PermissionError) and Path(error.filename or "").name in files:
            problem += f" {error.filename}: " + Message("Is a file open in another program?")
        raise InputError(problem) from error


def _refuse_locked(folder: Path, names: Iterable[str]) -> None:
    if locked := locked_files(folder, sorted(names)):
        advice = _("Nothing was written. Close or unlock what is named, or write elsewhere.")
        raise InputError("\n".join([*locked, advice]))


def _read_record(folder: Path) -> dict[str, str]:
    """Without a sound record, no file counts as ours."""
    with suppress(OSError, ValueError):
        if isinstance(record := json.loads((folder / RECORD).read_bytes()), dict):
            return record
    return {}


def _digest(path: Path) -> str:
    """Empty for what we never write, such as a link, and for what cannot be read."""
    if path.is_file() and not path.is_symlink():
        with suppress(OSError), path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    return ""


def free_name(folder: Path, name: str) -> str:
    """The suffix stays, so that the same program opens the file."""
    names = (f"{Path(name).stem}-kept-{number}{Path(name).suffix}" for number in count(1))
    return next(each for each in names if not os.path.lexists(folder / each))


def _swap_in(folder: Path, files: Mapping[str, bytes | None], kept: Mapping[str, str]) -> None:
    # On Windows `mkdtemp` gives owner-only rights, which files keep when they are moved out.
    staging = folder / f".writing-{uuid4().hex[:12]}"
    staging.mkdir()
    old = {name: folder / kept[name] if name in kept else staging / f"old-{name}" for name in files}
    started: list[str] = []
    try:
        for name, content in files.items():
            (staging / f"new-{name}").write_bytes(content or b"")
        for name, content in files.items():
            started.append(name)
            with suppress(FileNotFoundError):
                os.replace(folder / name, old[name])
            if content is not None:
                os.replace(staging / f"new-{name}", folder / name)
    except BaseException:
        # One old file beside new ones would look like part of the new result.
        for name in started:
            if os.path.lexists(old[name]):
                os.replace(old[name], folder / name)
            elif not (staging / f"new-{name}").exists():
                (folder / name).unlink()
        shutil.rmtree(staging)
        raise
    shutil.rmtree(staging)
