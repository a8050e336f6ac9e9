"""The kinds of element that a name can stand for, in any of five languages."""

import re
from functools import lru_cache

from optprofile.files.tables.headings import mentions, phrases, words
from optprofile_models.hump.profile import Kind

BRAKE_KINDS: tuple[Kind, ...] = ("first_brake", "second_brake", "park_brake")
_BY_WORD: dict[Kind, str] = {
    "speed": "speed high-speed accelerat* швидк* шв швид шд ше су скор* steil* beschleunig* 加速",
    "intermediate": "interm* int пу прд пром промі* промеж* пр пд міжпозиц* межпозиц* "
    "zwischen* 中间",
    "switch_zone": "switch* sw turnout* ladder sz стріл* стрел* стр сз weiche* verteil* 道岔",
    "yard": "yard sorting classification bowl сорт* підгір* подгор* сп "
    "richtungsgleis richtungsgleise richtungsgruppe 编组线 调车线 编组场 调车场 连挂 打靶",
}
# These name the yard only where no other word says more.
_TRACKS = ("track*", "колі*", "пут*", "gleis", "gleise", "股道")
_BRAKE: tuple[str, ...] = (
    "brak*",
    "retard*",
    "bp",
    "гп",
    "тп",
    "гальм*",
    "торм*",
    "уповільн*",
    "замедл*",
)
_BRAKE += ("*brems*", "制动", "减速器", "部位")
_PARK = ("park", "парк*", "richtungsgleis*", "目的")
_BY_ORDINAL: dict[Kind, str] = {
    "first_brake": "1 i first upper master перш* перв* верхн* гірков* горочн* "
    "erste* berg* rampen* 一",
    "second_brake": "2 ii second middle group друг* втор* середн* средн* пучков* zweite* 二",
    "park_brake": "3 iii third трет* dritte* 三",
}
_RELATIONS = ("before", "after", "between", "to", "до", "перед", "після", "после", "між", "между")
_STARTS = ("start*", "begin*", "почат*", "начал*", "anfang", "起点")
_CREST = ("crest", "top", "summit", "вершин*", "горб*", "вг", "*gipfel", "*scheitel*", "峰顶")
_APPROACH = phrases(
    "approach*, platform, counter*, насув*, надви*, протиух*, контрух*, противоук*, контрук*, "
    "площадк*, майданч*, gegen*, zulauf*, zuführ*, 推送, 压钩, 平台, 反坡"
)
# Names whose kind differs from hump to hump.
_VAGUE: dict[tuple[str, ...], set[Kind]] = {
    ("talbrems*",): {"first_brake", "second_brake"},
    ("高速坡", "减速坡"): {"speed", "first_brake", "intermediate", "second_brake", "switch_zone"},
}
# Short forms are also typed with no space: ІІГП, ГП2, ПГП.
_GLUED = re.compile("(i{1,3}|п)?(гп|tп|bp)(i{1,3})?")
_DOT_BETWEEN_INITIALS = re.compile(r"(?<=\b[^\W\d])\.(?=[^\W\d]\b)")
_LIST_NUMBER = re.compile(r"^\d+[.)]\s+")
_LONGEST_NAME_WORDS = 10


@lru_cache(maxsize=1024)
def kinds_named(name: str) -> frozenset[Kind]:
    """Empty for a name that is not known, and several where the name alone does not decide."""
    # "3. I ГП" is the third in a list, but "2. ГП" may well be the second position.
    unlisted = _kinds(_LIST_NUMBER.sub("", name))
    return unlisted if len(unlisted) == 1 else _kinds(name)


def _kinds(name: str) -> frozenset[Kind]:
    name = " ".join(map(_unglued, words(_DOT_BETWEEN_INITIALS.sub("", name))))
    if len(name.split()) > _LONGEST_NAME_WORDS:
        return frozenset()
    found = {kind for kind, known in _BY_WORD.items() if mentions(name, known.split())}
    ordinals = {kind for kind, known in _BY_ORDINAL.items() if mentions(name, known.split())}
    if mentions(name, _RELATIONS):
        # In "from the crest to the first position" the position is only a landmark.
        return frozenset(found if len(found) == 1 else ())
    for known, kinds in _VAGUE.items():
        if mentions(name, known):
            return frozenset(kinds)
    is_brake = mentions(name, _BRAKE) or (mentions(name, ("position", "позиц*")) and not found)
    if is_brake:
        found |= {"park_brake"} if mentions(name, _PARK) else ordinals or set(BRAKE_KINDS)
    elif mentions(name, ("ск",)):
        # Ukrainian for the sorting tracks, and Russian for a speed element.
        found |= {"speed"} if ordinals else {"speed", "yard"}
    elif not found and mentions(name, _TRACKS) and not mentions(name, _APPROACH):
        found = {"yard"}
    elif not found and mentions(name, _PARK):
        found = {"park_brake", "yard"}
    return frozenset(found)


def _unglued(word: str) -> str:
    if glued := _GLUED.fullmatch(word):
        before, position, after = glued.groups("")
        return f"{'park' if before == 'п' else before} {position} {after}"
    return word


def names_a_start(name: str) -> bool:
    """Such as "start of the first position": a point, not the element that ends there."""
    return mentions(name, _STARTS)


def names_the_crest(name: str) -> bool:
    """The point itself: not "crest platform", nor "from the crest to the first position"."""
    return mentions(name, _CREST) and not mentions(name, (*_APPROACH, *_RELATIONS))


def names_an_approach(name: str) -> bool:
    return mentions(name, _APPROACH) and not kinds_named(name)
