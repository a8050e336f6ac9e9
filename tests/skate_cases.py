"""Humps with skates, for the tests of the constraints and of the studies."""

from optprofile.files.case_file import load_case

ALONE = load_case("skates-32")


def behind_retarders(skate_m):
    """large-32 with two park retarders that end at 309.5 m, and skates from `skate_m`."""
    case = load_case("large-32")
    route = case.routes[0]
    park = [
        {"position": "park", "start_m": 297, "retarder": "RNZ-2", "count": 2},
        {"position": "park", "start_m": skate_m, "retarder": "skate", "count": 1},
    ]
    return case.replace(
        humping_speed_mps=0.7,
        tracks=32,
        skates={"workers": 16},
        routes=[route.replace(brakes=[*route.brakes[:2], *park])],
    )
