"""The bundled examples."""

import tomllib
from importlib.resources import files

from optprofile_models.errors import InputError, Message, suggest

_FOLDER = files("optprofile") / "examples"


def example_names() -> tuple[str, ...]:
    """The bundled examples, whose names stand in for a case file.

    Returns:
        The names, in alphabetical order.

    Example:
        >>> import optprofile
        >>> "large-32" in optprofile.example_names()
        True
    """
    names = (file.name for file in _FOLDER.iterdir())
    return tuple(sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml")))


def example_text(name: str) -> str:
    """An example's case file, to save and edit.

    Args:
        name: One of `example_names()`.

    Returns:
        The text of the TOML file, with its comments.

    Raises:
        InputError: There is no such example.

    Example:
        >>> import optprofile
        >>> "profile" in optprofile.example_text("large-32")
        True
    """
    if name not in example_names():
        problem = Message("There is no example {0!r}. {1}", name, suggest(name, example_names()))
        raise InputError(problem)
    return (_FOLDER / f"{name}.toml").read_text(encoding="utf-8")


def example_title(name: str) -> str:
    return str(tomllib.loads(example_text(name))["name"])
