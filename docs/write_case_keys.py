"""Writes case-keys.md from the fields of a case and the catalogues. A test keeps it current."""

from pathlib import Path
from typing import get_args

from optprofile_models.hump.cars import BODY_ROWS, DRAG_ANGLES_DEG, BadRunner
from optprofile_models.hump.case import Case
from optprofile_models.hump.fields import Section, source_of
from optprofile_models.hump.retarders import CATALOGUE, RETARDER_KEYS

PAGE = Path(__file__).with_name("case-keys.md")
SIGNS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


def section_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(section_in, get_args(annotation))), None)


def places(section, path, found):
    """Each kind of table, with every place where it stands."""
    found.setdefault(section, []).append(path)
    for key, field in section.model_fields.items():
        if key != "rules" and (inner := section_in(field.annotation)):
            name = ".NAME" if str(field.annotation).startswith("dict") else ""
            places(inner, f"{path}.{key}{name}".lstrip("."), found)
    return found


def table(titles, rows):
    lines = [titles, ["---"] * len(titles), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def key_row(section, key, field):
    default = field.default
    if field.is_required():
        shown = "required"
    elif isinstance(default, bool | str):
        shown = f"`{str(default).lower()}`"
    else:
        shown = f"{default:g}" if isinstance(default, int | float) else ""
    limits = [
        f"{sign} {getattr(limit, name):g}"
        for limit in field.metadata
        for name, sign in SIGNS.items()
        if hasattr(limit, name)
    ]
    return f"`{key}`", field.description, shown, source_of(section, key) or "", ", ".join(limits)


def page():
    parts = [
        "# Every key of a case",
        "[The case file](case-file.md) explains how they fit together. "
        "`python docs/write_case_keys.py` writes this page.",
    ]
    for section, paths in places(Case, "", {}).items():
        fields = section.model_fields
        parts.append("## " + ", ".join(f"`{path}`" if path else "Top level" for path in paths))
        if section is BadRunner:
            parts.append("The keys of the good runner, with these defaults:")
            fields = {key: fields[key] for key in section.__annotations__ if key in fields}
        rows = [key_row(section, key, field) for key, field in fields.items()]
        parts.append(table(("Key", "Meaning", "Default", "Source", "Range"), rows))
    retarders = [
        (
            kind.name,
            ", ".join(kind.aliases),
            kind.use,
            *(
                f"{getattr(kind, k):g} ({s})"
                for k, s in zip(RETARDER_KEYS, kind.sources, strict=True)
            ),
        )
        for kind in CATALOGUE.values()
    ]
    bodies = [
        (name, area_m2, *map("/".join, zip(*(map(str, row) for row in rows if row), strict=True)))
        for name, (area_m2, *rows) in BODY_ROWS.items()
    ]
    parts += [
        "## The retarder catalogue",
        "Names are read in Latin or Cyrillic letters, in any case. That VNU-2 is RNZ-2 is assumed. "
        "UrGUPS gives other powers for some types: 1.4 m for KZ-5, NK-114 and ZVU, 0.45 m for "
        "RNZ-2M and 0.26 m for PNZ-1. The VZPG-5 family runs from 1.3 to 2.0 m.",
        table(("Type", "Also", "Use", *(f"`{key}`" for key in RETARDER_KEYS)), retarders),
        "## Car bodies",
        "Four-axle cars, from a teaching text on the 1520 mm design rules. Where there are two "
        "values of Cx, the second is that of each following car in a cut.",
        table(("Body", "Area, m²", *(f"{angle:g}°" for angle in DRAG_ANGLES_DEG)), bodies),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
