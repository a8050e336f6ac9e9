"""The line that says who computed a summary's figures."""

from optprofile.present.document import Text
from optprofile.present.language import _
from optprofile.present.words import solver_name


def solver_note(description: str) -> Text:
    sentence = _("Solver: {solver}. Every figure is from the integrator's replay.")
    return Text(sentence.format(solver=solver_name(description)), "note")
