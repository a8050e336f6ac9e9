"""Results that stretch the figure, the report, the drawing and the workbook."""

from functools import cache

from optprofile import check, load_case, new, optimize
from optprofile.checks.checking import with_real_cars
from optprofile_models.hump.tree.throat import bundles
from tree_cases import tree_case

HOSTILE = (
    '=1+1 <script>alert("x")</script> & $\\frac{a$ %%d \\U+0041 \\P ^J _x000D_ \x1b[31m\n'
    "Гірка «Південна» 編組 {0} ]]> "
)

# The approach starts by falling, and its level top is shorter than a car.
WHOLE = {
    "approach": [
        {"length_m": length_m, "upgrade_permille": grade}
        for length_m, grade in ((300, -2), (100, 8), (55, 20), (5, 0))
    ],
    "sorting_tracks": [
        {"length_m": 600, "grade_permille": 0.6},
        {"length_m": 100, "grade_permille": -2, "name": "far end"},
    ],
    "locomotive": {"tractive_force_kn": 50},
}


def _changed(name, **changes):
    return load_case(name).replace(**changes)


def _stalling():
    case = load_case("large-32")
    adverse = case.weather.adverse.replace(wind_mps=11, snow_npkn=3)
    return optimize(case.replace(weather=case.weather.replace(adverse=adverse)))


def _hostile():
    data = load_case("two-routes").to_data()
    data["name"] = HOSTILE + "W" * 300
    for index, element in enumerate(data["profile"]):
        element["name"] = "+-@"[index % 3] + HOSTILE
    data["retarders"][HOSTILE] = data["retarders"].pop("main")
    for index, route in enumerate(data["routes"]):
        route["name"] = f"{HOSTILE}{'Щ' * 120}{index}"
        for brake in route["brakes"][:2]:
            brake["retarder"] = HOSTILE
    data["robust"] = {"weathers": [data["weather"]["favourable"] | {"name": HOSTILE}]}
    values = [{"field": HOSTILE, "status": "assumed", "note": HOSTILE}]
    data["provenance"] = {"reconstruction": True, "values": values}
    return check(load_case("two-routes").from_data(data))


def _crowded():
    """Five routes, and the head of the profile cut into elements of 2 m or so."""
    case = load_case("two-routes")
    profile = [
        element.replace(length_m=element.length_m / parts, grade_permille=grade)
        for index, element in enumerate(case.profile)
        for parts in [15 if index < 4 else 1]
        for part in range(parts)
        for grade in [element.grade_permille - 0.3 * (part % 2)]
    ]
    routes = [
        case.routes[k % 2].replace(name=str(k + 11), fouling_point_m=228 + 2 * k) for k in range(5)
    ]
    return check(case.replace(profile=profile, routes=routes))


def _robust():
    robust = {
        "second_retarder_out": True,
        "weathers": [{"name": "gale", "temperature_c": 25, "wind_mps": 7, "wind_from_deg": 180}],
        "wind_rose": [{"wind_mps": 3.5, "wind_from_deg": 90}],
    }
    return optimize(_changed("large-32", robust=robust, humping_speed_mps=1.4))


def _skate():
    case = load_case("small-12")
    route = case.routes[0]
    *descent, park = route.brakes
    brakes = [
        *descent,
        park.replace(retarder="RNZ-2", count=1),
        park.replace(retarder="skate", count=1, start_m=park.start_m + 8),
    ]
    return optimize(
        case.replace(
            routes=[route.replace(brakes=brakes)],
            humping_speed_mps=0.8,
            tracks=12,
            skates={"workers": 6},
        )
    )


def _reconstructed():
    values = [
        {"field": "humping_speed_mps", "status": "published", "note": "A paper"},
        {"field": "routes", "status": "inferred"},
        {"field": "weather", "status": "assumed", "note": "January means"},
    ]
    provenance = {"reconstruction": True, "values": values}
    changes = {"crest_level_m": 152.4, "approach_grade_permille": 12, "tracks": 32}
    return optimize(_changed("large-32", provenance=provenance, **changes))


def _bundles():
    profile = [
        each.replace(bundle_offsets_permille=[0.4, -0.4, 0, 0.2])
        if each.kind == "switch_zone"
        else each
        for each in tree_case().profile
    ]
    return check(tree_case().replace(profile=profile))


def priced(case):
    """With the sample prices of a site, and one of its retarders' for every type."""
    prices = load_case("darnytsia").economics
    types = {brake.retarder for route in case.routes for brake in route.brakes}
    each = next(iter(prices.retarders.values()))
    return case.replace(economics=prices.replace(ground=(), retarders=dict.fromkeys(types, each)))


def _largest():
    """A sketch of 48 tracks, with a profile for each bundle, a further weather and prices."""
    case = new(48).case
    offsets = [0.1 * (-1) ** k for k in range(len(bundles(case)))]
    profile = [
        each.replace(bundle_offsets_permille=offsets) if each.kind == "switch_zone" else each
        for each in case.profile
    ]
    gale = {"name": "gale", "temperature_c": -20, "wind_mps": 6, "wind_from_deg": 20}
    return check(
        priced(case).replace(profile=profile, robust={"weathers": [gale]}), "coordinate-descent"
    )


MAKERS = {
    "largest": _largest,
    "bundles": _bundles,
    "large-32": lambda: optimize(load_case("large-32")),
    "two-routes": lambda: optimize(load_case("two-routes")),
    "small-12": lambda: optimize(load_case("small-12")),
    "check": lambda: check(load_case("large-32")),
    "free-lengths": lambda: optimize(load_case("large-32"), free_lengths=True),
    "stalling": _stalling,
    "hostile": _hostile,
    "crowded": _crowded,
    "robust": _robust,
    "skate": _skate,
    "reconstructed": _reconstructed,
    "axles": lambda: optimize(_changed("large-32", rolling="axles", rules="customary-1520")),
    "real-cars-fail": lambda: with_real_cars(optimize(_changed("darnytsia", rolling="point"))),
    "whole": lambda: check(_changed("large-32", rolling="axles", **WHOLE)),
    "tree": lambda: check(tree_case(rolling="axles")),
}


@cache
def solved(name):
    return MAKERS[name]()
