"""What is usual for a hump's size, and a two-route case for studies of many humps."""

from math import ceil
from typing import NamedTuple

from optprofile_models.errors import InputError, Message, suggest
from optprofile_models.hump.case import FORMAT, Case
from optprofile_models.hump.retarders import CATALOGUE_NAMES, RetarderType, catalogue_type
from optprofile_models.hump.weather import Weathers
from optprofile_models.rolling.trajectory import roll_runner
from optprofile_models.sketch.climate import DEFAULT_CLIMATE, design_weathers
from optprofile_models.sketch.conventional import conventional_heights_m, conventional_profile
from optprofile_models.sketch.ladder import ladder
from optprofile_models.sketch.throat import Equipment

MIN_TRACKS, MAX_TRACKS = 4, 64
# Assumed, as customary. The grades of the descent are replaced by the conventional ones.
GRADES_PERMILLE = {"speed": 40.0, "switch_zone": 1.5, "park_brake": 1.5, "yard": 0.6}
HEIGHT_STEP_M = 0.05
# The sketch's height brings the bad runner to the design point at least this fast (assumed).
ARRIVAL_MPS = 1.4


class HumpClass(NamedTuple):
    """What is usual up to some number of tracks. `counts` are of first, second and park."""

    most_tracks: int
    humping_speed_mps: float
    descent_retarder: str
    counts: tuple[int, int, int]


# All assumed: small, medium and large humps.
_CLASSES = (
    HumpClass(16, 1.2, "KZ-3", (2, 0, 2)),
    HumpClass(29, 1.4, "KZ-3", (2, 2, 3)),
    HumpClass(MAX_TRACKS, 1.7, "KZ-5", (2, 3, 3)),
)
DEFAULT_PARK_RETARDER = "RNZ-2"
# These take faster cars.
SPARE_PARK_RETARDERS = ("RZ-5", "KZPU-5")
SKATE_HUMPING_SPEED_MPS = 0.8


def hump_class(tracks: int) -> HumpClass:
    if type(tracks) is not int or not MIN_TRACKS <= tracks <= MAX_TRACKS:
        raise InputError(
            Message("A sketch has {0} to {1} tracks, not {2!r}.", MIN_TRACKS, MAX_TRACKS, tracks)
        )
    return next(usual for usual in _CLASSES if tracks <= usual.most_tracks)


def check_hump_type(hump_type: int) -> None:
    if hump_type not in (1, 2):
        raise InputError(Message("A hump is of type 1 or 2, not {0!r}.", hump_type))


def sketch_case(
    tracks: int,
    *,
    hump_type: int = 2,
    first_retarder: str | None = None,
    second_retarder: str | None = None,
    park_retarder: str | None = None,
    counts: tuple[int, int, int] | None = None,
    weather: Weathers | None = None,
    humping_speed_mps: float | None = None,
    height_m: float | None = None,
    name: str | None = None,
) -> Case:
    """A case with a hard and an easy route and the conventional profile. No solver has seen it.

    What is not given is usual for a hump of this size. `counts` are the retarders of the first,
    second (0 for none) and park positions. By default the height is that of the flattest
    conventional profile, raised in steps of 5 cm until the bad runner reaches every design point
    at 1.4 m/s in adverse weather, or until the profile is at its steepest.
    """
    usual = hump_class(tracks)
    check_hump_type(hump_type)
    first, second, park = counts or usual.counts
    descent = first_retarder or usual.descent_retarder
    plan = ladder(
        tracks,
        hump_type,
        Equipment(known_type(descent), first),
        Equipment(known_type(second_retarder or descent), second) if second else None,
        Equipment(known_type(park_retarder or DEFAULT_PARK_RETARDER), park),
    )
    speed_mps = usual.humping_speed_mps if humping_speed_mps is None else humping_speed_mps
    case = Case.from_data(
        {
            "format": FORMAT,
            "name": name or f"Sketch of a hump with {tracks} tracks",
            "humping_speed_mps": speed_mps,
            "tracks": tracks,
            "profile": [
                {"kind": kind, "length_m": length, "grade_permille": GRADES_PERMILLE.get(kind, 7)}
                for kind, length in plan.elements
            ],
            "weather": (weather or design_weathers(DEFAULT_CLIMATE)).to_data(),
            "routes": plan.routes,
        }
    )
    if height_m is not None:
        return case.replace(profile=conventional_profile(case, height_m))
    return _high_enough(case)


def known_type(name: str) -> RetarderType:
    known = catalogue_type(name)
    if known is None:
        raise InputError(
            Message("There is no retarder type {0!r}. {1}", name, suggest(name, CATALOGUE_NAMES))
        )
    return known


def _high_enough(case: Case) -> Case:
    least_m, greatest_m = conventional_heights_m(case)
    steps = range(ceil(least_m / HEIGHT_STEP_M), ceil(greatest_m / HEIGHT_STEP_M))
    for height_m in (least_m, *(step * HEIGHT_STEP_M for step in steps)):
        case = case.replace(profile=conventional_profile(case, height_m))
        runs = (
            roll_runner(case, route, case.runners.bad, "adverse", route.design_point_m)
            for route in case.routes
        )
        if all(run.stopped_at_m is None and run.speed_mps[0] >= ARRIVAL_MPS for run in runs):
            break
    return case
