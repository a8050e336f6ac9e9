"""Matching headings and names as people type them, in Latin or Cyrillic letters or in Chinese."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache

from optprofile.files.tables.cells import Cell, cell_text

# Letters that look alike in one case or the other, and those that spelling confuses.
_LOOKALIKES: dict[int, int | str] = {ord("ä"): "ae", ord("ö"): "oe", ord("ü"): "ue"}
_LOOKALIKES |= str.maketrans("авекмнорстхуіїёєґ", "abekmhopctxyiieeг")
# Headings in traditional characters are matched as simplified ones.
_LOOKALIKES |= str.maketrans(
    "長標樁號點終離稱區間線動調編車輛數總計鉤軸備註",
    "长标桩号点终离称区间线动调编车辆数总计钩轴备注",
)
# Chinese has no spaces, so each character counts as a word.
_TOKEN = re.compile(r"[‰%#°\u4e00-\u9fff]|[^\W\d_\u4e00-\u9fff]+|\d+")
_ANY = r"\S*"
_PER_MILLE = re.compile(r"%\s?[oо0₀°º]{1,2}(?!\w)|[0oо°]/[0oо]{2}|per[ _-]?mill?e?\b")


@lru_cache(maxsize=4096)
def words(cell: Cell) -> tuple[str, ...]:
    """The words, numbers and unit signs of a cell, folded so that look-alikes compare equal.

    Every way to type ‰ becomes that sign. Fold the words to compare with in the same way.
    """
    text = unicodedata.normalize(
        "NFKC", cell_text(cell)[:500].replace("№", "#").replace("∑", "Σ")
    ).casefold()
    text = _PER_MILLE.sub(" ‰ ", re.sub("['’ʼ`]", "", text))
    return tuple(_TOKEN.findall(text.translate(_LOOKALIKES)))


def phrases(listed: str) -> tuple[str, ...]:
    """A list of phrases that is written with commas between them."""
    return tuple(phrase.strip() for phrase in listed.split(",") if phrase)


TOTALS = phrases(
    "total*, subtotal*, sum, Σ, разом, всього, усього, підсум*, сума, загал*, итог*, всего, сумма, "
    "общая, *summe, gesamt*, insgesamt, 合计, 总计, 小计, 共计, 总长, 全长"
)


@cache
def _pattern(*wanted: str) -> re.Pattern[str]:
    """The longest phrase comes first, so that m/s is not taken for m."""
    longest = sorted(map(_expression, wanted), key=lambda phrase: -phrase.count(" "))
    return re.compile(rf"(?<!\S)(?:{'|'.join(longest) or '(?!)'})(?!\S)")


def _expression(phrase: str) -> str:
    return " ".join(
        _ANY * part.startswith("*")
        + " ".join(map(re.escape, words(part)))
        + _ANY * part.endswith("*")
        for part in phrase.split()
    )


def mentions(cell: Cell, wanted: Iterable[str]) -> bool:
    """Whether a cell holds one of the phrases as whole words. A `*` is any start or ending."""
    return bool(_pattern(*wanted).search(" ".join(words(cell))))


def without(cell: Cell, wanted: Iterable[str]) -> tuple[str, ...]:
    """The words of a cell that are left when the phrases, such as units, are taken out."""
    return tuple(_pattern(*wanted).sub("", " ".join(words(cell))).split())


def is_only(cell: Cell, wanted: Iterable[str]) -> bool:
    """Whether a cell holds some of the phrases, and nothing else."""
    return bool(words(cell)) and not without(cell, wanted)
