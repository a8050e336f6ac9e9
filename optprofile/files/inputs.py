"""Reading a user's file, with errors that name the cause."""

import os
from pathlib import Path

from optprofile_models.errors import InputError

MAX_FILE_BYTES = 5 * 1024 * 1024


def read_input(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            content = stream.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except (OSError, ValueError) as error:
        cause = (
            "it is a folder" if os.path.isdir(path) else getattr(error, "strerror", None) or error
        )
        raise InputError(f"{path}: cannot be read: {cause}.") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"{path}: the file is larger than the limit of 5 MB.")
    return content
