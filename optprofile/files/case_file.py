"""Loading a case, and remembering where it came from."""

import os
import tomllib
import weakref
from dataclasses import dataclass
from pathlib import Path

from optprofile.files.examples import example_names, example_text
from optprofile.files.inputs import read_input
from optprofile_models.errors import CaseError, InputError, suggest
from optprofile_models.hump.case import Case

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Source:
    """The TOML of a case, whose comments are kept, and the files that must not be overwritten."""

    text: str = ""
    paths: tuple[Path, ...] = ()


# By identity: two equal cases may come from different files, and a case knows no files.
_sources: dict[int, Source] = {}


def case_source(case: Case) -> Source:
    """Empty for a case that was built or changed in code."""
    return _sources.get(id(case), Source())


def load_case(case: PathLike, *, profile: PathLike | None = None) -> Case:
    """Read a case file, or the bundled example of this name. Raises `InputError`."""
    path = Path(case)
    if not path.is_file() and str(case) in example_names():
        source = Source(example_text(str(case)))
    elif not path.exists() and not path.suffix and len(path.parts) == 1:
        hint = suggest(str(case), example_names())
        raise InputError(f"There is no file or example {str(case)!r}. {hint}")
    else:
        source = Source(read_input(path).decode("utf-8-sig"), (path,))
    try:
        loaded = Case.from_data(tomllib.loads(source.text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{case}: not valid TOML: {error}") from None
    except CaseError as error:
        raise CaseError(error.faults, str(case)) from None
    _sources[id(loaded)] = source
    weakref.finalize(loaded, _sources.pop, id(loaded), None)
    return loaded
