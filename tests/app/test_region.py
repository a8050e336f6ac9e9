"""The region, against cars rolled just inside and just outside it with limits written out here."""

import numpy as np
import pytest
from matplotlib.path import Path
from scipy.optimize import brentq

from optprofile.files.case_file import load_case
from optprofile.operation.region import region
from optprofile_models.operation.cut_group import GroupCar, Neighbour
from optprofile_models.operation.destinations import parting_layouts
from optprofile_models.rolling.trajectory import roll_runner
from skate_cases import ALONE, behind_retarders
from tree_cases import tree_case

LARGE = load_case("large-32")
STEP_MPS, HALF_BASE_M, LENGTH_M = 0.01, 5.25, 13.92
TWICE_G = 19.62 / (1 + 0.42 * 4 / 85)
CASES = {
    "skates": (ALONE.replace(humping_speed_mps=1.4, rolling="point"), "adverse"),
    "skates behind retarders": (behind_retarders(309.5), "adverse"),
    "mechanised": (LARGE, "favourable"),
    "mechanised, adverse": (LARGE, "adverse"),
    "mechanised, on axles": (LARGE.replace(rolling="axles"), "favourable"),
    "skates, on axles": (ALONE.replace(humping_speed_mps=1.4, rolling="axles"), "adverse"),
}


