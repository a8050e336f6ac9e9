"""What lines cannot show, such as a track's name. Our own drawings keep it as extended data."""

import json
from contextlib import suppress
from typing import Any

APPLICATION = "OPTPROFILE"
Extras = dict[str, Any]
_TEXT, _LONGEST_TEXT = 1000, 250


def attach(entity: Any, extras: Extras) -> None:
    text = json.dumps(extras)
    parts = (text[k : k + _LONGEST_TEXT] for k in range(0, len(text), _LONGEST_TEXT))
    entity.set_xdata(APPLICATION, [(_TEXT, part) for part in parts])


def attached(entity: Any) -> Extras:
    if entity.has_xdata(APPLICATION):
        with suppress(ValueError, RecursionError):
            extras = json.loads("".join(str(tag.value) for tag in entity.get_xdata(APPLICATION)))
            if isinstance(extras, dict):
                return {k: v for k, v in extras.items() if isinstance(v, str | int | float)}
    return {}


def only(extras: Extras, *keys: str) -> Extras:
    return {key: extras[key] for key in keys if key in extras}
