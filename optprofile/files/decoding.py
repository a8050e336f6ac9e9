"""Text in whatever encoding Notepad or Excel saved it."""

import codecs
import re
from contextlib import suppress

from optprofile.base import events
from optprofile.base.language import _
from optprofile_models.errors import InputError, Message

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ["cp1251", "cp866", "koi8_u", "mac_cyrillic"]
# A word of a table's headings or of a hump's name settles the code page.
_GERMAN = "[Ll]änge|[Hh]öhe|[Gg]efälle"
_TELLING_WORDS = {
    "gb18030": "坡度|坡长|坡段|长度|里程|桩号|高程|标高|距离|股道|辆数|车数|驼峰|编组",
    "cp950": "坡度|坡長|坡段|長度|里程|樁號|高程|標高|距離|股道|輛數|車數|駝峰|編組",
    "cp1252": _GERMAN,
    "cp850": _GERMAN,
    "mac_roman": _GERMAN,
}
_WORD = re.compile(r"[^\W\d_]{3,}")
_CYRILLIC_WORD = re.compile("[А-ЯЁЄІЇҐI]?[а-яёєіїґi]+|[А-ЯЁЄІЇҐI]+")
_CONTROL_CODES = re.compile("[\x00-\x08\x0e-\x19]")


def decode(content: bytes, name: object) -> str:
    """The text of the file `name`, without a byte-order mark. Line ends stay as they are."""
    encoding = _encoding(content)
    if _CONTROL_CODES.search(content.decode(encoding, "replace")):
        raise InputError(Message("{0}: this is not a text file or an xlsx workbook.", name))
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        problem = Message(
            "{0}: line {1} is not valid {2} text. Save the file as UTF-8.",
            name,
            line,
            encoding.upper(),
        )
        raise InputError(problem) from None
    if not encoding.startswith("utf") and not _is_cyrillic(content) and not _by_words(content):
        guess = _("{file} is not UTF-8, and is read as {encoding}. Check the names in it.")
        events.warn(guess.format(file=name, encoding=encoding))
    # Files that were joined have several marks, and DOS programs end a file with Ctrl-Z.
    return text.replace("\ufeff", "").rstrip("\x1a")


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even_zeros, odd_zeros = content[0::2].count(0), content[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(content) / 20:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    as_utf8 = content.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    if broken and (told := _by_words(content)):
        return told
    # Mostly UTF-8 is UTF-8 with a fault, which a code page would turn into nonsense.
    if broken <= sum(not letter.isascii() for letter in as_utf8) / 2:
        return "utf-8"
    return _code_page(content)


def _by_words(content: bytes) -> str | None:
    for encoding, words in _TELLING_WORDS.items():
        with suppress(UnicodeDecodeError):
            if re.search(words, content.decode(encoding)):
                return encoding
    return None


def _is_cyrillic(content: bytes) -> bool:
    """Whether Windows-1251 gives Cyrillic words."""
    words = [w for w in _WORD.findall(content.decode("cp1251", "replace")) if not w.isascii()]
    return sum(bool(_CYRILLIC_WORD.fullmatch(word)) for word in words) >= 0.7 * len(words)


def _code_page(content: bytes) -> str:
    # A short table is too little for a general detector, so the usual case is settled first.
    if _is_cyrillic(content):
        return "cp1251"
    # Keys and numbers are alike in every code page, and would drown the few other letters.
    telling = b" ".join(w for w in re.findall(rb"[A-Za-z\x80-\xff]+", content) if not w.isascii())
    if len(re.findall(rb"[A-Za-z]", telling)) > len(telling) / 3:
        # Accents within Latin words.
        return "cp1252"
    if re.fullmatch(rb"(?:[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]|[A-Za-z ])+", telling):
        # Every pair of bytes is a common Chinese character.
        return "gb18030"
    from charset_normalizer import from_bytes

    best = from_bytes(telling, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1251"
