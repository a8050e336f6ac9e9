"""`optprofile examples`."""

from typing import Annotated

import typer

from optprofile.cli.case_out import CaseOut, Overwrite, guard_case_out, hand_over
from optprofile.cli.options import AsJson
from optprofile_models.errors import InputError, Message


def command(
    name: Annotated[str | None, typer.Argument(help="The example to print or write.")] = None,
    out: CaseOut = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """List the bundled examples, or write one to a file to edit."""
    from optprofile.cli.output import finish
    from optprofile.files.case_file import Source, with_source
    from optprofile.files.examples import example_names, example_text, example_title
    from optprofile.files.toml_text import toml_data
    from optprofile.output.document import Column, Table
    from optprofile_models.hump.case import Case

    guard_case_out(out, overwrite)
    hint = "optprofile examples large-32 --out hump.toml"
    if name is not None:
        # `load_case` would prefer a file of this name in the working folder.
        text = example_text(name)
        case = with_source(Case.from_data(toml_data(text, name)), Source(text))
        hand_over(case, {"name": name, "text": text}, out, overwrite, as_json)
    elif out is not None:
        raise InputError(Message("Name the example to write, as in: {0}", hint))
    else:
        rows = [(each, example_title(each)) for each in example_names()]
        columns = [Column("Name"), Column("Hump")]
        table = Table("Examples", columns, rows, f"To start from one: {hint}")
        listed = [{"name": each, "title": title} for each, title in rows]
        finish({"examples": listed}, [table], as_json)
