"""The studies on darnytsia with park positions that differ, fall short, or are absent."""

from functools import partial

import numpy as np
import pytest
from matplotlib.figure import Figure

import optprofile
from optprofile import Workers, benchmark, check, compare, equip, load_case, tradeoff
from optprofile.files.case_text import case_text
from optprofile.output.figures.tradeoff import tradeoff_png
from optprofile.output.summaries.economics import economics_summary
from optprofile.output.summaries.solvers import benchmark_summary, compare_summary
from optprofile.output.summaries.tradeoff import tradeoff_summary

DESCENT, HERE = "coordinate-descent", Workers(jobs=1)
# The counts below were worked out for point cars.
SITE = load_case("darnytsia", rolling="point")
economics = partial(optprofile.economics, solver=DESCENT)


def with_park(case=SITE, **changes):
    """Each keyword is a route, with the changes to its park position, or None to remove it."""
    routes = []
    for route in case.routes:
        *descent, park = route.brakes
        change = changes.get(route.name, {})
        parks = [] if change is None else [park.replace(**change)]
        routes.append(route.replace(brakes=[*descent, *parks]))
    return case.replace(routes=routes)


def with_knz():
    costs = dict(SITE.economics.retarders)
    prices = SITE.economics.replace(retarders=costs | {"KNZ-5": costs["KNP-5"]})
    return with_park(SITE.replace(economics=prices), hard={"retarder": "KNZ-5"})


def parks(costed):
    return [(r.retarder, r.on_route, r.places) for r in costed.equipment if r.position == "park"]


def test_each_route_is_counted_in_its_own_type():
    costs = economics(with_knz())
    # Needs of 0.70 to 1 m, and then 0.35 to 0.70 m, in retarders of 0.35 m and of 1 m.
    assert 0.35 < costs.second.park_power_m < 0.7 < costs.first.park_power_m < 1
    assert parks(costs.first) == [("KNZ-5", 1, 16), ("RNZ-2", 3, 16)]
    assert parks(costs.second) == [("KNZ-5", 1, 16), ("RNZ-2", 2, 16)]
    assert costs.first.capital.park_retarders - costs.second.capital.park_retarders == 16 * 900_000
    # A cut passes five descent retarders and the park position of its own track.
    air_m3 = 5 * 1.5 + (3 * 0.2 + 1.5) / 2
    assert costs.first.running.braking_electricity == pytest.approx(547_500 * air_m3 * 0.1 * 6)
    saving = benchmark([with_knz()], DESCENT, workers=HERE).sites[0].saving
    assert (saving.retarders, saving.per_year) == (16, pytest.approx(costs.saving_per_year))


def test_a_variant_that_fails_check_on_one_route_saves_nothing(cli, tmp_path):
    short = with_park(easy={"count": 1})
    assert check(short, DESCENT).status == "fail"
    (tmp_path / "short.toml").write_text(case_text(short), encoding="utf-8")
    flags = ("--solver", DESCENT, "--rolling", "point", "--json")
    ran = cli("economics", "darnytsia", tmp_path / "short.toml", *flags)
    assert (ran.code, ran.json["feasible"], ran.json["second"]["passes_check"]) == (1, False, False)
    for key in ("saving_per_year", "running_saving_per_year", "payback_years"):
        assert ran.json[key] is None
    hard, easy = ran.json["second"]["routes"]
    assert (hard["shortfall_m"], hard["retarders"], easy["retarders"]) == (0, 3, 1)
    assert easy["shortfall_m"] == pytest.approx(easy["park_power_m"] - 0.35)
    # The damage formula by hand, on half of the tracks.
    cars = 3000 * 120 * 0.1 * 0.03 * 0.1 / 2
    assert ran.json["second"]["running"]["damage"] == pytest.approx(cars * 23_000 / 2)


def test_no_study_passes_what_check_fails_on_park_power():
    short = with_park(easy={"count": 1})
    said = str(economics_summary(short, None, economics(short)))
    assert ("No saving is stated" in said, "saves" in said) == (True, False)

    study = tradeoff(short, DESCENT, speeds_mps=[1.7], heights_m=[], workers=HERE)
    assert (study.given.status, study.by_speed[0].passes_check) == ("fail", False)
    assert "fails the check" in str(list(tradeoff_summary(short, study)))

    assert "fails the check" in str(compare_summary(compare(short, DESCENT)))
    sites = benchmark([short], DESCENT, workers=HERE)
    assert (sites.sites[0].saving, sites.sites[0].best.saving_per_year) == (None, None)
    assert "no saving is stated" in str(benchmark_summary(sites))


