"""A sketched case as a case file that explains itself."""

from collections.abc import Iterator
from textwrap import wrap

from optprofile.base import words
from optprofile.base.language import _
from optprofile.design.result import Result
from optprofile.files.case_text import case_text, inline_text
from optprofile_models.hump.case import Case
from optprofile_models.hump.limits import Limits
from optprofile_models.hump.retarders import RETARDER_KEYS
from optprofile_models.hump.rules import hump_type

_WIDTH = 98
_MISSES_SHOWN = 4
_LIMITS_SHOWN = (
    "park_exit_speed_mps",
    "interval_reserve_s",
    "min_speed_mps",
    "max_grade_step_permille",
)


def sketch_text(checked: Result, city: str | None) -> str:
    case = checked.given_case
    # Each comment stands above the first line that starts so.
    above = _comments(checked, city)
    lines = []
    for line in case_text(case).split("\n"):
        if start := next((start for start in above if line.startswith(start)), None):
            lines += above.pop(start)
        lines.append(line)
    return "\n".join([*lines, *_options(case), ""])


def _comment(*paragraphs: str) -> list[str]:
    return [f"# {line}" for paragraph in paragraphs for line in wrap(paragraph, _WIDTH)]


def _comments(checked: Result, city: str | None) -> dict[str, list[str]]:
    case = checked.given_case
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
        "Unless you gave them, the temperatures and the wind are January's and July's means for "
        "{city}. They are not design values, which are harsher."
    )
    return {
        "format": _comment(about, types[hump_type(case)]),
        "profile": [
            "",
            *_comment(height),
            '# height_m = "free"',
            "",
            *_comment(profile, *_misses(checked)),
        ],
        "[weather": _comment(weather, *([means.format(city=city)] if city else [])),
        "[[routes]]": _comment(
            _(
                "The hard route leads to an outer track, and the easy one to a track beside the "
                "axis. Chainages are in metres from the crest. The bad runner must reach the "
                "design point."
            )
        ),
        "[robust]": _comment(
            _("The sketch passes the check only if the bad runner is braked too.")
        ),
        "[provenance]": _comment(
            _("Reports list these. Remove a row once its values are your own.")
        ),
        "switches": _comment(_("Insulated sections. A turn to the left is positive.")),
        "brakes": _comment(_("The retarders of a position lie end to end from start_m.")),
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
    yield from (
        f"# {key} = {inline_text(Limits.model_fields[key].default)}" for key in _LIMITS_SHOWN
    )
    for name in dict.fromkeys(brake.retarder for brake in case.routes[0].brakes):
        yield from ("", f"# [retarders.{name}]")
        known = case.retarder_type(name)
        for key, source in zip(RETARDER_KEYS, known.sources, strict=True):
            yield f"# {key} = {inline_text(getattr(known, key))}  # {source}"