class Group:
    def __init__(self, case, weather):
        self.case, self.found, self.route = case, region(case, weather), case.route()
        self.retarders = case.retarders_on(self.route)
        self.skate = self.retarders[-1] if self.retarders[-1].is_skate else None
        # A real car enters with its first axle, and leaves with its last.
        self.reach_m = HALF_BASE_M if case.rolling == "axles" else 0

    def roll(self, mass_t, braking_m, at_m):
        resistance = {50: 1.40, 85: 1.23}[mass_t]
        car = self.case.runners.good.replace(mass_t=mass_t, basic_resistance_npkn=resistance)
        run = roll_runner(self.case, self.route, car, self.found.weather, at_m, braking_m)
        lacking = (0, np.size(at_m) - len(run.at_m))
        return np.pad(run.speed_mps, lacking), np.pad(run.time_s, lacking, constant_values=1e6)

    def braking_for(self, first_mps, second_mps):
        """The middle car's braking, or the limit that puts these exit speeds out of reach."""
        braking_m = np.zeros(len(self.retarders))
        for position, speed_mps in (("first", first_mps), ("second", second_mps)):
            at_m = max(r.end_m for r in self.retarders if r.position == position) + self.reach_m
            braking_m, beyond = self.slowed(braking_m, position, at_m, speed_mps)
            if beyond:
                return (beyond, position)
        if self.skate:
            at_m = self.skate.start_m - self.reach_m
            for_entry_m, _ = self.slowed(braking_m, "park", at_m, 4.5 - 1e-9)
            at_m, held_mps = self.skate.end_m + self.reach_m, np.sqrt(1.4**2 + 0.8 * TWICE_G)
            braking_m = np.maximum(for_entry_m, self.slowed(braking_m, "park", at_m, held_mps)[0])
        return braking_m

    def slowed(self, braking_m, position, at_m, speed_mps):
        powers_m = [
            r.type.power_m * (r.position == position and not r.is_skate) for r in self.retarders
        ]

        def braked_m(share):
            """The last retarder works first."""
            behind_m = sum(powers_m) - np.cumsum(powers_m)
            return braking_m + np.clip(share * sum(powers_m) - behind_m, 0, powers_m)

        def excess_mps(share):
            return self.roll(85, braked_m(share), at_m)[0][0] - speed_mps

        if excess_mps(0) < 0:
            return braking_m, "open"
        if excess_mps(1) > 0:
            return braked_m(1), "full_power"
        return braked_m(brentq(excess_mps, 0, 1)), None

    def spare_s(self, leader, follower, switch):
        """The time to spare at each element between two cars, as (subject, seconds)."""
        crest_s, part = LENGTH_M / self.case.humping_speed_mps, self.route.switches[switch - 1]
        spans = [("switch", part.start_m, part.end_m, 1.0)]
        spans += [
            ("retarder", r.start_m, r.end_m, 0.8)
            for r in self.retarders
            if r.start_m < part.start_m
        ]
        if switch == len(self.route.switches):
            at_m, overhang_m = self.route.fouling_point_m, LENGTH_M / 2 - HALF_BASE_M
            spans.append(("fouling_point", at_m - overhang_m, at_m + overhang_m, 1.0))
        for subject, start_m, end_m, needed_s in spans:
            arrives_s = self.roll(*follower, start_m - HALF_BASE_M)[1][0]
            leaves_s = self.roll(*leader, end_m + HALF_BASE_M)[1][0]
            yield subject, crest_s + arrives_s - leaves_s - needed_s
        shared_m = np.arange(0, part.start_m, LENGTH_M / 3)
        gaps_s = self.roll(*follower, shared_m)[1] - self.roll(*leader, shared_m + LENGTH_M)[1]
        yield "track", crest_s + gaps_s.min()
        if self.skate:
            starts_m = max(self.skate.start_m, self.retarders[-2].end_m + 10.5)
            (speed_mps,), (starts_s,) = self.roll(*leader, starts_m - HALF_BASE_M)
            free_s = starts_s + 2 * (self.skate.end_m + 10.5 - starts_m) / (speed_mps + 1)
            arrives_s = self.roll(*follower, self.skate.end_m - 25 - HALF_BASE_M)[1][0]
            yield "skate", crest_s + arrives_s - free_s - 5.3 / 1.5

    def margins(self, braking_m):
        """Every limit of the middle car, as (kind, subject, margin)."""
        found, middle = self.found, (85, braking_m)
        yield from (("ahead", *s) for s in self.spare_s((50, found.ahead.braking_m), middle, 3))
        yield from (("behind", *s) for s in self.spare_s(middle, (50, found.behind.braking_m), 5))
        for r in (r for r in self.retarders if r.on_descent or r.number == 1 or r.is_skate):
            subject = "retarder" if r.on_descent else "skate" if r.is_skate else "park"
            entry_mps = self.roll(*middle, r.start_m - self.reach_m)[0][0]
            yield "entry_speed", subject, r.type.max_entry_mps - entry_mps
        exits_m = [r.end_m + self.reach_m for r in self.retarders if r.on_descent]
        yield "no_stall", None, self.roll(*middle, exits_m)[0].min() - 0.5
        end_m = self.retarders[-1].end_m
        speeds_mps = self.roll(*middle, np.linspace(exits_m[-1] + 1, end_m + HALF_BASE_M, 60))[0]
        if self.skate:
            yield "clearing", "skate", min(speeds_mps.min() - 0.5, speeds_mps[-1] - 1)
        else:
            yield "clearing", "park", speeds_mps.min() - 0.5
        unbraked_m = np.where([r.on_descent for r in self.retarders], braking_m, 0)
        exit_mps = self.roll(85, unbraked_m, end_m + self.reach_m)[0][0]
        power_m = sum(r.type.power_m for r in self.retarders if not r.on_descent)
        yield "park_power", None, power_m - (exit_mps**2 - 1.4**2) / TWICE_G

    def broken(self, point_mps):
        braking_m = self.braking_for(*point_mps)
        if isinstance(braking_m, tuple):
            return {braking_m}
        return {(kind, subject) for kind, subject, margin in self.margins(braking_m) if margin < 0}

    def least_interval_s(self, braking_m):
        parting = ("switch", "fouling_point", "skate")
        margins = self.margins(braking_m)
        return min(s for kind, at, s in margins if kind in ("ahead", "behind") and at in parting)


@pytest.fixture(scope="module", params=CASES)
def group(request):
    return Group(*CASES[request.param])


def outline(found):
    return Path(np.concatenate([edge.points_mps for edge in found.boundaries]))


