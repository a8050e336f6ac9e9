"""The English of errors and field descriptions, as the source has it.

`python tests/error_templates.py` prints the entries that locale/uk/templates/errors.po lacks.
"""

import ast
import json
import re
from pathlib import Path

from optprofile.base.error_words import templates

ROOT = Path(__file__).parent.parent
# These put their errors together from parts, so every phrase in them counts.
READERS = (
    "models/optprofile_models/hump",
    "models/optprofile_models/errors.py",
    "optprofile/files",
)
# Elsewhere, only what stands in an error's own call counts.
PACKAGES = ("base", "checks", "existing", "layout", "optimisation", "studies")
OTHERS = ("models", "solvers", *(f"optprofile/{name}" for name in PACKAGES))
ERRORS = {"InputError", "SolverError", "Fault"}
# Calls whose text is translated the usual way, or is no message.
NOT_SHOWN = {
    "_",
    "N_",
    "ngettext",
    "compile",
    "search",
    "match",
    "fullmatch",
    "sub",
    "findall",
    "mentions",
    "phrases",
    "_length",
    "startswith",
}
PHRASE = re.compile(r"[A-Za-z']{2}[,:;.]? [A-Za-z{]|[}\d][,:;]? [A-Za-z]{2}")
# The words by which a reader knows a heading are no message.
VOCABULARY = re.compile(r"\w\*|[^\x00-\u03ff\u2000-\u22ff]{3}|[\u4e00-\u9fff]|^yd, |^1 in, ")


def is_message(text):
    return PHRASE.search(text) and not VOCABULARY.search(text)


def called(node):
    function = getattr(node, "func", None)
    return getattr(function, "id", None) or getattr(function, "attr", None)


def template(node):
    """Each value that is filled in becomes {0}, {1} and so on."""
    if isinstance(node, ast.Constant):
        text = re.sub(r"{\w+}", "\0", node.value)
    else:
        text = "".join(p.value if isinstance(p, ast.Constant) else "\0" for p in node.values)
    numbers = iter(range(100))
    return re.sub("\0", lambda _: f"{{{next(numbers)}}}", text).strip()


def phrases(node, is_shown):
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    if is_docstring or called(node) in NOT_SHOWN:
        return
    if called(node) == "Message" and isinstance(node.args[0], ast.Constant):
        if re.search(r"[A-Za-z]{2}", re.sub(r"{.*?}", "", node.args[0].value)):
            yield node.args[0].value
        for value in [*node.args[1:], *node.keywords]:
            yield from phrases(value, False)
        return
    is_shown = is_shown or called(node) in ERRORS
    is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
    if is_shown and (is_text or isinstance(node, ast.JoinedStr)):
        yield from filter(is_message, map(str.strip, template(node).split("\n")))
    for name, value in ast.iter_fields(node):
        for child in value if isinstance(value, list) else [value]:
            is_own_part = isinstance(node, ast.JoinedStr) and isinstance(child, ast.Constant)
            if (
                isinstance(child, ast.AST)
                and not is_own_part
                and name not in ("annotation", "returns")
            ):
                yield from phrases(child, is_shown)


def source_templates():
    found = {}
    for places, is_shown in ((READERS, True), (OTHERS, False)):
        for place in (ROOT / place for place in places):
            for file in [place] if place.is_file() else sorted(place.rglob("*.py")):
                for text in phrases(ast.parse(file.read_text("utf-8")), is_shown):
                    found.setdefault(text, file.relative_to(ROOT))
    return found


def lacking():
    known = templates("uk")
    return {text: file for text, file in source_templates().items() if not known.get(text)}


if __name__ == "__main__":
    for text, file in lacking().items():
        english = json.dumps(text, ensure_ascii=False)
        print(f'# {file}\nmsgid {english}\nmsgstr ""\n')
