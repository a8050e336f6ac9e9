"""A throat among other tracks. Each is drawn from a tree, whose routes it must give back."""

import tomllib
import warnings
from cmath import rect
from math import radians

import pytest

from optprofile import Case, InputError, load_case
from optprofile.files.case_text import case_text, toml_text
from optprofile.output.drawing.throat_drawing import plan_dxf
from optprofile_models.hump.plan_rules import plan_checks
from optprofile_models.hump.tree.throat import branches, bundles
from throat_drawings import drawing, point_of, random_case, xy
from tree_cases import WITHOUT_PLAN, assert_same_routes, brake, eight_branches, tree_case
from yard_drawings import add_far_throat, add_track, from_the_toe, surveyed

EIGHT = tree_case()
LAID = branches(EIGHT)


def on(branch, at_m):
    return point_of(LAID[branch].station(at_m))


@pytest.fixture
def read(tmp_path):
    """The case with the plan of a drawing, and what the user was told."""

    def load(document, case=EIGHT, **options):
        (tmp_path / "case.toml").write_text(case_text(case), "utf-8")
        document.saveas(tmp_path / "plan.dxf")
        with warnings.catch_warnings(record=True) as told:
            warnings.simplefilter("always")
            found = load_case(tmp_path / "case.toml", plan=tmp_path / "plan.dxf", **options)
        return found, "\n".join(str(each.message) for each in told)

    return load


def assert_same(found, case=EIGHT, passed=None, **within):
    """`passed` counts, by track, the further turnouts that a car runs through."""
    routes, wanted = ([route.in_numbers() for route in each.routes] for each in (found, case))
    further = {}
    for route, own in zip(found.routes, routes, strict=True):
        own["switches"] = [each.in_numbers() for each in route.switches if not each.trailing]
        if count := len(route.switches) - len(own["switches"]):
            further[route.name] = count
    assert further == (passed or {})
    assert_same_routes(routes, wanted, **within)


def crossing(at, turn_deg):
    return [at + rect(run_m, radians(turn_deg)) for run_m in (-150, 0, 150)]


BACKGROUND = {
    "a bypass that joins a track": ([-40, 20 + 20j, 200 + 40j, on("1", 300)], {"1": 1}, ""),
    "a line that ends with a track": ([200 + 50j, point_of(LAID["1"].stations[-1])], {}, ""),
    "a flyover": (crossing(on("L", 95) + 1j, 25), {}, ""),
    "a diamond on the lead": (crossing(on("head", 15), 12), {}, ""),
    "a diamond behind retarders": (crossing(on("A", 162), 20), {}, "straight over"),
    "a crossing through a turnout": (crossing(on("head", 42), -30), {}, ""),
    "a line square to the tracks": ([on("1", 340), on("2", 340)], {}, ""),
    "a crossover": ([on("2", 290), on("1", 335)], {"1": 1, "2": 1}, ""),
    "a spur far down": ([on("8", 300), on("8", 300) + 200 - 25j], {"8": 1}, ""),
    "a shorter way round the retarders": (
        [on("head", 10), 60 + 9j, on("1", 245)],
        dict.fromkeys("2345678", 1) | {"1": 2},
        "over retarders",
    ),
    "a way out": ([on("head", 10), 200 - 60j], dict.fromkeys("12345678", 1), "passes no retarder"),
}


@pytest.mark.parametrize("name", BACKGROUND)
def test_other_tracks_need_no_editing(name, read):
    points, passed, words = BACKGROUND[name]
    document = drawing(EIGHT)
    add_track(document, *map(complex, points))
    found, told = read(document)
    assert_same(found, passed=passed)
    assert words in told if words else not told


@pytest.mark.parametrize("beyond_m", [70, 600])
@pytest.mark.parametrize("has_parks", [True, False])
def test_sorting_tracks_end_before_the_far_throat(beyond_m, has_parks, read):
    tables = eight_branches()
    for table in tables[7:] * (not has_parks):
        del table["brakes"]
    case = tree_case(tables)
    document = drawing(case)
    add_far_throat(document, case, beyond_m)
    found, told = read(document, case)
    assert_same(found, case)
    assert told == ""


