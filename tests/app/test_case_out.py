"""`--out FILE` of `examples` and `new`, and the rights of what is written."""

import os
from pathlib import Path

import pytest

from optprofile import example_names, example_text, load_case
from optprofile.base.out_folder import write_files


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", example_names())
def test_an_example_is_written_as_it_is_bundled(name, cli):
    Path(name).write_text("A file of the user's that has the same name.")
    assert cli("examples", name, "--out", "гірка.toml").code == 0
    assert Path("гірка.toml").read_text("utf-8") == example_text(name)


def test_an_example_as_a_workbook(cli):
    ran = cli("examples", "small-12", "--out", "a.XLSX", "--json")
    assert (ran.json["name"], ran.json["written"]) == ("small-12", "a.XLSX")
    assert load_case("a.XLSX") == load_case("small-12")


def test_new_writes_what_it_would_print(cli):
    command = ("new", "--tracks", 8, "--lang", "uk")
    assert cli(*command, "--out", "a.toml").code == 0
    assert Path("a.toml").read_text("utf-8") == cli(*command).out


@pytest.mark.parametrize("command", [("examples", "small-12"), ("new", "--tracks", 8)])
def test_a_file_is_replaced_only_when_asked(command, cli):
    Path("a.toml").write_text("mine")
    assert "give --overwrite" in cli(*command, "--out", "a.toml").err
    assert "must end in .toml or .xlsx, such as a.toml" in cli(*command, "--out", "a").err
    assert "goes with --out" in cli(*command, "--overwrite").err
    assert (os.listdir(), Path("a.toml").read_text()) == (["a.toml"], "mine")
    assert cli(*command, "--out", "a.toml", "--overwrite").code == 0
    assert load_case("a.toml").profile


def test_the_example_to_write_must_be_named(cli):
    assert "Name the example" in cli("examples", "--out", "a.toml").err


def test_files_are_staged_in_a_folder_with_ordinary_rights(tmp_path, monkeypatch):
    """On Windows a file keeps the rights of the folder in which it was made."""
    (tmp_path / "ordinary").mkdir()
    modes, move = set(), os.replace

    def watched(source, target):
        modes.add(Path(source).parent.stat().st_mode)
        move(source, target)

    monkeypatch.setattr(os, "replace", watched)
    write_files(tmp_path / "out", {"a": b""})
    assert modes == {(tmp_path / "ordinary").stat().st_mode}
