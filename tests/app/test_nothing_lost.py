"""Writing replaces only our own unchanged files, and never an input."""

import inspect
import os
from pathlib import Path

import pytest

import optprofile
from optprofile import InputError, OptprofileWarning
from optprofile.base.out_folder import RECORD, write_files
from optprofile.base.running import PROGRESS_FOLDER, Workers, run_variants
from optprofile.output.commands import COMMANDS

pytestmark = pytest.mark.filterwarnings("error::optprofile.base.events.OptprofileWarning")
HERE = Path()
FIT = ("fit", "small-12", "--out", ".")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def held():
    return {path.name: path.read_bytes() for path in HERE.iterdir() if path.name != RECORD}


def test_our_own_files_are_replaced_also_after_another_command():
    write_files(HERE, {"a.dxf": b"1", "b.png": b"1"})
    write_files(HERE, {"c.png": b"2"})
    write_files(HERE, {"a.dxf": b"3", "b.png": b"3"})
    assert held() == {"a.dxf": b"3", "b.png": b"3", "c.png": b"2"}


def test_a_foreign_file_and_then_a_changed_one_are_both_kept():
    for number, mine in enumerate((b"drawn", b"edited"), start=1):
        Path("a.dxf").write_bytes(mine)
        with pytest.warns(OptprofileWarning, match=rf"a\.dxf .* kept as a-kept-{number}\.dxf"):
            write_files(HERE, {"a.dxf": b"ours"})
    assert held() == {"a.dxf": b"ours", "a-kept-1.dxf": b"drawn", "a-kept-2.dxf": b"edited"}


@pytest.mark.parametrize("record", [None, b"\xff[", b"[]"], ids=["none", "damaged", "a list"])
def test_a_folder_without_a_record_is_kept_once(record):
    """As an earlier release left it. A file that is the same as the new one needs no copy."""
    Path("a.json").write_bytes(b"old")
    Path("b.png").write_bytes(b"same")
    if record:
        Path(RECORD).write_bytes(record)
    with pytest.warns(OptprofileWarning):
        write_files(HERE, {"a.json": b"1", "b.png": b"same"})
    write_files(HERE, {"a.json": b"2", "b.png": b"2"})
    assert held() == {"a.json": b"2", "b.png": b"2", "a-kept-1.json": b"old"}


def test_a_file_that_the_new_result_lacks_goes_only_if_it_is_ours():
    write_files(HERE, {"best.toml": b"old", "plan.dxf": b"old"})
    Path("plan.dxf").write_bytes(b"mine")
    assert write_files(HERE, {"a": b"1", "best.toml": None, "plan.dxf": None}) == [Path("a")]
    assert held() == {"a": b"1", "plan.dxf": b"mine"}


@pytest.mark.parametrize("failing_move", range(4))
def test_a_kept_file_gets_its_name_back_when_writing_fails(monkeypatch, failing_move):
    Path("a.dxf").write_bytes(b"mine")
    moves, replace = iter(range(99)), os.replace

    def failing(source, target):
        if next(moves) == failing_move:
            raise OSError(28, "No space left on device")
        replace(source, target)

    monkeypatch.setattr(os, "replace", failing)
    with pytest.raises(InputError, match="No space"):
        write_files(HERE, {"a.dxf": b"ours"})
    assert held() == {"a.dxf": b"mine"}


@pytest.mark.parametrize(
    ("command", "name"),
    [
        (FIT, "fit.json"),
        (("examples", "small-12", "--out", "a.toml", "--overwrite"), "a.toml"),
        (("convert", "small-12", "a.toml", "--overwrite"), "a.toml"),
        (("rules", "ohar-2002", "--out", "a.toml", "--overwrite"), "a.toml"),
    ],
    ids=lambda value: value[0],
)
def test_a_command_says_what_it_kept(cli, command, name):
    Path(name).write_text("mine")
    kept = name.replace(".", "-kept-1.")
    ran = cli(*command)
    assert (ran.code, Path(kept).read_text()) == (0, "mine")
    assert f"kept as {kept}" in ran.err
    assert "kept" not in cli(*command).err


def test_new_never_replaces_its_rule_file(cli):
    cli("rules", "customary-1520", "--out", "R.toml")
    before = held()
    ran = cli("new", "--tracks", 8, "--rules", "R.toml", "--out", "./R.toml", "--overwrite")
    assert (ran.code, "is an input" in ran.err) == (2, True)
    with pytest.raises(InputError, match="is an input"):
        optprofile.convert(optprofile.new(4, rules="R.toml").case, "R.toml", overwrite=True)
    assert held() == before


@pytest.mark.parametrize(
    "command",
    [
        ("simulate", "small-12", "--train", "simulate.json"),
        ("survey", "small-12", "report.html"),
        ("regrade", "small-12", "result.xlsx"),
        ("calibrate", "small-12", "report.html"),
    ],
    ids=lambda command: command[0],
)
def test_a_file_that_any_argument_names_is_an_input(cli, command):
    Path(command[-1]).write_text("mine")
    assert "is an input" in cli(*command, "--out", ".").err


def hold_open(monkeypatch, name):
    """Answer as Windows does for a file that Excel has open."""
    real = os.open

    def opening(path, *more, **named):
        if Path(path).name == name:
            raise PermissionError(13, "Permission denied")
        return real(path, *more, **named)

    monkeypatch.setattr(os, "open", opening)


@pytest.mark.parametrize("cause", ["is read-only", "is open in another program"])
def test_a_locked_file_is_named_first_and_the_answer_is_printed(cli, monkeypatch, cause):
    Path("fit.png").write_text("mine")
    if "open" in cause:
        hold_open(monkeypatch, "fit.png")
    else:
        Path("fit.png").chmod(0o444)
    ran = cli(*FIT)
    assert (ran.code, held()) == (2, {"fit.png": b"mine"})
    assert ran.out == cli(*FIT[:2]).out
    assert ran.err.count(f"fit.png {cause}") == 2
    # Even a calculation that is refused comes after the warning.
    assert f"fit.png {cause}" in cli(*FIT, "--degree", 99).err


def test_a_file_that_is_unlocked_meanwhile_is_written(cli, monkeypatch):
    cli(*FIT)
    Path("fit.png").chmod(0o444)
    fit = optprofile.fit

    def unlocking(*arguments, **named):
        Path("fit.png").chmod(0o644)
        return fit(*arguments, **named)

    monkeypatch.setattr(optprofile, "fit", unlocking)
    ran = cli(*FIT)
    assert (ran.code, "read-only" in ran.err, "Written" in ran.out) == (0, True, True)


def doubled(number: int) -> int:
    return 2 * number


def test_clearing_a_finished_study_spares_the_users_files():
    folder = Path(PROGRESS_FOLDER, __name__.rpartition(".")[2])
    folder.mkdir(parents=True)
    (folder / "notes.json").write_text("mine")
    run_variants(doubled, {"one": (1,)}, "Doubling", Workers(1, resume_in=HERE))
    assert os.listdir(folder) == ["notes.json"]


@pytest.mark.parametrize("name", [name for name in COMMANDS if COMMANDS[name].summary])
def test_each_part_in_the_table_of_commands_takes_its_arguments(name):
    for part in (COMMANDS[name].summary, *COMMANDS[name].files.values()):
        inspect.signature(part.function()).bind(*part.arguments)
    assert COMMANDS[name].figure in (None, *COMMANDS[name].files)
