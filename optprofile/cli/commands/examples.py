"""`optprofile examples`."""

from typing import Annotated

import typer

from optprofile.cli.options import AsJson


def command(
    name: Annotated[str | None, typer.Argument(help="The example to print.")] = None,
    as_json: AsJson = False,
) -> None:
    """List the bundled examples, or print one to edit."""
    from optprofile.cli.output import finish, print_file
    from optprofile.files.examples import example_names, example_text, example_title
    from optprofile.output.document import Column, Table

    if name is None:
        rows = [(each, example_title(each)) for each in example_names()]
        note = "To start from one: optprofile examples large-32 > hump.toml"
        table = Table("Examples", [Column("Name"), Column("Hump")], rows, note)
        listed = [{"name": each, "title": title} for each, title in rows]
        finish({"examples": listed}, [table], as_json)
    elif as_json:
        finish({"name": name, "text": example_text(name)}, [], as_json)
    else:
        print_file(example_text(name))
