"""Writing files whole or not at all, and never over an input."""

import os
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from optprofile_models.errors import InputError

PathLike = str | os.PathLike[str]


def guard_out(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    """Refuse what could not be written. Call it before long work, so that none is wasted."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.exists(path))
    if not nearest.is_dir():
        raise InputError(f"Cannot write into {folder}: {nearest} is a file, not a folder.")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"Cannot write into {folder}: permission denied.")
    sources = [path for path in inputs if path.exists()]
    for target in (folder / name for name in names):
        if os.path.isdir(target):
            raise InputError(f"Cannot write {target}: it is a folder.")
        if os.path.exists(target) and any(target.samefile(source) for source in sources):
            raise InputError(f"{target} is an input, and is never overwritten. Write elsewhere.")


def write_files(
    folder: Path, files: Mapping[str, bytes], inputs: Iterable[Path] = ()
) -> list[Path]:
    """Write all the files, or leave the folder as it was, also on Ctrl-C."""
    guard_out(folder, files, inputs)
    new_folders = [path for path in (folder, *folder.parents) if not os.path.exists(path)]
    try:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            _swap_in(folder, files)
        except BaseException:
            for path in new_folders:
                with suppress(OSError):
                    path.rmdir()
            raise
    except OSError as error:
        hint = " Is a file open in another program?" if isinstance(error, PermissionError) else ""
        raise InputError(f"Cannot write into {folder}: {error.strerror}.{hint}") from error
    return [folder / name for name in files]


def _swap_in(folder: Path, files: Mapping[str, bytes]) -> None:
    # On Windows `mkdtemp` gives owner-only rights, which files keep when they are moved out.
    staging = folder / f".writing-{uuid4().hex[:12]}"
    staging.mkdir()
    started: list[str] = []
    try:
        for name, content in files.items():
            (staging / f"new-{name}").write_bytes(content)
        for name in files:
            started.append(name)
            with suppress(FileNotFoundError):
                os.replace(folder / name, staging / f"old-{name}")
            os.replace(staging / f"new-{name}", folder / name)
    except BaseException:
        # One old file beside new ones would look like part of the new result.
        for name in started:
            if os.path.lexists(staging / f"old-{name}"):
                os.replace(staging / f"old-{name}", folder / name)
            elif not (staging / f"new-{name}").exists():
                (folder / name).unlink()
        shutil.rmtree(staging)
        raise
    shutil.rmtree(staging)