def test_of_two_ways_to_a_track_the_shorter_is_taken(read):
    document = drawing(EIGHT)
    add_track(document, on("A", 161), on("A", 161) + 30 + 12j, on("1", 250))
    found, told = read(document)
    assert_same(found, passed={"1": 2, "2": 1})
    assert f"x = {on('1', 250).real:.2f}" in told
    assert "The shorter is taken" in told


def test_a_neighbouring_hump_is_passed_over(read):
    document = drawing(EIGHT)
    space = document.modelspace()
    for entity in list(space):
        space.add_entity(entity.copy().translate(0, 150, 0))
    add_track(document, on("head", 5) + 150j, on("head", 5) + 90 + 170j)
    space.delete_entity(space.query("CIRCLE")[1])
    found, told = read(document)
    assert_same(found)
    assert "passed over: 40" in told


def two_leads(has_node):
    """Two crests 4.8 m apart, and a scissors crossover before the first positions."""
    tables = eight_branches()
    for table in tables[1:3]:
        del table["brakes"]
    for table in tables[3:7]:
        table["brakes"] = [brake("first", 118, "KZ-5", 3)]
    document = drawing(case := tree_case(tables))
    space, heel = document.modelspace(), on("L", 72)
    for line in [e for e in space.query("LINE") if e.dxf.start.x < 43]:
        space.delete_entity(line)
    space.delete_entity(space.query("CIRCLE")[0])
    for side in (1, -1):
        toe, own = complex(20, side * heel.imag), complex(heel.real, side * heel.imag)
        space.add_point((0, toe.imag), {"layer": "Crest"})
        add_track(document, toe - 60, toe, own, on("L" if side > 0 else "R", 102))
        middle = [(toe + own.conjugate()) / 2] * has_node
        add_track(document, toe, *middle, own.conjugate())
    return document, case


@pytest.mark.parametrize("has_node", [True, False])
def test_each_crest_reaches_every_track_over_a_scissors_crossover(has_node, read):
    found, told = read(*two_leads(has_node))
    assert (found.tracks, len(found.routes), len(bundles(found)), told) == (8, 16, 4, "")
    # The diagonal is 4.95 m across in 51.9 m, and the left lead reaches track 1 straight on.
    turns = {route.name: route.switches[0].turn_deg for route in found.routes}
    wanted = {"1 (lead 1)": 0, "8 (lead 1)": -5.45, "1 (lead 2)": 5.45, "8 (lead 2)": 0}
    assert {name: turns[name] for name in wanted} == pytest.approx(wanted, abs=0.01)
    assert plan_checks(found)[0].missed_on == ()


def test_the_plan_table_picks_one_crest(tmp_path):
    two_leads(True)[0].saveas(tmp_path / "plan.dxf")

    def load(crest):
        text = toml_text(WITHOUT_PLAN | {"plan": {"file": "plan.dxf", "crest": crest}})
        (tmp_path / "case.toml").write_text(text, "utf-8")
        return load_case(tmp_path / "case.toml")

    with pytest.warns(UserWarning, match="only crest 2"):
        assert load(2).route("1").switches[0].turn_deg == pytest.approx(5.45, abs=0.01)
    with pytest.raises(InputError, match="no crest 3: the hump has 2"):
        load(3)


def test_a_crossing_is_a_slip_if_half_the_yard_lies_behind_it(read):
    document = drawing(EIGHT)
    space = document.modelspace()
    for line in [e for e in space.query("LINE") if e.dxf.start.x < 1]:
        space.delete_entity(line)
    add_track(document, 42 + rect(-80, radians(4.73)), 42 + 0j)
    add_track(document, 42 + rect(-80, radians(-4.73)), 42 + 0j)
    space.query("CIRCLE")[0].dxf.center = xy(42 + rect(-42, radians(4.73)))
    found, told = read(document)
    assert [route.switches[0].turn_deg for route in found.routes[3:5]] == pytest.approx(
        [0, -9.46], abs=0.01
    )
    assert "taken as a slip" in told


