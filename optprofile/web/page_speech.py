"""Messages as the page says them: by the labels of its fields, with no key and no option."""

import re
from functools import cache

from pydantic.fields import FieldInfo

from optprofile.base import words
from optprofile.base.error_words import error_text, translated
from optprofile.base.language import N_, _, language
from optprofile.web.schema import Shape, path_of, shape_of
from optprofile.web.typing_numbers import typed_number
from optprofile_models.errors import CaseError, Fault, InputError
from optprofile_models.hump.case import Case
from optprofile_models.hump.fields import Section

TOP = "case"
PART_TITLES = {
    TOP: N_("Hump"),
    "profile": N_("Elements"),
    "approach": N_("Approach"),
    "sorting_tracks": N_("Beyond the profile"),
    "locomotive": N_("Locomotive"),
    "levels": N_("Held levels"),
    "fixed_stretches": N_("Fixed stretches"),
    "weather": N_("Weather"),
    "runners": N_("Design runners"),
    "limits": N_("Limits"),
    "rules": N_("Design rules"),
    "retarders": N_("Retarders"),
    "routes": N_("Routes"),
    "plan": N_("Plan"),
    "robust": N_("Further conditions"),
    "skates": N_("Skates"),
    "vertical_curves": N_("Vertical curves"),
    "coefficients": N_("Rolling equation"),
    "bodies": N_("Car bodies"),
    "customary_height": N_("Customary height"),
    "traffic": N_("Simulated trains"),
    "margins": N_("Margins of building and wear"),
    "service": N_("Limits in service"),
    "economics": N_("Economics"),
    "provenance": N_("Origin of the values"),
}

# What the page has in place of an option or a command. Advice to use any other is left out.
_ON_THE_PAGE = {
    "--crest-at-m": N_("The crest is at, m"),
    "--track": N_("Track"),
    "`optprofile optimize`": N_("Optimise"),
}
_OFF_THE_PAGE = re.compile(r"(?<!\S)--[a-z]{3}|`optprofile (?!convert|rules|serve)")
_CLAUSE = re.compile(r".+?(?:[.?;](?: |$)|$)")
_KEY = re.compile(r"(?<![\w'“«/\\.\]-])(\[[a-z_.]+]|[a-z]\w*(?:\[\d+]|\.[a-z]\w*)*)(?![\w'”»/\\-])")
_OF_A_CASE_FILE = re.compile(r".*\.(toml|xlsx|txt): ")
_NO_NUMBER = ("must be a number", "must be a whole number")


def about(field: FieldInfo) -> str:
    return words.capitalised(for_page(translated(field.description or "")))


def refusal_text(error: Exception) -> str:
    """The faults of a file keep its keys, since that is where they are mended."""
    if isinstance(error, CaseError) and error.file is None:
        return "\n".join(map(fault_text, error.faults))
    return for_page(error_text(error))


def fault_text(fault: Fault) -> str:
    return f"{label_of(fault.field)}: {problem_text(fault)}"


def problem_text(fault: Fault) -> str:
    if fault.problem.startswith(_NO_NUMBER) and (fault.value or "").startswith("'"):
        try:
            typed_number(str(fault.value).strip("'"))
        except InputError as error:
            return str(error)
    said = translated(fault.problem)
    if own := _fields_on(fault.field)[-1]:
        # The label says that already.
        said = said.removesuffix(f" ({translated(own.description or '')})")
    if language() != "en":
        # A file needs a decimal point, so advice on what to write has one. Names are in quotes.
        said = re.sub(r"('[^']*')|(?<=\d)\.(?=\d)", lambda found: found[1] or ",", said)
    return for_page(said, near=fault.field)


def for_page(text: str, near: str = "") -> str:
    """`near` is a field. A key that several tables have is looked for beside it."""
    lines = (_without_options(line) for line in text.split("\n"))
    return "\n".join(
        line if _OF_A_CASE_FILE.match(line) else _without_keys(line, near) for line in lines
    )


def _quoted(label: str) -> str:
    return _("“{label}”").format(label=label)


def _without_options(line: str) -> str:
    for option, label in _ON_THE_PAGE.items():
        line = re.sub(rf"{option}(?![\w-])", _quoted(_(label)), line)
    if not _OFF_THE_PAGE.search(line):
        return line
    kept = (clause for clause in _CLAUSE.findall(line) if not _OFF_THE_PAGE.search(clause))
    return re.sub(r";$", ".", "".join(kept).strip())


def _without_keys(line: str, near: str) -> str:
    def labelled(found: re.Match[str]) -> str:
        key = found[0]
        if key.startswith("[") and key[1:-1].partition(".")[0] in Case.model_fields:
            return _quoted(label_of(key[1:-1]))
        if "[" in key or "." in key:
            path = path_of(key)
            is_file = len(path) == 2 and _fields_on(key)[1] is None
            return _quoted(label_of(key)) if path[0] in PART_TITLES and not is_file else key
        beside = f"{near.rpartition('.')[0]}.{key}".lstrip(".")
        # A plain word is a key only where it is given a value.
        is_key = "_" in key or (key in Case.model_fields and line.startswith(" = ", found.end()))
        field = (_fields_on(beside)[-1] or _only_field(key)) if is_key else None
        return _quoted(_short(field)) if field else key

    return re.sub(r'"free"( \(\w+\))?', _quoted(_("free")), _KEY.sub(labelled, line))


def _short(field: FieldInfo) -> str:
    """What follows a comma or a colon only says more of it."""
    return words.capitalised(
        re.split("[,;:] ", translated(field.description or ""))[0].removeprefix("the ")
    )


def _only_field(key: str) -> FieldInfo | None:
    found = {field.description: field for name, field in _every_field(Case) if name == key}
    return next(iter(found.values())) if len(found) == 1 else Case.model_fields.get(key)


@cache
def _every_field(section: type[Section]) -> tuple[tuple[str, FieldInfo], ...]:
    shapes = (shape_of(field.annotation, {}) for field in section.model_fields.values())
    inner = filter(None, ((shape.item or shape).section for shape in shapes))
    return (*section.model_fields.items(), *(pair for each in inner for pair in _every_field(each)))


def _fields_on(field: str) -> list[FieldInfo | None]:
    """One for each part of the path. A number or a name has none."""
    found: list[FieldInfo | None] = []
    shape: Shape | None = Shape("table", section=Case)
    for part in path_of(field):
        known = shape.section.model_fields.get(str(part)) if shape and shape.section else None
        shape = shape_of(known.annotation, {}) if known else shape.item if shape else None
        found.append(known)
    return found


def label_of(field: str) -> str:
    """The way to a field through the forms."""
    labels: list[str] = []
    for part, known in zip(path_of(field), _fields_on(field), strict=True):
        if isinstance(part, int):
            labels[-1] += f" {part + 1}"
        elif part in PART_TITLES and not labels:
            labels.append(_(PART_TITLES[part]))
        else:
            labels.append(_short(known) if known else part)
    return " › ".join(labels)
