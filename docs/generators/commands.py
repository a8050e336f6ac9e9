"""The page of commands, from the command line itself."""

from collections import Counter
from itertools import groupby

from typer.main import get_command

from generators.markdown import page, table
from optprofile.cli.main import build_app
from optprofile.output.commands import COMMANDS

# An option that this many commands have alike is told once.
SHARED_FROM = 4
TITLES = ("Option", "Meaning", "Default")


def row(parameter):
    """The parameter as it is typed, its help, and its default."""
    is_flag = getattr(parameter, "is_flag", False)
    words = [] if is_flag else [parameter.metavar or parameter.name.upper()]
    if parameter.param_type_name == "option":
        words.insert(0, ", ".join(parameter.opts + parameter.secondary_opts))
    default = "" if is_flag or parameter.default is None else f"`{parameter.default}`"
    return (
        f"`{' '.join(words)}`",
        parameter.help or "",
        "required" if parameter.required else default,
    )


def command_parts(name, command, shared):
    arguments = [row(p)[0].strip("`") for p in command.params if p.param_type_name == "argument"]
    yield f"### {name}"
    yield f"`{' '.join(['optprofile', name, *arguments])}`"
    yield command.help
    rows = [row(parameter) for parameter in command.params]
    if own := [each for each in rows if each not in shared]:
        yield table(TITLES, own)
    if also := [f"{each[0].split()[0].strip('`')}" for each in rows if each in shared]:
        yield "Shared: " + ", ".join(f"`{option}`" for option in also) + "."


def text():
    commands = get_command(build_app()).commands
    uses = Counter(row(parameter) for each in commands.values() for parameter in each.params)
    shared = [each for each, count in uses.items() if count >= SHARED_FROM]
    parts = ["## Shared options", table(TITLES, shared)]
    for group, names in groupby(COMMANDS, lambda name: COMMANDS[name].group):
        parts.append(f"## {group}")
        parts += [part for name in names for part in command_parts(name, commands[name], shared)]
    lead = "[Commands and Python](commands.md) says which command does which task."
    return page("Every command and option", lead, parts)
