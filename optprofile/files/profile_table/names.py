"""The kinds of element that a name in English, Ukrainian or Russian can stand for."""

import re
from functools import lru_cache

from optprofile.files.tables.headings import mentions, words
from optprofile_models.hump.profile import Kind

BRAKE_KINDS: tuple[Kind, ...] = ("first_brake", "second_brake", "park_brake")
_BY_WORD: dict[Kind, str] = {
    "speed": "speed high-speed accelerat* швидк* шв швид шд ше су скор*",
    "intermediate": "interm* int пу прд пром промі* промеж* пр пд міжпозиц* межпозиц*",
    "switch_zone": "switch* sw turnout* ladder sz стріл* стрел* стр сз",
    "yard": "yard sorting classification bowl сорт* підгір* подгор* сп",
}
# These name the yard only where no other word says more.
_TRACKS = ("track*", "колі*", "пут*")
_BRAKE = ("brak*", "retard*", "bp", "гп", "тп", "гальм*", "торм*", "уповільн*", "замедл*")
_PARK = ("park", "парк*")
_BY_ORDINAL: dict[Kind, str] = {
    "first_brake": "1 i first upper master перш* перв* верхн* гірков* горочн*",
    "second_brake": "2 ii second middle group друг* втор* середн* средн* пучков*",
    "park_brake": "3 iii third трет*",
}
_RELATIONS = ("before", "after", "between", "to", "до", "перед", "після", "после", "між", "между")
_STARTS = ("start*", "begin*", "почат*", "начал*")
_CREST = ("crest", "top", "summit", "вершин*", "горб*", "вг")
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
    is_brake = mentions(name, _BRAKE) or (mentions(name, ("position", "позиц*")) and not found)
    if is_brake:
        found |= {"park_brake"} if mentions(name, _PARK) else ordinals or set(BRAKE_KINDS)
    elif mentions(name, ("ск",)):
        # Ukrainian for the sorting tracks, and Russian for a speed element.
        found |= {"speed"} if ordinals else {"speed", "yard"}
    elif not found and mentions(name, _TRACKS):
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
    return mentions(name, _CREST)
