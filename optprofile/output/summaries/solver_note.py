"""The line that says who computed a summary's figures."""

from optprofile.base.language import _
from optprofile.base.words import solver_name
from optprofile.output.document import Text


def solver_note(description: str) -> Text:
    sentence = _("Solver: {solver}. Every figure is from the integrator's replay.")
    return Text(sentence.format(solver=solver_name(description)), "note")
