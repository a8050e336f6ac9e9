"""How the cars roll, and what real cars make of a point's profile, in a few words."""

from optprofile.base.language import _, ngettext, number
from optprofile.checks.result import Result
from optprofile.output.document import Text
from optprofile_models.hump.case import Case


def rolling_name(case: Case) -> str:
    return _("real cars on their axles") if case.on_axles else _("a point from a sharp crest")


def real_cars_line(result: Result) -> Text | None:
    """Short enough for one line of a figure or a drawing."""
    if (real := result.real_cars) is None:
        return None
    if real.feasible:
        sentence = _("With real cars it passes the check, and needs {power} m of park power.")
        return Text(sentence.format(power=number(real.park_power_m, 3)), "good")
    sentence = ngettext(
        "With real cars it FAILS the check: {count} constraint is missed.",
        "With real cars it FAILS the check: {count} constraints are missed.",
        len(real.misses),
    )
    return Text(sentence.format(count=len(real.misses)), "bad")


def rolling_line(result: Result) -> Text | None:
    """What stands under the verdict on a figure or a drawing."""
    if result.case.on_axles:
        return Text(_("All figures are for real cars on their axles."))
    line = real_cars_line(result)
    return line and Text(_("These figures are for a point.") + " " + line.text, line.tone)