def test_just_inside_keeps_every_limit_and_just_outside_breaks_the_named_one(group):
    assert len(group.found.boundaries) >= 4
    for edge in group.found.boundaries:
        points = np.array(edge.points_mps)
        middle = (points[(len(points) - 1) // 2] + points[len(points) // 2]) / 2
        along = points[-1] - points[0]
        outward = STEP_MPS * np.array([-along[1], along[0]]) / np.hypot(*along)
        assert group.broken(middle - outward) == set()
        limit = edge.limit
        assert (limit.kind, limit.subject or limit.position) in group.broken(middle + outward)


def test_the_boundaries_close_up(group):
    edges = group.found.boundaries
    for edge, following in zip(edges, (*edges[1:], edges[0]), strict=True):
        assert edge.points_mps[-1] == pytest.approx(following.points_mps[0], abs=0.005)


def test_no_point_near_the_best_or_across_the_region_has_a_greater_least_interval(group):
    best, inside = group.found.best, outline(group.found)
    assert group.least_interval_s(best.braking_m) == pytest.approx(best.least_margin_s, abs=0.01)
    steps = [(a, b) for a in (-0.05, 0.05) for b in (-0.05, 0, 0.05)]
    points = [(best.first_exit_mps + a, best.second_exit_mps + b) for a, b in steps]
    points += [(first, second) for first in (2.5, 4, 5.5) for second in (2, 3.5)]
    rivals = [group.braking_for(*point) for point in points if inside.contains_point(point)]
    assert len(rivals) >= 3
    assert max(map(group.least_interval_s, rivals)) < best.least_margin_s + 0.01


def test_the_cut_ahead_is_as_fast_as_the_skate_allows():
    group = Group(ALONE.replace(retarders={"skate": {"power_m": 1.7}}), "favourable")
    assert group.found.ahead.braking_m[:2] == (0, 0)
    assert group.roll(50, group.found.ahead.braking_m, 261 - group.reach_m)[0][0] == pytest.approx(
        4.5, abs=1e-4
    )


def test_with_a_plan_the_neighbours_take_their_own_tracks():
    """Of eight tracks, 2 parts from 5 at the first turnout, and from 1 at the last."""
    found = region(tree_case(), route="2", switches=(1, 3))
    assert (found.ahead.route, found.best.route, found.behind.route) == ("5", "2", "1")


def test_with_a_plan_a_pair_is_judged_at_the_fouling_point_between_its_tracks():
    """By hand: branches that leave at 4.73° to each side are 4.1 m apart after 24.9 m."""
    case = tree_case(rolling="axles")
    good, bad, layouts = case.runners.good, case.runners.bad, parting_layouts(case)
    ahead, middle = (GroupCar(case, layouts[n], "adverse", c) for n, c in (("3", bad), ("1", good)))
    neighbour = Neighbour(ahead, ahead.roll(0, 0), 1)
    (rule,) = (
        rule
        for rule in middle.interval_rules(neighbour, neighbour._replace(parting=0))
        if (rule.limit.kind, rule.limit.subject) == ("ahead", "fouling_point")
    )
    at_m = 102 + 4.1 / np.sin(np.radians(2 * 4.73))
    left_s = roll_runner(case, case.route("3"), bad, "adverse", at_m + LENGTH_M / 2).time_s
    comes_s = roll_runner(case, case.route("1"), good, "adverse", at_m - LENGTH_M / 2).time_s
    by_hand_s = LENGTH_M / case.humping_speed_mps + comes_s[0] - left_s[0] - 1
    assert rule.margin(middle.roll(0, 0)) == pytest.approx(by_hand_s, abs=0.005)


def test_an_empty_region_names_the_two_intervals_that_conflict():
    # With 16 tracks a worker, each of the two walks takes 53 s.
    found = region(ALONE.replace(skates={"workers": 2}), "adverse")
    assert (found.empty, found.best, found.boundaries) == (True, None, ())
    named = [(limit.kind, limit.subject) for limit in found.conflict if limit.subject]
    assert named == [("ahead", "skate"), ("behind", "skate")]


def test_an_empty_region_names_a_limit_that_no_braking_keeps(cli, tmp_path):
    # 3.5 m/s at the crest and a drop of 2.1 m are above 7 m/s at the first retarder.
    ran = cli("region", "large-32", "--humping-speed-mps", 3.5, "--out", tmp_path)
    assert ran.code == 1
    assert "- entry speed, retarder 1 of the first position" in ran.out
    assert (tmp_path / "region.png").read_bytes().startswith(b"\x89PNG")


def test_command(cli, tmp_path):
    ran = cli("region", "medium-24", "--switches", "2,4", "--json", "--out", tmp_path)
    assert ran.code == 0
    assert ran.json["switches"] == [2, 4]
    assert (tmp_path / "region.json").read_text("utf-8") == ran.out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["small-12"], "no second brake position"),
        (["large-32", "--switches", "3,9"], "from 1 to 5"),
        (["large-32", "--switches", "third"], "--switches"),
        (["large-32", "--masses-t", "50,nan,50"], "three numbers"),
        (["large-32", "--weather", "advers"], "adverse"),
    ],
)
def test_bad_input_is_named(cli, arguments, cause):
    ran = cli("region", *arguments)
    assert ran.code == 2
    assert cause in ran.err
