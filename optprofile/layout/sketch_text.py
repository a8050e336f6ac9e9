"""A sketched case as a case file that explains itself."""

from collections.abc import Iterator
from textwrap import wrap

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.result import Result
from optprofile.files.case_text import inline_text, toml_text
from optprofile_models.hump.case import Case
from optprofile_models.hump.retarders import RETARDER_KEYS
from optprofile_models.hump.rules import hump_type
from optprofile_models.sketch.customary_height import drop_at_m
from optprofile_models.sketch.sizing import Sketch

_WIDTH = 98
_MISSES_SHOWN = 4
_LIMITS_SHOWN = (
    "park_exit_speed_mps",
    "interval_reserve_s",
    "min_speed_mps",
    "max_grade_step_permille",
)


def sketch_text(sketch: Sketch, checked: Result, city: str | None) -> str:
    case = sketch.case
    # Each comment stands above the first line that starts so.
    above = _comments(sketch, checked, city)
    first_track = f'[[plan.branches]]\nname = "{case.routes[0].name}"'
    tracks = _comment(_("The sorting tracks, from left to right as you look downhill."))
    # The plan is long, so it comes last.
    data = case.to_data()
    plan = toml_text({"plan": data.pop("plan")})
    plan = plan.replace(first_track, "\n".join([*tracks, first_track]))
    lines = []
    for line in "\n".join([toml_text(data), *_options(case), "", plan]).split("\n"):
        if start := next((start for start in above if line.startswith(start)), None):
            lines += above.pop(start)
        lines.append(line)
    return "\n".join(lines)


def height_shortfall(sketch: Sketch) -> str | None:
    """Why the sketch is lower than the customary height, if it is."""
    case = sketch.case
    height_m = min(drop_at_m(case, route.design_point_m) for route in case.routes)
    if height_m >= sketch.customary_height_m:
        return None
    if sketch.lowered:
        why = _("On a higher hump the bad runner would enter a brake position too fast.")
    elif sketch.order.height_change_m < 0:
        why = _("At that height the sketch fails the check.")
    else:
        why = _("The grade rules allow no more on elements of these lengths.")
    told = _("The sketch is {height} m high, which is below the customary height of {customary} m.")
    heights = {"height": number(height_m, 2), "customary": number(sketch.customary_height_m, 2)}
    return f"{told.format(**heights)} {why}"


def _comment(*paragraphs: str) -> list[str]:
    return [f"# {line}" for paragraph in paragraphs for line in wrap(paragraph, _WIDTH)]


def _comments(sketch: Sketch, checked: Result, city: str | None) -> dict[str, list[str]]:
    case = sketch.case
    shortfall = height_shortfall(sketch)
    about = _(
        "A starting sketch, not a design: the plan is invented and the weather assumed. Put in "
        "your own before you rely on a result."
    )
    types = {
        1: _("Type 1: the first brake position is ahead of the first switch."),
        2: _("Type 2: the first brake position is behind the first switch."),
    }
    height = _(
        'The height is the whole drop of the profile. To change it, or with "free" to '
        "leave it to the optimiser, remove the # below."
    )
    profile = _(
        "A sketch starts from the conventional profile. Elements run from the crest, "
        'and a falling grade is positive, in ‰. profile = "profile.xlsx" reads a table instead.'
    )
    weather = _("Wind from 0° is a head wind at the crest, and from 180° a tail wind.")
    means = _(
        "The sketch took January's and July's means for {city}, where you gave no values. Design "
        "values are harsher: `optprofile weather` puts them here from a station's records, and "
        "says so under [provenance]."
    )
    return {
        "format": _comment(about, types[hump_type(case)]),
        "profile": [
            "",
            *_comment(*([shortfall] if shortfall else []), height),
            '# height_m = "free"',
            "",
            *_comment(profile, *_misses(checked)),
        ],
        "[weather": _comment(weather, *([means.format(city=city)] if city else [])),
        "rolling": _comment(
            _('"axles" rolls real cars over the rounded crest, and "point" points.')
        ),
        "rules": _comment(_("`optprofile rules` gives a set of design rules to edit.")),
        "[[plan.branches]]": _comment(
            _(
                "The plan. A branch runs from the crest or a turnout's centre to the next "
                "turnout's centre, and has the name of the tracks that it leads to. A turn to the "
                "left is positive. `optprofile plan` draws it, and --plan FILE.dxf takes your own."
            )
        ),
        "[robust]": _comment(
            _("The sketch passes the check only if the bad runner is braked too.")
        ),
        "[provenance]": _comment(
            _("Reports list these. Remove a row once its values are your own.")
        ),
        "new_hump": _comment(
            _("Reports compare a design with this profile only if you make this false.")
        ),
        "brakes": _comment(
            _("The retarders of a position lie end to end from start_m, counted from the crest.")
        ),
    }


def _misses(checked: Result) -> Iterator[str]:
    if checked.misses:
        worst = sorted(checked.misses, key=lambda miss: miss.margin)[:_MISSES_SHOWN]
        told = (f"{words.describe(m)} ({words.amount(m.margin, m.unit)})" for m in worst)
        yield _("With these options it fails the check: {misses}.").format(misses="; ".join(told))


def _options(case: Case) -> Iterator[str]:
    """Defaults that a designer should know of, as tables that are commented out."""
    yield from _comment(
        _("Defaults follow. To change one, remove the # of its line and its table.")
    )
    yield "# [limits]"
    yield from (f"# {key} = {inline_text(getattr(case.limits, key))}" for key in _LIMITS_SHOWN)
    for name in dict.fromkeys(brake.retarder for brake in case.routes[0].brakes):
        yield from ("", f"# [retarders.{name}]")
        known = case.retarder_type(name)
        for key, source in zip(RETARDER_KEYS, known.sources, strict=True):
            yield f"# {key} = {inline_text(getattr(known, key))}  # {source}"
