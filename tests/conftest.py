import gc
import json
import os
from dataclasses import dataclass

import pytest

from optprofile.cli.main import run

# Each core has its own worker, so threads of the linear algebra would only wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A worker keeps millions of objects, and searching them all for garbage takes seconds.
gc.set_threshold(100_000, 20, 100)


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def _no_ipopt_named(monkeypatch):
    monkeypatch.delenv("OPTPROFILE_IPOPT", raising=False)


@pytest.fixture
def cli(capsys):
    """Run a command line in this process."""

    def call(*arguments):
        code = run([str(argument) for argument in arguments])
        return Ran(code, *capsys.readouterr())

    return call
