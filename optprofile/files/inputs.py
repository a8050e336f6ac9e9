"""Reading a user's file, with errors that name the cause."""

import gzip
import os
import zlib
from io import BytesIO
from pathlib import Path

from optprofile_models.errors import InputError, Message, fixed_text


def read_input(path: Path, limit_mb: int = 5) -> bytes:
    limit_bytes = limit_mb * 1024 * 1024
    try:
        with path.open("rb") as stream:
            content = stream.read(limit_bytes + 1)
    except FileNotFoundError:
        raise InputError(Message("{0}: there is no such file.", path)) from None
    except (OSError, ValueError) as error:
        cause = (
            Message("it is a folder")
            if os.path.isdir(path)
            else fixed_text(getattr(error, "strerror", None) or str(error))
        )
        raise InputError(Message("{0}: cannot be read: {1}.", path, cause)) from None
    if len(content) > limit_bytes:
        raise InputError(
            Message("{0}: the file is larger than the limit of {1} MB.", path, limit_mb)
        )
    return content


def unpacked(content: bytes, path: Path, limit_mb: int) -> bytes:
    """What a gzip file holds. Any other content is returned as it is."""
    if not content.startswith(b"\x1f\x8b"):
        return content
    limit_bytes = limit_mb * 1024 * 1024
    try:
        content = gzip.GzipFile(fileobj=BytesIO(content)).read(limit_bytes + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(Message("{0}: the gzip file is damaged or incomplete.", path)) from None
    if len(content) > limit_bytes:
        problem = Message("{0}: unpacked, the file is larger than {1} MB.", path, limit_mb)
        raise InputError(problem)
    return content
