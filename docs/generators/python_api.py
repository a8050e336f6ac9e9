"""The page of public functions and types, from their docstrings."""

import dataclasses
import inspect
import re
from textwrap import dedent

import optprofile
from generators.markdown import page, table

COLUMNS = {"Args": ("Argument", "Meaning"), "Raises": ("Raises", "When")}


def signature(call):
    """Without annotations, since the docstring tells the same in words."""
    whole = inspect.signature(call)
    bare = [p.replace(annotation=p.empty) for p in whole.parameters.values() if p.name != "self"]
    return str(inspect.Signature(bare))


def section(title, body):
    if title == "Example":
        # Not pycon, which ruff would format anew.
        return f"```text\n{body}\n```"
    if title in COLUMNS:
        items = (" ".join(item.split()).partition(": ") for item in re.split(r"\n(?=\S)", body))
        return table(COLUMNS[title], [(f"`{name}`", meaning) for name, _, meaning in items])
    return f"**{title}:** {body}"


def docstring_parts(thing):
    summary, *rest = re.split(r"^(\w+):\n", inspect.getdoc(thing), flags=re.MULTILINE)
    yield summary.strip()
    for title, body in zip(rest[::2], rest[1::2], strict=True):
        yield section(title, dedent(body).strip())


def call_parts(name, call):
    # A function and its result, such as fit and Fit, would otherwise share an anchor.
    yield f"### {name}" if inspect.isclass(call) else f"### optprofile.{name}"
    returned = inspect.signature(call).return_annotation
    kind = getattr(returned, "__name__", returned)
    link = f" → [{kind}](#{kind.lower()})" if kind in optprofile.__all__ and kind != name else ""
    yield f"`{name}{signature(call)}`{link}"
    yield from docstring_parts(call)


def members(kind):
    """Its own fields and properties, and those of its bases that are not public."""
    bases = [base for base in kind.__bases__ if base.__name__ in optprofile.__all__]
    names = [field.name for field in dataclasses.fields(kind)]
    names += [name for name, member in vars(kind).items() if isinstance(member, property)]
    inherited = {field.name for base in bases for field in dataclasses.fields(base)}
    own = [f"`{name}`" for name in names if name not in inherited and not name.startswith("_")]
    return [f"those of [{base.__name__}](#{base.__name__.lower()})" for base in bases] + own


def class_parts(name, kind):
    if "Args:" in kind.__doc__:
        yield from call_parts(name, kind)
        return
    yield f"### {name}"
    yield from docstring_parts(kind)
    if dataclasses.is_dataclass(kind):
        for base in kind.__bases__:
            if dataclasses.is_dataclass(base) and base.__name__ not in optprofile.__all__:
                yield from docstring_parts(base)
        yield f"Fields: {', '.join(members(kind))}."
    for method_name, method in inspect.getmembers(kind, inspect.isroutine):
        if method_name in vars(kind) and ">>>" in (method.__doc__ or ""):
            yield from call_parts(f"{name}.{method_name}", method)


def text():
    public = {name: getattr(optprofile, name) for name in optprofile.__all__}
    classes = {name: thing for name, thing in public.items() if inspect.isclass(thing)}
    parts = ["## Functions"]
    for name, thing in public.items():
        parts += () if name in classes else call_parts(name, thing)
    for title, are_errors in (("## Types", False), ("## Errors and warnings", True)):
        parts.append(title)
        for name, kind in classes.items():
            parts += class_parts(name, kind) if issubclass(kind, Exception) == are_errors else ()
    lead = (
        "All are in the package `optprofile`. Start with [Commands and Python](commands.md#python)."
    )
    return page("Every Python function and type", lead, parts)