def test_a_three_way_turnout_is_two_turnouts(read):
    document = drawing(EIGHT)
    add_track(document, on("1", LAID["1"].start_m), on("1", LAID["1"].start_m) + 130 + 55j)
    found, told = read(document)
    assert [len(route.switches) for route in found.routes[:4]] == [3, 4, 4, 3]
    assert "divides into 3" in told
    assert "no park retarder: 1." in told


def test_tracks_are_left_out_by_number_and_the_others_keep_theirs(read, tmp_path, cli):
    found, told = read(drawing(EIGHT), leave_out="1, 5-7")
    assert [route.name for route in found.routes] == ["2", "3", "4", "8"]
    assert "left out: 1, 5, 6, 7." in told
    # Their turnouts are still run through.
    for route in found.routes:
        turns = [[s.turn_deg for s in r.switches] for r in (route, EIGHT.route(route.name))]
        assert turns[0] == pytest.approx(turns[1], abs=1e-3)
    own = tmp_path / "own.toml"
    own.write_text(
        toml_text(WITHOUT_PLAN | {"plan": {"file": "plan.dxf", "leave_out": 8}}), "utf-8"
    )
    assert load_case(own).tracks == 7
    assert cli("convert", own, tmp_path / "new.toml", "--leave-out", "1-2").code == 0
    assert load_case(tmp_path / "new.toml").routes[0].name == "3"


@pytest.mark.parametrize(("listed", "words"), [("9", "no track '9'"), ("1-8", "all 8 tracks")])
def test_a_wrong_list_of_tracks_is_refused(listed, words, read):
    with pytest.raises(InputError, match=words):
        read(drawing(EIGHT), leave_out=listed)


@pytest.mark.parametrize("chords", [0, 12])
@pytest.mark.parametrize("case", [EIGHT, random_case(1), random_case(3)])
def test_turnouts_drawn_from_the_toe_stand_at_their_centres(case, chords, read):
    found, told = read(from_the_toe(case, chords=chords), case)
    # The two branches' first chords join within 1 cm, which is 0.04° of the arc's 14 m.
    assert_same(found, case, **({"within_m": 0.15, "within_deg": 0.05} if chords else {}))
    assert "where their tangents meet" in told


def test_a_turnout_near_the_crest_alone_gets_a_shorter_section(read):
    document = drawing(EIGHT)
    document.modelspace().query("CIRCLE")[0].dxf.center = (32, 0)
    found, told = read(document)
    sections = [(s.start_m, s.length_m) for s in found.routes[0].switches[:2]]
    assert sections == [pytest.approx((0, 9.2)), pytest.approx((57.8, 11.4))]
    assert "starts 10.00 m before" in told


@pytest.mark.parametrize("seed", range(6))
def test_a_survey_gives_its_curves_within_their_errors(seed, read):
    case = random_case(seed) if seed else EIGHT
    found, told = read(surveyed(case, seed), case)
    assert "fitted to within 0.0" in told
    assert plan_checks(found)[0].missed_on == ()
    for route, true in zip(found.routes, case.routes, strict=True):
        assert route.fouling_point_m == pytest.approx(true.fouling_point_m, abs=1)
        for own, other in zip(route.switches, true.switches, strict=True):
            assert own.start_m == pytest.approx(other.start_m, abs=0.05)
            assert own.turn_deg == pytest.approx(other.turn_deg, abs=0.2)
        for own, other in zip(route.curves, true.curves, strict=True):
            assert own.turn_deg == pytest.approx(other.turn_deg, abs=0.2)
            assert other.radius_m <= own.radius_m + own.radius_error_m
            # Tangents that are 5 cm out meet this much earlier or later.
            slack_m = 0.05 / radians(abs(other.turn_deg))
            middles_m = [each.start_m + each.length_m / 2 for each in (own, other)]
            assert middles_m[0] == pytest.approx(middles_m[1], abs=slack_m)


def test_a_surveyed_curve_that_is_too_sharp_is_still_missed(read):
    tables = eight_branches()
    tables[7]["pieces"][1]["radius_m"] = 185
    found, _told = read(surveyed(case := tree_case(tables), 1), case)
    check = plan_checks(found)[0]
    assert (check.missed_on, check.least_m) == (("1",), pytest.approx(185, abs=3))


