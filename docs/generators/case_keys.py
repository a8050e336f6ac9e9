"""The page of keys, from the fields of a case and the catalogues."""

from typing import get_args

from generators.markdown import page, table, value_text
from optprofile_models.hump.cars import BODY_ROWS, DRAG_ANGLES_DEG, BadRunner
from optprofile_models.hump.case import Case
from optprofile_models.hump.fields import Section, source_of
from optprofile_models.hump.limits import Limits
from optprofile_models.hump.retarders import CATALOGUE, RETARDER_KEYS
from optprofile_models.hump.rule_set import RuleSet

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


def key_row(section, key, field):
    shown = "required" if field.is_required() else value_text(field.default)
    meaning, source = field.description, source_of(section, key) or ""
    if section is Limits and key in RuleSet.model_fields:
        meaning, source = RuleSet.model_fields[key].description, ""
        shown = "[the rule set's](rule-sets.md)"
    limits = [
        f"{sign} {getattr(limit, name):g}"
        for limit in field.metadata
        for name, sign in SIGNS.items()
        if hasattr(limit, name)
    ]
    return f"`{key}`", meaning, shown, source, ", ".join(limits)


def text():
    parts = []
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
    lead = "[The case file](case-file.md) explains how they fit together."
    return page("Every key of a case", lead, parts)
