import json
from dataclasses import dataclass

import pytest

from optprofile.cli.main import run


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
