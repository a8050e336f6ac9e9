"""`optprofile rules`."""

from pathlib import Path
from typing import Annotated

import typer

from optprofile.cli.options import AsJson, Lang


def command(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="A bundled set, or a rule file.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="FILE", help="Write the set to this .toml or .xlsx file."),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace FILE if it exists.")
    ] = False,
    as_json: AsJson = False,
    lang: Lang = "en",
) -> None:
    """List the sets of design rules, or give one to edit."""
    from optprofile.base.language import _
    from optprofile.cli.output import finish, print_file
    from optprofile.cli.working import working
    from optprofile.output.document import Column, Table, Text
    from optprofile.output.rule_sets import rules

    with working():
        listing = rules(name, out=out, overwrite=overwrite)
    if name is None:
        hint = _("To edit a set: optprofile rules customary-1520 --out my-rules.xlsx")
        rows = [(each.name, each.note) for each in listing.sets]
        columns = [Column("--rules"), Column(_("What the set rests on"))]
        finish(listing, [Table(_("Sets of design rules"), columns, rows, hint)], as_json)
    elif out or as_json:
        hint = _("Correct the values and their sources, then design with --rules {file}")
        finish(listing, [Text(hint.format(file=out))], as_json, [out] if out else [])
    else:
        print_file(listing.sets[0].text)
