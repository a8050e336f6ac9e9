"""The humps on which Ohar's findings are tested, and the variants that the tests need."""

from itertools import product
from typing import NamedTuple

from optprofile import load_case
from optprofile.studies.benchmarking import SITES
from optprofile_models.sketch.climate import CITIES, design_weathers
from optprofile_models.sketch.conventional import conventional_profile
from optprofile_models.sketch.hump import sketch_case

RULES = "ohar-2002"
WEATHER = design_weathers(CITIES["Kharkiv"])
# His four types, in pairs of equal length: each weaker one with the stronger that fits its place.
STRONGER = {"KV-3": "NK-114", "KNP-5": "VZPG-5"}


class Member(NamedTuple):
    tracks: int
    hump_type: int
    retarder: str
    raised_m: float


def family(rolling):
    """48 sketches and the four sites, each with the conventional profile."""
    members = product((24, 32, 48), (1, 2), (*STRONGER, *STRONGER.values()), (0.0, 0.4))
    sketches = {Member(*member): _sketch(Member(*member)) for member in members}
    cases = sketches | {name: load_case(name) for name in SITES}
    return {key: case.replace(rolling=rolling, rules=RULES) for key, case in cases.items()}


def _sketch(member):
    case = sketch_case(
        member.tracks,
        hump_type=member.hump_type,
        first_retarder=member.retarder,
        counts=(2, 3, 4),
        weather=WEATHER,
    )
    prices = load_case("osnova-south").economics
    costs = {member.retarder: prices.costs_of("NK-114"), "RNZ-2": prices.costs_of("RNZ-2")}
    return case.replace(
        profile=conventional_profile(case, case.required_height_m + member.raised_m),
        economics=prices.replace(retarders=costs),
    )


def with_fewer(case, position, fewer):
    """The same plan without the leading retarders of a position."""

    def shortened(brake):
        shift_m = fewer * case.retarder_type(brake.retarder).length_m
        return {"start_m": brake.start_m + shift_m, "count": brake.count - fewer}

    routes = [
        route.replace(
            brakes=[
                brake.replace(**shortened(brake)) if brake.position == position else brake
                for brake in route.brakes
                if brake.position != position or brake.count > fewer
            ]
        )
        for route in case.routes
    ]
    return case.replace(routes=routes)


def small_humps(rolling):
    """For each small hump: itself, with three VNU-2 on the descent, and with one more KZ-3.

    The three share one plan and one height, and the two additions have about the same power.
    """
    for tracks, hump_type, count in product((8, 12, 16), (1, 2), (1, 2)):
        roomy = sketch_case(
            tracks,
            hump_type=hump_type,
            first_retarder="KZ-3",
            second_retarder="VNU-2",
            counts=(count + 1, 3, 4),
            weather=WEATHER,
        ).replace(rolling=rolling, rules=RULES)
        with_vnu = with_fewer(roomy, "first", 1)
        yield count, with_fewer(with_vnu, "second", 3), with_vnu, with_fewer(roomy, "second", 3)
