"""Programs and scripts that were written for any release keep working.

Each `offered.json` was recorded from the release that its folder is named after.
The product may add to it, but never take away.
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
from optprofile.output.commands import COMMANDS

HERE = Path(__file__).parent
OFFERED = {
    path.parent.name: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(HERE.glob("*/offered.json"))
}
SITE = HERE / "cases" / "site.toml"


def each_of(topic, but=()):
    """Runs a test with each name under the topic, and what each release recorded of it."""
    return pytest.mark.parametrize(
        ("name", "then"),
        [
            pytest.param(name, then, id=f"{release}-{name}")
            for release, offered in OFFERED.items()
            for name, then in offered[topic].items()
            if name not in but
        ],
    )


def ever_offered(topic):
    return {name for offered in OFFERED.values() for name in offered[topic]}


@each_of("calls")
def test_a_call_takes_the_same_arguments(name, then):
    now = inspect.signature(getattr(optprofile, name))
    by_place = {each: each for each in then["by_place"]}
    assert now.bind_partial(*by_place).arguments == by_place
    now.bind(**dict.fromkeys([*by_place, *then["by_name"]]))
    now.bind(**dict.fromkeys(then["required"]))


@each_of("classes")
def test_a_class_keeps_its_bases_and_members(name, then):
    ancestors = getattr(optprofile, name).__mro__
    assert set(then["bases"]) <= {each.__name__ for each in ancestors}
    members = {key for each in ancestors for key in (*vars(each), *inspect.get_annotations(each))}
    assert set(then["members"]) - members == set()


def test_every_name_is_still_exported():
    assert ever_offered("calls") | ever_offered("classes") <= set(optprofile.__all__)
    assert ever_offered("examples") <= set(optprofile.example_names())


@cache
def commands():
    return typer.main.get_command(build_app()).commands


@each_of("commands")
def test_a_command_keeps_its_arguments_and_flags(name, then):
    now = commands()[name].params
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
    if not steps or kind is typing.Any:
        return True
    step, origin, inner = steps[0], typing.get_origin(kind), typing.get_args(kind)
    if origin in (UnionType, typing.Union):
        return any(leads_somewhere(each, steps) for each in inner)
    if dataclasses.is_dataclass(kind):
        return step in json_fields(kind) and leads_somewhere(json_fields(kind)[step], steps[1:])
    if origin in (dict, Mapping):
        return step != "[]" and leads_somewhere(inner[1], steps[1:])
    return step == "[]" and bool(inner) and leads_somewhere(inner[0], steps[1:])


@each_of("commands", but=("examples", "serve"))
def test_a_result_keeps_its_json_keys(name, then):
    """A command prints what its call returns. The types tell the keys, with no study to run."""
    kind = typing.get_type_hints(getattr(optprofile, name.replace("-", "_")))["return"]
    paths = then["json"]
    assert [p for p in paths if not leads_somewhere(kind, re.findall(r"\[]|[^.[]+", p))] == []


def test_the_routes_of_a_plan_keep_their_json_keys(cli):
    """Their type does not tell the keys."""
    ran = cli("plan", SITE.with_name("tree.toml"), "--solver", "coordinate-descent", "--json")
    paths = OFFERED["b8bb9bc"]["commands"]["plan"]["json"]
    for path in (path for path in paths if path.startswith("routes")):
        values = [ran.json]
        for step in re.findall(r"\[]|[^.[]+", path):
            lists = (v if step == "[]" else [v[step]] if v and step in v else [] for v in values)
            values = [value for each in lists for value in each]
        assert values, path


def test_the_list_of_examples_keeps_its_json_keys(cli):
    assert {"name", "title"} <= cli("examples", "--json").json["examples"][0].keys()


@each_of("files")
def test_out_writes_the_same_files(name, then):
    assert set(then) <= set(COMMANDS[name].files)


def test_the_pyomo_model_keeps_its_documented_components():
    model = optprofile.build_model(optprofile.load_case(SITE))
    assert [name for name in ever_offered("pyomo") if model.component(name) is None] == []
