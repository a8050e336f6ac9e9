"""Cases whose plan is a tree."""

import tomllib
from pathlib import Path

import pytest

from optprofile_models.hump.case import Case

THROAT = Path(__file__).parent / "data" / "throat"
EIGHT = tomllib.loads((THROAT / "throat-8.toml").read_text("utf-8"))
WITHOUT_PLAN = {key: value for key, value in EIGHT.items() if key not in ("routes", "tracks")}


def brake(position, start_m, retarder, count):
    return {"position": position, "start_m": start_m, "retarder": retarder, "count": count}


def fork(name, length_m, left, right, *brakes):
    turnout = {"left": left, "right": right, "left_deg": 4.73, "right_deg": -4.73}
    return {"name": name, "pieces": [{"length_m": length_m}], "turnout": turnout} | (
        {"brakes": list(brakes)} if brakes else {}
    )


def eight_branches():
    """The throat of throat-8.toml, with its dimensions taken from that file's routes."""
    first, second = brake("first", 56, "KZ-5", 2), brake("second", 118, "KZ-5", 3)
    branches = [fork("head", 42, "L", "R"), fork("L", 60, "A", "B", first)]
    branches += [fork("R", 60, "C", "D", first)]
    branches += [fork(n, 76, str(2 * k + 1), str(2 * k + 2), second) for k, n in enumerate("ABCD")]
    for route in EIGHT["routes"]:
        curve = route["curves"][0]
        pieces = [
            {"length_m": round(curve["start_m"] - 178, 3)},
            {"radius_m": 200, "turn_deg": curve["turn_deg"]},
            {"length_m": 140},
        ]
        branches.append({"name": route["name"], "pieces": pieces, "brakes": route["brakes"][2:]})
    return branches


def tree_case(branches=None, **changes):
    plan = {"branches": eight_branches() if branches is None else branches}
    return Case.from_data(WITHOUT_PLAN | {"plan": plan} | changes)


def ladder_branches(tracks):
    """A straight ladder of 1/9 side turnouts, whose tracks are 5.3 m apart."""
    branches = []
    for k in range(1, tracks):
        onward = f"s{k + 1}" if k + 1 < tracks else str(tracks)
        turnout = {"type": "1/9", "side": "left", "left": str(k), "right": onward}
        length_m = 80 if k == 1 else 48
        branches.append({"name": f"s{k}", "pieces": [{"length_m": length_m}], "turnout": turnout})
    branches[0]["brakes"] = [brake("first", 30, "KZ-5", 2)]
    return branches + [{"name": str(k + 1), "pieces": [{"length_m": 200}]} for k in range(tracks)]


def assert_same_routes(found, expected, within_m=0.01, within_deg=0.005):
    """Both are routes in the shape of the case file. The answers' fouling points are to 0.1 m."""
    assert [route["name"] for route in found] == [route["name"] for route in expected]
    for got, wanted in zip(found, expected, strict=True):
        for key in ("snow_from_m", "design_point_m", "fouling_point_m"):
            slack_m = 0.1 + 10 * within_m if key == "fouling_point_m" else within_m
            assert got[key] == pytest.approx(wanted[key], abs=slack_m), (got["name"], key)
        for key in ("switches", "curves", "brakes"):
            assert len(got[key]) == len(wanted[key]), (got["name"], key, got[key])
            for own, other in zip(got[key], wanted[key], strict=True):
                for name, value in other.items():
                    slack = within_deg if name == "turn_deg" else within_m
                    assert own[name] == pytest.approx(value, abs=slack), (got["name"], key, name)


def two_leads_data():
    return tomllib.loads((THROAT / "two-leads.toml").read_text("utf-8"))