@pytest.mark.parametrize("seed", range(4))
def test_a_rough_map_keeps_its_tracks_in_place(seed, read):
    case = random_case(seed) if seed else EIGHT
    found, _told = read(surveyed(case, seed, step_m=25, noise_m=0.15), case)
    assert plan_checks(found)[0].missed_on == ()
    for name in (route.name for route in case.routes):
        for at_m in range(0, int(branches(case)[name].end_m), 20):
            own, true = (point_of(branches(each)[name].station(at_m)) for each in (found, case))
            assert abs(own - true) < 1


@pytest.mark.parametrize("noise_m", [0.005, 0.15])
def test_a_park_position_that_a_map_lacks_is_assumed_and_a_survey_is_believed(noise_m, read):
    tables = eight_branches()
    del tables[9]["brakes"]
    found, told = read(surveyed(case := tree_case(tables), 1, 20, noise_m), case)
    last = found.route("3").brakes[-1]
    if noise_m > 0.1:
        assert (last.retarder, last.count, last.start_m) == ("RNZ-2", 3, pytest.approx(258, abs=2))
        assert "no park retarder on track 3. It is assumed" in told
        (origin,) = Case.from_data(tomllib.loads(case_text(found))).provenance.values
        assert origin.status == "assumed"
        assert "track 3. It is assumed to have 3 × RNZ-2" in origin.note
    else:
        assert last.position == "second"
        assert "worked with skates" in told
        assert not found.provenance.values


@pytest.mark.parametrize(("apart_m", "later_m"), [(3, 7), (20, 0)])
def test_turnouts_toe_to_toe_show_that_a_map_marks_toes(apart_m, later_m, read):
    """A line comes in ahead of the first turnout, at one of the map's points."""
    document = surveyed(EIGHT, 0, step_m=25, noise_m=0.15)
    head = next(iter(document.modelspace().query('LWPOLYLINE[layer=="Tracks"]')))
    start, *_, end = (complex(*at) for at in head.get_points("xy"))
    joint = end - apart_m * (end - start) / abs(end - start)
    head.set_points([xy(start), xy(joint), xy(end)])
    add_track(document, joint - 80 + 12j, joint)
    found, told = read(document)
    for route in EIGHT.routes:
        starts_m = [s.start_m for s in found.route(route.name).switches if not s.trailing]
        assert starts_m[0] == pytest.approx(route.switches[0].start_m + later_m, abs=1)
    assert ("mark each turnout at its toe" in told) == bool(later_m)
    assert ["at its toe" in each.note for each in found.provenance.values] == [True] * bool(later_m)


def test_a_narrowing_far_down_is_a_warning(read):
    document = drawing(EIGHT)
    for name, y_m in (("4", 1.4), ("5", -2.65)):
        add_track(document, point_of(LAID[name].stations[-1]), complex(600, y_m))
    found, told = read(document)
    assert found.route("4").fouling_point_m == pytest.approx(203.5, abs=0.1)
    assert told.count("The least is 4.05 m, on track 4 at 600 m") == 1


def test_our_own_drawing_keeps_the_turnouts_of_tracks_that_were_left_out(read, tmp_path):
    found, _told = read(drawing(EIGHT), leave_out="2-3")
    (tmp_path / "own.dxf").write_bytes(plan_dxf(found, dict.fromkeys("145678", 1.0)))
    again = load_case(tmp_path / "case.toml", plan=tmp_path / "own.dxf", leave_out="8")
    assert [s.trailing for s in again.route("1").switches] == [None, None, True]
    assert again.route("1").switches[2].turn_deg == pytest.approx(4.73, abs=1e-3)


def test_a_position_stays_on_the_descent_when_its_other_track_is_left_out(read):
    tables = eight_branches()
    for table in tables[7:]:
        del table["brakes"]
    found, _told = read(drawing(case := tree_case(tables)), case, leave_out="8")
    assert found.route("7").brakes == case.route("7").brakes