def test_tradeoff_fails_a_profile_of_the_wrong_height_as_check_does():
    case = load_case("small-12").replace(height_m=2.1)
    given = tradeoff(case, DESCENT, speeds_mps=[], heights_m=[], workers=HERE).given
    assert (given.status, check(case, DESCENT).status) == ("fail", "fail")


GROUND = [{"at_m": 0, "level_m": -2}, {"at_m": 400, "level_m": -3}]
GROUNDED = SITE.replace(economics=SITE.economics.replace(ground=GROUND, locomotives=3))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (SITE.replace(traffic={"train_change_min": 12}), SITE.replace(economics=None)),
        (SITE.replace(traffic={"train_change_min": 12}), SITE.replace(traffic={"max_run_m": 90})),
        (SITE, SITE.replace(tracks=None)),
        (GROUNDED, SITE),
        (SITE, SITE.replace(economics={"ground": GROUND})),
        (SITE.replace(crest_level_m=100), SITE),
        (
            with_knz().replace(tracks=31),
            with_knz().replace(tracks=31, routes=with_knz().routes[::-1]),
        ),
    ],
)
def test_a_hump_saves_nothing_against_itself(first, second):
    costs = economics(first, second)
    assert (costs.saving_per_year, costs.differing_conditions) == (pytest.approx(0, abs=0.01), ())


def test_a_variant_keeps_its_own_traffic_and_other_conditions_are_named():
    calm = SITE.weather.replace(favourable=SITE.weather.favourable.replace(wind_mps=0))
    costs = economics(SITE, SITE.replace(traffic={"train_change_min": 4}, weather=calm))
    assert costs.second.running.waiting < costs.first.running.waiting
    assert costs.differing_conditions == ("weather",)


def test_the_optimum_of_a_free_height_is_costed_at_its_own_crest():
    free = SITE.replace(height_m="free", crest_level_m=100)
    placed, unplaced = (
        economics(c).second.earthwork for c in (free, free.replace(crest_level_m=None))
    )
    assert placed.crest_level_m == pytest.approx(100 + unplaced.crest_level_m, abs=1e-4)
    assert (placed.crest_level_m < 99.5, placed.tracks_raised_m) == (True, 0)
    assert placed.volume_m3 == pytest.approx(unplaced.volume_m3, rel=1e-3)


def test_equip_keeps_the_sorting_tracks_and_each_route_s_own_type():
    free = with_knz().replace(height_m="free", crest_level_m=100)
    ranking = equip(free, types=["KNP-5"], workers=HERE)
    # On so low a hump the need is between 0.35 and 0.7 m.
    assert parks(ranking.given) == [("KNZ-5", 1, 16), ("RNZ-2", 2, 16)]
    best = check(ranking.best_case, DESCENT)
    # 3.006 m is the sum of grade × length of darnytsia as given.
    assert best.case.crest_level_m - best.height_m == pytest.approx(100 - 3.006, abs=1e-4)
    assert (best.status, best.height_m < 2.9) == ("pass", True)


def test_a_hump_without_a_park_position_is_costed_and_equipped_without_one():
    # As high as it is given, the hump is too fast for skates.
    bare = with_park(hard=None, easy=None).replace(height_m="free")
    costs = economics(bare)
    assert costs.ok
    assert (parks(costs.second), costs.second.capital.park_retarders) == ([], 0)
    assert "Skates are assumed" in str(economics_summary(bare, None, costs))
    assert benchmark([bare], DESCENT, workers=HERE).sites[0].saving.retarders == 0
    best = equip(bare, types=["KNP-5"], workers=HERE).best_case
    assert (check(best, DESCENT).status, best.route().has_park_position) == ("pass", False)


def with_a_skate_behind():
    case = load_case("large-32")
    *descent, park = case.route().brakes
    brakes = [*descent, park, park.replace(start_m=325, retarder="skate", count=1)]
    return case.replace(routes=[case.route().replace(brakes=brakes)])


def test_the_steps_of_a_tradeoff_count_a_skate_first(monkeypatch):
    case, figure = with_a_skate_behind(), Figure()
    study = tradeoff(case, DESCENT, speeds_mps=[1.2, 2.3], heights_m=[], workers=HERE)
    monkeypatch.setattr("optprofile.output.figures.tradeoff.render_png", lambda f, *_: f(figure))
    tradeoff_png(case, study)
    (steps,) = (line for line in figure.axes[0].lines if line.get_label() == "in whole retarders")
    (axis,) = figure.axes[1].child_axes
    counted = np.searchsorted(axis.get_yticks(), steps.get_ydata()[[0, -1]] - 1e-9)
    assert counted.tolist() == [point.park_retarders for point in study.by_speed]
