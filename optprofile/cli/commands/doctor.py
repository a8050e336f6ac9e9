"""`optprofile doctor`."""

import optprofile
from optprofile.cli.options import AsJson, Ipopt


def command(ipopt: Ipopt = None, as_json: AsJson = False) -> None:
    """Say which Ipopt is in use, and prove it on a tiny problem."""
    from optprofile.cli.output import finish
    from optprofile.cli.working import working
    from optprofile.output.document import Text

    with working():
        found = optprofile.doctor(ipopt=ipopt)
    said = [Text(f"In use: {found.solver}."), Text("It solved a tiny test problem.", "good")]
    finish(found, said, as_json)
