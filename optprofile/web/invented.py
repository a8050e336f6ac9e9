"""Whether a case still has the plan or the weather of a sketch or an example."""

from functools import cache

import optprofile
from optprofile.base.language import LANGUAGES, N_, _, speaking
from optprofile.files.toml_text import toml_data
from optprofile_models.hump.case import Case
from optprofile_models.hump.new_hump import SKETCH_NOTES
from optprofile_models.hump.provenance import Origin
from optprofile_models.hump.weather import Weathers

_SKETCHED_WEATHER = N_("as sketched: climate means are milder than design values")
_OWN_WEATHER = N_("confirmed by the designer")


def has_invented_plan(case: Case) -> bool:
    origins = case.provenance
    is_stated = origins.invented_geometry or any(row.note in SKETCH_NOTES for row in origins.values)
    return is_stated or (case.plan is None and _switches_m(case) in _of_examples()[0])


def has_invented_weather(case: Case) -> bool:
    notes = {row.note for row in case.provenance.values if row.field == "weather"}
    if notes & _in_any_language(_OWN_WEATHER):
        return False
    return bool(notes & _in_any_language(_SKETCHED_WEATHER)) or case.weather in _of_examples()[1]


def with_own_weather(case: Case) -> Case:
    """The report still calls it assumed: the page cannot know its source."""
    rows = [row for row in case.provenance.values if row.field != "weather"]
    rows.append(Origin(field="weather", status="assumed", note=_(_OWN_WEATHER)))
    return case.replace(provenance=case.provenance.replace(values=rows))


def notice(case: Case) -> dict[str, object] | None:
    """A few words for the verdict, and what to do about each."""
    plan, weather = has_invented_plan(case), has_invented_weather(case)
    if not (plan or weather):
        return None
    tag = _("invented plan") if plan else _("invented weather")
    advice = [_("The plan is invented. Drop your drawing or map on the page.")] * plan
    advice += [
        _("The weather is invented. Drop a station's records, or give your own under Case.")
    ] * weather
    return {
        "tag": _("invented plan and weather") if plan and weather else tag,
        "advice": advice,
        "isWeather": weather,
    }


def _switches_m(case: Case) -> list[float]:
    return [switch.start_m for route in case.routes for switch in route.switches]


@cache
def _of_examples() -> tuple[list[list[float]], list[Weathers]]:
    """An example says only in its comments that it is invented, so it is known by its values."""
    every = [toml_data(optprofile.example_text(k), k) for k in optprofile.example_names()]
    switches_m = [
        [switch["start_m"] for route in data["routes"] for switch in route["switches"]]
        for data in every
    ]
    return switches_m, [Weathers.from_data(data["weather"]) for data in every]


@cache
def _in_any_language(message: str) -> frozenset[str]:
    found = set()
    for code in LANGUAGES:
        with speaking(code):
            found.add(_(message))
    return frozenset(found)
