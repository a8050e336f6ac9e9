"""What the names in a drawing mean: the roles of its layers, and the types of its retarders."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, get_args

from optprofile.base.language import _
from optprofile.files.plan_drawing.faults import Mark, Sheet
from optprofile.files.plan_drawing.opening import readings
from optprofile_models.errors import InputError, Message, suggest
from optprofile_models.hump.retarders import RetarderSpec, RetarderType, resolve_type

Role = Literal["tracks", "crest", "retarders"]
# Whole words. The first row that fits wins, so "Track retarders" holds retarders.
_WORDS: tuple[tuple[Role, str], ...] = (
    (
        "retarders",
        r"retarders?|brakes?|braking|[ус]пов[іiи]льн\w+|замедл\w*|гальм\w*|тормоз\w*"
        r"|ретардер\w*|[us]povil\w+|zamedl\w*",
    ),
    ("crest", r"crests?|summit|apex|вершин\w*|горб[ау]?|греб[іiе]нь|вг|versh[iy]na"),
    (
        "tracks",
        r"tracks?|кол[іiи][їяйиi]|кол[іi]йн\w+|пут[ьи]|пут[её]й|путев\w+|kol[iy]{2,3}a?|puti?",
    ),
)
# These count only in a drawing with no layer that is plainly of tracks.
_AXES = r"axis|axes|cent(er|re)(lines?)?|alignments?|railways?|ос[ьиіi]|в[іi]сь"
_LETTERING = (
    r"te?xts?|labels?|names?|numbers?|dims?|dimensions?|anno\w*|notes?|hatch\w*"
    r"|текст\w*|номер\w*|п[іiо]дпис\w*|на[д]?пис\w*|р[оа]зм[іiе]р\w*|штрих\w*"
)
_LONGEST_TYPE_WORDS = 4
HOW_TO_NAME = '--plan-layers "tracks=NAME,crest=NAME,retarders=NAME"'


def named_layers(text: str) -> dict[str, Role]:
    """From "tracks=A,B,crest=C". CAD allows neither sign in a layer's name."""
    named: dict[str, Role] = {}
    role = None
    for part in filter(str.strip, re.split("[,;]", text)):
        key, sign, name = part.rpartition("=")
        if sign:
            role = next(
                (r for r in get_args(Role) if r.startswith(key.strip().lower() or "?")), None
            )
        if role is None or not name.strip():
            raise InputError(Message("Layers are named as in {0}, not {1!r}.", HOW_TO_NAME, text))
        named[name.strip()] = role
    return named


def _has(pattern: str, name: str) -> bool:
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-zа-яії])(?=[A-ZА-ЯІЇ])", " ", name).lower())
    return any(re.fullmatch(pattern, word) for word in words)


def _role(name: str) -> Role | None:
    if _has(_LETTERING, name):
        return None
    return next((role for role, pattern in _WORDS if _has(pattern, name)), None)


def layer_name(layer: str) -> str:
    """As its author sees it."""
    return next((each for each in readings(layer) if _role(each)), readings(layer)[0])


def layer_roles(
    layers: Iterable[str], hidden: set[str], own: Mapping[str, Role]
) -> dict[str, Role]:
    """By the layers' names in the file. A role that the user names is on those layers alone."""
    names = {layer: layer_name(layer) for layer in layers}
    roles = {layer: role for layer, name in names.items() if (role := _role(name))}
    if all(role != "tracks" or layer.lower() in hidden for layer, role in roles.items()):
        axes = (k for k, name in names.items() if _has(_AXES, name) and not _has(_LETTERING, name))
        roles |= {layer: "tracks" for layer in axes if layer not in roles}
    return {layer: role for layer, role in roles.items() if role not in own.values()} | dict(own)


def named_roles(layers: Sequence[str], named: Mapping[str, Role], sheet: Sheet) -> dict[str, Role]:
    """The layers that the user means, by their names in the file."""
    roles: dict[str, Role] = {}
    lacking = []
    for name, role in named.items():
        meant = [k for k in layers if name.casefold() in map(str.casefold, readings(k))]
        if not meant:
            problem = _("nothing is drawn on a layer {name}.").format(name=name)
            lacking.append(Mark(problem + " " + suggest(name, map(layer_name, layers[:100]))))
        roles |= dict.fromkeys(meant, role)
    sheet.refuse(lacking)
    return roles


class TypeNames:
    """Finds a retarder's type in a text such as "Retarder KZ-5 no. 3"."""

    def __init__(self, own: Mapping[str, RetarderSpec]) -> None:
        self._own = own
        self._found: dict[str, RetarderType | None] = {}

    def __call__(self, text: str) -> RetarderType | None:
        if text not in self._found:
            self._found[text] = next(filter(None, map(self._within, readings(text))), None)
        return self._found[text]

    def _within(self, text: str) -> RetarderType | None:
        words = re.findall(r"[^\W_]+", re.sub(r"^\s*\d+\s*[xXхХ]", "", text[:200]))
        runs = (
            "".join(words[k : k + count])
            for count in range(_LONGEST_TYPE_WORDS, 0, -1)
            for k in range(len(words) - count + 1)
        )
        return next(filter(None, (resolve_type(run, self._own) for run in (text, *runs))), None)
