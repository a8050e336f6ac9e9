"""Reading a user's file, with errors that name the cause."""

import os
from pathlib import Path

from optprofile_models.errors import InputError


def read_input(path: Path, limit_mb: int = 5) -> bytes:
    limit_bytes = limit_mb * 1024 * 1024
    try:
        with path.open("rb") as stream:
            content = stream.read(limit_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except (OSError, ValueError) as error:
        cause = (
            "it is a folder" if os.path.isdir(path) else getattr(error, "strerror", None) or error
        )
        raise InputError(f"{path}: cannot be read: {cause}.") from None
    if len(content) > limit_bytes:
        raise InputError(f"{path}: the file is larger than the limit of {limit_mb} MB.")
    return content
