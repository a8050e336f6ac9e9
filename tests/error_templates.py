"""The English of errors, warnings and field descriptions, as the source has it.

`python tests/error_templates.py` prints the entries that locale/uk/templates/ lacks, those that
are dead, and the text that is put together so that it cannot be translated.
"""

import ast
import json
import re
from functools import cache
from importlib.resources import files
from io import BytesIO
from pathlib import Path

from babel.messages.pofile import read_po

import optprofile.files.case_file  # noqa: F401  It brings in every table of a case.
from optprofile.base.error_words import templates
from optprofile.base.language import _, speaking
from optprofile_models.errors import fixed_text
from optprofile_models.hump.fields import Section

ROOT = Path(__file__).parent.parent
# Calls that take a message, and as which argument. A constant there is looked up whole.
TAKERS = {"InputError": 0, "SolverError": 0, "warn": 0, "Fault": 1}
# These put their errors together from parts, so every phrase in them must be translatable.
READERS = ("models/optprofile_models/hump", "optprofile/files")
READERS_TAKERS = TAKERS | {"ValueError": 0, "Mark": 0}
# Calls whose text is translated the usual way, or is no message.
NOT_SHOWN = {
    *("_", "N_", "ngettext", "compile", "search", "match", "fullmatch", "sub", "findall"),
    *("mentions", "phrases", "_length", "startswith"),
}
PHRASE = re.compile(r"[A-Za-z']{2}[,:;.]? [A-Za-z{]|[}\d][,:;]? [A-Za-z]{2}")


def called(node):
    function = getattr(node, "func", None)
    return getattr(function, "id", None) or getattr(function, "attr", None)


def is_text(node):
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def has_words(template):
    return re.search(r"[A-Za-z]{2}", re.sub(r"{.*?}", "", template))


def findings(node, takers, is_reader):
    """("template", text) for what is looked up, and ("loose", node) for what cannot be."""
    name = called(node)
    if (isinstance(node, ast.Expr) and is_text(node.value)) or name in NOT_SHOWN:
        return
    children = list(ast.iter_child_nodes(node))
    if name == "Message" and is_text(node.args[0]):
        children.remove(node.args[0])
        yield "template", node.args[0].value
    elif name in takers and len(node.args) > takers[name]:
        message = node.args[takers[name]]
        if is_text(message):
            children.remove(message)
            yield "template", fixed_text(message.value).template
        elif isinstance(message, ast.JoinedStr) and name != "ValueError":
            children.remove(message)
            yield "loose", message
    elif isinstance(node, ast.JoinedStr):
        outline = "".join(part.value if is_text(part) else "{}" for part in node.values)
        holds_message = any(called(inner) == "Message" for inner in ast.walk(node))
        if holds_message or (is_reader and PHRASE.search(outline)):
            yield "loose", node
        return
    for child in children:
        yield from findings(child, takers, is_reader)


def sections(base):
    for section in base.__subclasses__():
        if section.__module__.startswith("optprofile"):
            yield from (section, *sections(section))


@cache
def in_source():
    """The templates with their files, and the places of loose text."""
    found, loose = {}, []
    for file in sorted(
        f for top in ("models", "solvers", "optprofile") for f in (ROOT / top).rglob("*.py")
    ):
        name = file.relative_to(ROOT).as_posix()
        is_reader = name.startswith(READERS)
        takers = READERS_TAKERS if is_reader else TAKERS
        for kind, what in findings(ast.parse(file.read_text("utf-8")), takers, is_reader):
            if kind == "loose":
                loose.append(f"{name}:{what.lineno}: {ast.unparse(what)}")
            else:
                found.setdefault(what, name)
    for section in sections(Section):
        for field in section.model_fields.values():
            found.setdefault(fixed_text(field.description or "").template, section.__module__)
    return found, loose


def lacking():
    with speaking("uk"):
        return {
            text: file
            for text, file in in_source()[0].items()
            if has_words(text) and not templates("uk").get(text) and _(text) == text
        }


def dead():
    """What the system and libraries say is not in our source."""
    foreign = files("optprofile").joinpath("locale", "uk", "templates", "libraries.po")
    alive = {*in_source()[0], *(entry.id for entry in read_po(BytesIO(foreign.read_bytes())))}
    return [text for text in templates("uk") if text not in alive]


if __name__ == "__main__":
    for text, file in lacking().items():
        english = json.dumps(text, ensure_ascii=False)
        print(f'# {file}\nmsgid {english}\nmsgstr ""\n')
    for text in dead():
        print(f"# Dead: {text!r}")
    for place in in_source()[1]:
        print(f"# Write as a Message: {place}")
