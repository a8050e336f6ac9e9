"""The product on a hump of two leads. Each lead alone, an ordinary tree, gives the answers."""

import warnings
from functools import cache

import numpy as np
import pytest

import optprofile
from optprofile import OptprofileWarning, Workers, load_case
from optprofile.base import words
from optprofile.base.language import speaking
from optprofile.files.case_workbook.writing import workbook_bytes
from optprofile.operation.motion import train_run
from optprofile.output.drawing.throat_drawing import plan_dxf
from optprofile.output.summaries.tracks import track_sentences, track_table
from optprofile_models.costs.inventory import hump_equipment, route_tracks
from optprofile_models.hump.equipment import reequipped
from optprofile_models.hump.tree.one_lead import from_lead, level_step_m
from optprofile_models.hump.vertical_curves import drawn_rail
from optprofile_models.operation.destinations import destinations
from optprofile_models.problem.constraints import Label
from tree_cases import THROAT, assert_same_routes

DESCENT, FILE = "coordinate-descent", THROAT / "two-leads.toml"
SITE = load_case("darnytsia").economics
MAIN, PARK = SITE.retarders["KNP-5"], SITE.retarders["RNZ-2"]
CASE = load_case(FILE)


@cache
def checked(lead=None):
    return optprofile.check(from_lead(CASE, lead) if lead else CASE, DESCENT)


def test_each_track_has_one_row_with_its_worst_lead():
    alone = np.array([[t.park_power_m for t in checked(lead).park.tracks] for lead in (1, 2)])
    assert alone.argmax(axis=0).tolist() == [0, 0, 1, 1]
    for tracks in (checked().park.tracks, optprofile.plan(CASE, DESCENT).tracks):
        assert [(t.name, t.lead) for t in tracks] == [("1", 1), ("2", 1), ("3", 2), ("4", 2)]
        assert [t.park_power_m for t in tracks] == pytest.approx(alone.max(axis=0), abs=1e-3)
    assert checked().park.retarders == 4 * 2
    assert [row[0] for row in track_table(checked()).rows] == ["1", "2", "3", "4", "total"]
    said = " ".join(each.text for each in track_sentences(checked()))
    assert "from 2 leads to 4 tracks" in said
    assert "8 needed, 12 installed" in said


def test_ways_of_unequal_length_meet_at_unequal_levels():
    # From the right crest, the way to the left half is 2.266 m longer, on 12‰.
    assert level_step_m(CASE) == pytest.approx(0.012 * 2.266, abs=1e-4)


def test_shared_retarders_are_bought_once():
    rows = [(r.position, r.count, r.share_of_cuts) for r in hump_equipment(CASE)]
    assert rows == [("first", 4, 1), ("second", 6, 1), ("park", 12, 1)]
    priced = CASE.replace(economics=SITE.replace(retarders={"KZ-5": MAIN, "RNZ-2": PARK}))
    cost = optprofile.economics(priced, solver=DESCENT).first
    assert cost.capital.descent_retarders == 10 * MAIN.price
    assert cost.capital.park_retarders == 8 * PARK.price
    assert [each.tracks for each in cost.routes] == [1] * 4


def test_a_position_is_changed_once_for_all_leads():
    changed = reequipped(CASE, "park", None, 2, only=["3 (lead 1)"])
    assert [route.brakes[-1].count for route in changed.routes] == [3, 3, 2, 3] * 2
    ranking = optprofile.equip(CASE, types=[], workers=Workers(jobs=1))
    stated = sum(each.count for b in ranking.best_case.plan.branches for each in b.brakes)
    assert ranking.variants[0].retarders == stated
    assert optprofile.check(ranking.best_case, DESCENT).ok


def test_trains_are_humped_over_one_lead_that_is_named():
    with pytest.warns(OptprofileWarning, match="over lead 1 of 2"):
        found = optprofile.simulate(CASE, trains=3, workers=Workers(jobs=1))
    assert (found.name, found.tracks) == ("Two leads (lead 1)", 4)
    routes = {cut.route for cut in train_run(CASE, "adverse", 1).cuts}
    assert routes == {f"{track} (lead 1)" for track in "1234"}


def test_a_track_s_levelling_serves_every_lead(tmp_path):
    at_m = np.arange(-20, 336, 5.0)
    levels_m = drawn_rail(CASE.replace(rolling="axles", crest_level_m=100)).levels_m(at_m)
    rows = "".join(f"{s},{z:.3f},{z:.3f}\n" for s, z in zip(at_m, levels_m, strict=True))
    (path := tmp_path / "levels.csv").write_text(f"chainage,track 1,track 4\n{rows}")
    found = optprofile.survey(CASE, path, solver=DESCENT)
    assert [sorted(track.routes) for track in found.tracks] == [
        [f"{track} (lead {lead})" for track in half for lead in (1, 2)] for half in ("12", "34")
    ]


def test_the_drawing_reads_back(tmp_path):
    (path := tmp_path / "plan.dxf").write_bytes(plan_dxf(CASE, dict.fromkeys("1234", 0.5)))
    again = load_case(FILE, plan=path)
    counted = FILE.read_text("utf-8").replace("format = 1", "format = 1\ntracks = 4")
    (tmp_path / "counted.toml").write_text(counted, "utf-8")
    with warnings.catch_warnings(action="error"):
        assert load_case(tmp_path / "counted.toml", plan=path, crest=2).tracks == 4
    assert_same_routes(*([route.in_numbers() for route in case.routes] for case in (again, CASE)))


def test_crest_picks_one_lead():
    second = load_case(FILE, crest=2)
    assert (second.name, second.route("4").brakes[0].start_m) == ("Two leads (lead 2)", 64)
    with pytest.raises(optprofile.InputError, match="no crest 2: this hump has 1"):
        load_case("large-32", crest=2)


def test_the_workbook_keeps_the_leads(tmp_path):
    (tmp_path / "case.xlsx").write_bytes(workbook_bytes(CASE, ""))
    assert load_case(tmp_path / "case.xlsx").to_data() == CASE.to_data()


def test_costs_and_trains_share_out_an_odd_number_of_tracks_alike():
    case = load_case("two-routes").replace(tracks=31)
    assert route_tracks(case) == {"hard": 15, "easy": 16}
    assert np.bincount(destinations(case).route_of_track).tolist() == [15, 16]


def test_a_route_names_its_lead_in_the_language_of_the_text():
    label = Label("park_power", "m", route=CASE.routes[0].name)
    assert words.describe(label).endswith("route 1 (lead 1)")
    with speaking("uk"):
        assert words.describe(label).endswith("1 (колія розпуску 1)")
