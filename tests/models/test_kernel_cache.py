"""The disk cache of kernels, on a tiny package. Expected values are worked by hand from it."""

import importlib
import subprocess
import sys
import tempfile

import numba
import numpy as np
import pytest

from optprofile_models import compiled
from optprofile_models.jit import public

SOURCES = {
    "constants": "import numpy as np\nGAIN = 2.0\nOFFSET = 1.0\nTABLE = np.array([0.0, 100.0])\n",
    "shapes": "import typing\nclass Pair(typing.NamedTuple):\n    a: float\n    b: float\n",
    "formulas": """
from optprofile_models.compiled import formula
from tiny.constants import GAIN
@formula
def scaled(x, power=1):
    return GAIN * x**power
def unrelated():
    return "before"
""",
    "kernels": """
from optprofile_models.compiled import kernel
from tiny import constants
from tiny.formulas import scaled
@kernel
def total(pair):
    return scaled(pair.a) + constants.OFFSET + constants.TABLE[1] + LATE
LATE = 1000.0
""",
}
UNEDITED = 2 * 3 + 1 + 100 + 1000


class Package:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        for name, text in {"__init__": "", **SOURCES}.items():
            (folder / f"{name}.py").write_text(text)

    def edit(self, module, old, new):
        path = self.folder / f"{module}.py"
        path.write_text(path.read_text().replace(old, new))

    def run(self, name="total"):
        """Import afresh, and return the kernel's answer and whether it came from the disk."""
        importlib.invalidate_caches()
        try:
            total = getattr(importlib.import_module("tiny.kernels"), name)
            return total(importlib.import_module("tiny.shapes").Pair(a=3.0, b=5.0)), bool(
                total.stats.cache_hits
            )
        finally:
            for module in [module for module in sys.modules if module.split(".")[0] == "tiny"]:
                del sys.modules[module]

    def cache_files(self):
        return sorted(self.folder.rglob("*.nb[ic]"))


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.core.config.CACHE_DIR", "")
    return Package(tmp_path / "tiny")


@pytest.fixture(params=["as chosen", "public"])
def either_compiler(request, monkeypatch):
    if request.param == "public":
        monkeypatch.setattr(compiled, "_compiler", public)


only_private = pytest.mark.skipif(compiled._compiler is public, reason="an untried numba")


@pytest.mark.usefixtures("either_compiler")
@pytest.mark.parametrize(
    ("module", "old", "new", "change"),
    [
        ("constants", "GAIN = 2.0", "GAIN = 4.0", 6),
        ("constants", "OFFSET = 1.0", "OFFSET = 2.0", 1),
        ("constants", "100.0", "200.0", 100),
        ("formulas", "GAIN * x", "GAIN + x", -1),
        ("formulas", "power=1", "power=2", 12),
        ("kernels", "1000.0", "2000.0", 1000),
        ("shapes", "a: float\n    b: float", "b: float\n    a: float", 0),
    ],
)
def test_an_edit_to_anything_that_a_kernel_uses_is_noticed(tiny, module, old, new, change):
    assert tiny.run() == (UNEDITED, False)
    tiny.edit(module, old, new)
    assert tiny.run() == (UNEDITED + change, False)


@only_private
def test_an_unrelated_edit_compiles_nothing(tiny):
    tiny.run()
    tiny.edit("formulas", "before", "after")
    tiny.edit("kernels", "@kernel", "# A comment moves the lines.\n@kernel")
    assert tiny.run() == (UNEDITED, True)


@only_private
def test_outdated_files_are_removed(tiny):
    tiny.run()
    tiny.edit("constants", "2.0", "4.0")
    tiny.run()
    assert len(tiny.cache_files()) == 2
    tiny.edit("kernels", "total", "renamed")
    tiny.run("renamed")
    assert ["renamed" in path.name for path in tiny.cache_files()] == [True, True]


@only_private
def test_damaged_files_are_replaced(tiny):
    tiny.run()
    for path in tiny.cache_files():
        path.write_bytes(b"")
    assert [tiny.run(), tiny.run()] == [(UNEDITED, False), (UNEDITED, True)]


@pytest.mark.usefixtures("either_compiler")
def test_a_kernel_runs_where_nothing_is_writable(tiny, monkeypatch):
    def refuse(*args, **kwargs):
        raise PermissionError

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    assert tiny.run() == (UNEDITED, False)
    assert not tiny.cache_files()


@pytest.mark.usefixtures("either_compiler")
def test_a_kernel_runs_by_itself_and_within_another(tiny):
    twice = "@kernel\ndef twice(pair):\n    return 2 * total(pair)\nLATE ="
    tiny.edit("kernels", "LATE =", twice)
    assert [tiny.run(), tiny.run("twice")] == [(UNEDITED, False), (2 * UNEDITED, False)]
    assert [tiny.run(), tiny.run("twice")] == [(UNEDITED, True), (2 * UNEDITED, True)]


def test_the_public_way_never_takes_a_cache_that_it_did_not_name(tiny, monkeypatch):
    """Its folder cannot be made, so numba would turn to one that watches a single file."""
    (tiny.folder / "file").touch()
    monkeypatch.setattr("numba.core.config.CACHE_DIR", str(tiny.folder / "file"))
    monkeypatch.setattr(compiled, "_compiler", public)
    tiny.run()
    tiny.edit("constants", "GAIN = 2.0", "GAIN = 4.0")
    assert tiny.run() == (UNEDITED + 6, False)


def test_the_public_way_turns_a_row_into_a_tuple():
    first_three = numba.njit(lambda row: public.to_fixed_tuple(row, 3))
    assert first_three(np.array([4.0, 5.0, 6.0, 7.0])) == (4.0, 5.0, 6.0)


@pytest.mark.parametrize(
    "change", ["numba.__version__ = '0.99.0'", "del numba.core.caching.IndexDataCacheFile"]
)
def test_a_new_numba_leaves_the_private_parts_alone(change):
    script = (
        f"import numba, sys; {change}; from optprofile_models import compiled;"
        "print(compiled._compiler.__name__, 'optprofile_models.jit.private' in sys.modules)"
    )
    said = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert said.split() == ["optprofile_models.jit.public", "False"]
