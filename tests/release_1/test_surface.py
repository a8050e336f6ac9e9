"""Programs and scripts that were written for the first release keep working.

`offered.json` was recorded from that release. The product may add to it, but never take away.
"""

import dataclasses
import inspect
import json
import re
import typing
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from types import UnionType

import pytest
import typer

import optprofile
from optprofile.cli.main import build_app

HERE = Path(__file__).parent
OFFERED = json.loads((HERE / "offered.json").read_text(encoding="utf-8"))
SITE = HERE / "cases" / "site.toml"


@pytest.mark.parametrize("name", OFFERED["calls"])
def test_a_call_takes_the_same_arguments(name):
    then, now = OFFERED["calls"][name], inspect.signature(getattr(optprofile, name))
    by_place = {each: each for each in then["by_place"]}
    assert now.bind_partial(*by_place).arguments == by_place
    now.bind(**dict.fromkeys([*by_place, *then["by_name"]]))
    now.bind(**dict.fromkeys(then["required"]))


@pytest.mark.parametrize("name", OFFERED["classes"])
def test_a_class_keeps_its_bases_and_members(name):
    then, ancestors = OFFERED["classes"][name], getattr(optprofile, name).__mro__
    assert set(then["bases"]) <= {each.__name__ for each in ancestors}
    members = {key for each in ancestors for key in (*vars(each), *inspect.get_annotations(each))}
    assert set(then["members"]) - members == set()


def test_every_name_is_still_exported():
    assert {*OFFERED["calls"], *OFFERED["classes"]} <= set(optprofile.__all__)
    assert set(OFFERED["examples"]) <= set(optprofile.example_names())


@cache
def commands():
    return typer.main.get_command(build_app()).commands


@pytest.mark.parametrize("name", OFFERED["commands"])
def test_a_command_keeps_its_arguments_and_flags(name):
    then, now = OFFERED["commands"][name], commands()[name].params
    arguments = [each.name for each in now if each.param_type_name == "argument"]
    assert arguments[: len(then["arguments"])] == then["arguments"]
    flags = {flag for each in now for flag in (*each.opts, *each.secondary_opts)}
    assert set(then["flags"]) - flags == set()


@cache
def json_fields(kind):
    hints = typing.get_type_hints(kind)
    return {f.name: hints[f.name] for f in dataclasses.fields(kind) if f.metadata.get("json", True)}


def leads_somewhere(kind, steps):
    """Whether the JSON of a value of this type can hold the path. "[]" steps into a list."""
    if not steps:
        return True
    step, origin, inner = steps[0], typing.get_origin(kind), typing.get_args(kind)
    if origin in (UnionType, typing.Union):
        return any(leads_somewhere(each, steps) for each in inner)
    if dataclasses.is_dataclass(kind):
        return step in json_fields(kind) and leads_somewhere(json_fields(kind)[step], steps[1:])
    if origin in (dict, Mapping):
        return step != "[]" and leads_somewhere(inner[1], steps[1:])
    return step == "[]" and bool(inner) and leads_somewhere(inner[0], steps[1:])


@pytest.mark.parametrize("name", sorted(OFFERED["commands"].keys() - {"examples"}))
def test_a_result_keeps_its_json_keys(name):
    """A command prints what its call returns. The types tell the keys, with no study to run."""
    kind = typing.get_type_hints(getattr(optprofile, name.replace("-", "_")))["return"]
    paths = OFFERED["commands"][name]["json"]
    assert [p for p in paths if not leads_somewhere(kind, re.findall(r"\[]|[^.[]+", p))] == []


def test_the_list_of_examples_keeps_its_json_keys(cli):
    assert {"name", "title"} <= cli("examples", "--json").json["examples"][0].keys()


def test_out_writes_the_same_files(cli, tmp_path):
    assert cli("optimize", SITE, "--out", tmp_path).code == 0
    assert set(OFFERED["files"]) <= {path.name for path in tmp_path.iterdir()}


def test_the_pyomo_model_keeps_its_documented_components():
    model = optprofile.build_model(optprofile.load_case(SITE))
    assert [name for name in OFFERED["pyomo"] if model.component(name) is None] == []
