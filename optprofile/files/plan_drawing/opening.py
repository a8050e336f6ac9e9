"""Opening a DXF file, and its texts in whatever code page they were saved."""

import codecs
import os
import re
from contextlib import suppress
from io import StringIO
from itertools import zip_longest
from pathlib import Path

from ezdxf.document import Drawing
from ezdxf.filemanagement import read
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.lldxf.tagger import binary_tags_loader

from optprofile.base.language import _
from optprofile.files.inputs import read_input
from optprofile.files.plan_drawing.faults import Sheet

MAX_DRAWING_MB = 50
_MAX_BYTES = MAX_DRAWING_MB * 1024 * 1024
# Old files often name a code page that is not theirs.
_CODE_PAGES = ("utf-8", "cp1251", "cp1125", "cp866", "koi8_u")
# The group codes of text that may go on in the next tag.
_CONTINUED = ("3", "1000")
_AS_BYTE = {ord(bytes([k]).decode("cp1252", "ignore") or chr(k)): k for k in range(128, 256)}
_AS_BYTE |= {0xDC00 + k: k for k in range(128, 256)}


def open_drawing(path: Path, sheet: Sheet) -> Drawing:
    content = _content(path, sheet)
    is_binary = content.startswith(b"AutoCAD Binary DXF")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16", "replace").encode()
    if b"SECTION" not in content[:100_000]:
        raise sheet.refusal(_("this is not a DXF drawing."))
    if b"EOF" not in content[-1000:]:
        # What is left of it might be read as a smaller throat.
        raise sheet.refusal(_("the file is incomplete. Save or copy it again."))
    # ezdxf fails in many ways on a damaged file. Its `recover` would guess at numbers.
    try:
        if is_binary:
            return Drawing.load(binary_tags_loader(content))
        return read(_unpadded(StringIO(_text(content).lstrip(), newline=None)))
    except Exception as error:
        raise damaged(sheet, error) from None


def damaged(sheet: Sheet, error: Exception) -> Exception:
    problem = _("the file is damaged ({cause}). Run AUDIT in your CAD program, and save it again.")
    return sheet.refusal(problem.format(cause=str(error).strip()[:200] or type(error).__name__))


def _content(path: Path, sheet: Sheet) -> bytes:
    """Of a DWG file or one past the limit, only the start is read."""
    try:
        with path.open("rb") as stream:
            if re.match(rb"AC\d[\d.]\d\d", start := stream.read(6)):
                problem = _("this is a DWG file. In your CAD program, use Save As and choose DXF.")
            elif os.path.getsize(path) <= _MAX_BYTES:
                return start + stream.read(_MAX_BYTES)
            else:
                problem = _(
                    "the file is larger than the limit of {limit} MB. "
                    "Save the tracks, the crest and the retarders alone, with WBLOCK."
                ).format(limit=MAX_DRAWING_MB)
    except (OSError, ValueError):
        # This names the cause.
        return read_input(path)
    raise sheet.refusal(problem)


def _text(content: bytes) -> str:
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        # This keeps every byte for `readings`.
        return content.decode("latin-1")


def _unpadded(lines: StringIO) -> StringIO:
    """Without spaces at the ends of lines, which ezdxf would take for a part of each name."""
    if not any(end in lines.getvalue() for end in (" \n", "\t\n")):
        return lines
    tags = StringIO()
    for code, value in zip_longest(lines, lines, fillvalue=""):
        if code.strip() in _CONTINUED:
            # A space of its own may part two words, so it loses only what its code has too.
            text = value.rstrip("\n").removesuffix(code[len(code.rstrip()) : -1])
        else:
            text = value.rstrip(" \t\n")
        tags.write(f"{code}{text}\n")
    tags.seek(0)
    return tags


def readings(text: str) -> list[str]:
    """What a name may mean, the likeliest first."""
    found = []
    if not text.isascii():
        with suppress(UnicodeEncodeError):
            raw = text.translate(_AS_BYTE).encode("latin-1")
            for page in _CODE_PAGES:
                with suppress(UnicodeDecodeError):
                    found.append(raw.decode(page))
    return list(dict.fromkeys(decode_dxf_unicode(each) for each in [*found, text]))
