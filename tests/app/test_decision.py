"""The first screen of `optimize` and `check`, and what it says an optimum costs."""

import textwrap
from dataclasses import replace

import pytest

from optprofile import capacity, check, load_case, optimize
from optprofile.files.case_text import case_text
from optprofile.output.document import Bullets, Table, Text
from optprofile.output.summaries.design import summary, verdict
from optprofile.output.summaries.folding import alike, folded
from optprofile.output.summaries.tracks import park_total, track_table
from tree_cases import tree_case

QUICK = "coordinate-descent"


def said(blocks):
    lines = (b.items if isinstance(b, Bullets) else [getattr(b, "text", "")] for b in blocks)
    return "\n".join(line for each in lines for line in each)


@pytest.fixture(scope="module")
def north():
    return optimize(load_case("osnova-north"), QUICK, explain=True)


def test_the_first_screen_holds_the_decision(cli):
    out = cli("optimize", "osnova-north").out
    lines = [part for line in out.splitlines() for part in textwrap.wrap(line, 100) or [""]]
    screen = lines[: lines.index("Profile")]
    titles = ["What to build", "What limits it", "What to try next"]
    assert [line for line in screen if line in titles] == titles
    assert len(screen) <= 30
    assert "optprofile design" in screen[-2]
    assert "Braking plan" not in out
    assert "Braking plan" in cli("check", "osnova-north", "--verbose").out


def test_the_greatest_speeds_are_those_of_capacity(north):
    speeds = north.greatest_humping_speed
    by_ipopt = [capacity(design.case).max_humping_speed_mps for design in (north.baseline, north)]
    assert [speeds.given_mps, speeds.found_mps] == by_ipopt
    assert f"falls from {by_ipopt[0]:.2f} to {by_ipopt[1]:.2f} m/s" in said(summary(north))


def test_the_plain_call_makes_no_further_solves():
    assert optimize(load_case("small-12"), QUICK).greatest_humping_speed is None


def test_the_saving_is_lost_when_its_grade_is_held(north):
    """The other way to hold a grade is by the bounds in the case."""
    source, case = north.explanation.saving_sources[0], north.given_case
    profile = [
        each.replace(min_grade_permille=1.5, max_grade_permille=1.5)
        if each.kind == "switch_zone"
        else each
        for each in case.profile
    ]
    held = optimize(case.replace(profile=profile))
    assert (source.what, source.elements) == ("switch_zone", (6,))
    assert source.saving_m == pytest.approx(held.park_power_m - north.park_power_m, abs=1e-3)
    assert "one change: switch zone, 1.5 → 0‰" in said(summary(north))


def test_a_retarder_fewer_by_braking_both_runners(north):
    [change] = (c for c in north.explanation.next_retarder if c.what == "brake_bad_runner")
    assert change.case.robust.park_for_both_runners
    assert check(change.case).park_retarders == change.park_retarders < north.park_retarders


@pytest.mark.parametrize("table", ["service", "economics"])
def test_too_many_cars_a_day_are_told_under_the_verdict(table):
    case = load_case("large-32")
    # 57 cars of 13.92 m in 28.5 cuts at 1.7 m/s, 6 minutes between trains, and 90 of breaks.
    possible = (1440 * 0.97 - 90) * 57 / (57 * 13.92 / 1.7 / 60 * (1 - 1 / 57) + 6)
    enough, short = (
        check(case.replace(**{table: {"cars_per_day": cars}}), QUICK)
        for cars in (int(possible), 6000)
    )
    assert "cannot take" not in said(verdict(enough))
    assert f"stated 6000 cars a day: at 1.7 m/s it takes {int(possible)}," in said(verdict(short))
    # 6000 cars leave 12.415 minutes for a train, and so 6.415 to push its 779.5 m.
    assert short.cars_per_day.needs_mps == 2.03


def test_a_missed_rule_of_the_plan_is_told_under_the_verdict():
    case = load_case("large-32")
    route = case.routes[0]
    sharp = route.curves[0].replace(length_m=6.0, turn_deg=5.73)
    result = check(case.replace(routes=[route.replace(curves=[sharp, *route.curves[1:]])]), QUICK)
    assert result.ok
    assert "radius of a curve, 60 m where 200 m is the least" in said(summary(result)[:4])


@pytest.fixture(scope="module")
def too_fast():
    return check(tree_case(humping_speed_mps=2.6), QUICK)


def test_a_failed_plan_shows_no_need(too_fast):
    tables = {b.title: b for b in summary(too_fast, verbose=True) if isinstance(b, Table)}
    assert [row[1] for row in tables["Result"].rows[:2]] == [None, None]
    assert not list(park_total(too_fast))
    failed = {miss.route for miss in too_fast.misses}
    rows = [row for row in track_table(too_fast).rows if row[0] in {*failed, "total"}]
    assert len(rows) > 1
    assert all(row[2] is row[5] is None for row in rows)


def test_a_check_that_lacks_only_park_power_says_where():
    case = tree_case()
    weak = case.replace(retarders={case.routes[0].brakes[-1].retarder: {"power_m": 0.05}})
    assert "Too few on: 1, 2" in said(summary(check(weak, QUICK)))


def test_like_constraints_share_a_line(too_fast):
    [one, *_rest] = (c for c in too_fast.constraints if c.subject == "fouling_point")
    pairs = [("1", "2"), ("2", "1"), ("3", "4"), ("5", "8")]
    many = [
        replace(one, route=a, other_route=b, at_m=200.0 + k, weather=weather)
        for k, (a, b) in enumerate(pairs)
        for weather in ("favourable", "adverse")
    ]
    [group] = alike(many)
    assert folded(too_fast, group).endswith("runner, the fouling points of 3 pairs of tracks")


def test_a_count_that_the_power_does_not_give_is_explained():
    """At 1.0 m/s small-12 needs 0.354 m where two retarders end, and one of 0.35 m is enough."""
    case = load_case("small-12")
    close, plain = (optimize(c, QUICK) for c in (case.replace(humping_speed_mps=1.0), case))
    assert close.park_power_m > close.park_retarders * case.park_retarder_m
    sentences = [[b.text for b in verdict(r) if isinstance(b, Text)][1] for r in (close, plain)]
    assert ["the count is tested there" in each for each in sentences] == [True, False]


def test_a_plan_with_margins_is_explained_and_names_them(cli, tmp_path):
    case = tmp_path / "case.toml"
    case.write_text(case_text(tree_case(margins={"level_m": 0.005}), ""), "utf-8")
    out = cli("optimize", case, "--solver", QUICK, "--verbose").out
    assert "every level up to 5 mm out" in out.splitlines()[2]
    assert "One park retarder fewer" in out
    assert out.index("What to try next") < out.index("How far each break may move")
