"""The approach, the sorting tracks and the start of a train, against other code and by hand."""

from xml.etree.ElementTree import fromstring

import numpy as np
import pytest

from axle_checks import DESCENT, MAIN, confirm_plan, on_axles
from baseline_axles import RealCar
from drawn_sheets import drawing, line, texts
from optprofile import CaseError, check, load_case, optimize, roll, simulate
from optprofile.checks.train_start import train_start
from optprofile.files.case_text import case_text
from optprofile.files.case_workbook.writing import workbook_bytes
from optprofile.output.drawing.cross_section import cross_section_svg, section_tracks
from optprofile.output.drawing.whole_sheet import whole_profile_svg
from optprofile.output.landxml import NAMESPACE, profile_xml
from optprofile.output.summaries.whole_profile import outer_table, whole_profile_sentences
from output_cases import WHOLE, solved

TAIL = {"favourable": {"temperature_c": 25, "wind_mps": 9, "wind_from_deg": 180}}
XML = {"": NAMESPACE}
# large-32 with `WHOLE`: chainages, and the sums of grade × length, by hand.
BEFORE_M = [(-460, -1.3), (-160, -1.9), (-60, -1.1), (-5, 0.0), (0, 0.0)]
BEHIND_M = [(367, -3.462), (967, -3.822), (1067, -3.622)]


def whole(**changes):
    return on_axles("large-32", **WHOLE).replace(**changes)


@pytest.mark.parametrize("runner", ["good", "bad"])
def test_a_real_car_rolls_from_the_approach_to_the_far_end(runner):
    case = whole(
        weather={"adverse": {"temperature_c": 0, "wind_mps": 1, "wind_from_deg": 0}} | TAIL
    )
    run = roll(case, runner)
    other = RealCar(case, case.route(), case.runner(runner), case.weather.favourable)
    assert run.released_at_m == pytest.approx(other.released_m, abs=1e-3)
    # The bad runner stops on the counter-grade at the far end.
    assert run.points[-1].at_m == {"good": 1067, "bad": 967}[runner]
    for point in run.points:
        assert (point.speed_mps, point.time_s) == pytest.approx(other.at(point.at_m), abs=0.002)
    # Were the level top all of the approach, the car would leave the train elsewhere.
    level = roll(case.replace(approach=None, approach_grade_permille=0), runner)
    assert abs(level.released_at_m - run.released_at_m) > 0.2


def test_a_long_cut_leaves_the_train_where_its_mean_grade_beats_its_resistance():
    calm = {"temperature_c": 15, "wind_mps": 0, "wind_from_deg": 0}
    case = whole(weather={"favourable": calm, "adverse": calm})
    at_m, level_m = np.transpose([*BEFORE_M, (30, -1.5), (52, -2.094), (83, -2.497), (119, -2.893)])
    middles_m, half_m = np.arange(-69.0, 30.0, 0.01), 5 * 13.92
    falls_m = np.interp(middles_m - half_m, at_m, level_m)
    falls_m -= np.interp(middles_m + half_m, at_m, level_m)
    # With its mass spread evenly, and 0.5 N/kN, to which the first switch and the air add little.
    by_hand_m = middles_m[np.argmax(1000 * falls_m / (2 * half_m) > 0.5)]
    assert roll(case, cars=10).released_at_m == pytest.approx(by_hand_m, abs=1.0)


def test_both_solvers_keep_the_height_and_agree_with_other_code():
    found = [optimize(whole(), solver) for solver in MAIN]
    assert [each.status for each in found] == ["optimal", "optimal"]
    assert found[0].park_power_m == pytest.approx(found[1].park_power_m, abs=0.003)
    for each in found:
        assert each.height_m == pytest.approx(3.462, abs=1e-3)
        confirm_plan(each, each.plans[-1])


def test_a_point_keeps_its_figures():
    plain = load_case("large-32").replace(approach_grade_permille=0)
    before, after = (check(case, DESCENT) for case in (plain, plain.replace(**WHOLE)))
    assert (after.park_power_m, after.height_m) == (before.park_power_m, before.height_m)


def test_the_simulator_feels_both():
    def humped(**changes):
        return simulate(on_axles("large-32", **changes), trains=4, workers=1)

    plain, uphill = humped(), [{"length_m": 900, "grade_permille": -25}]
    assert humped(sorting_tracks=uphill).gap_share > plain.gap_share + 0.05
    # Both end in the 8‰ that is assumed without an approach, but one only for 10 m.
    same, steep = (
        humped(
            approach=[
                {"length_m": 400, "upgrade_permille": i},
                {"length_m": 10, "upgrade_permille": 8},
            ]
        )
        for i in (8, 20)
    )
    # A break ends a step of the integrator even where the grade stays, so the last digits differ.
    assert same.park_power_used_m == pytest.approx(plain.park_power_used_m, abs=1e-6)
    assert abs(steep.park_power_used_m - plain.park_power_used_m) > 0.001


def test_the_start_of_a_train_by_hand():
    engine = {"tractive_force_kn": 150, "mass_t": 100, "length_m": 20, "train_mass_t": 1600}
    traffic = {"cars_per_train": 20, "car_length_m": 10}
    start = train_start(whole(locomotive=engine, traffic=traffic))
    # The cars rise 1.82 m in 200 m with their head at the crest, and the locomotive falls at 2‰.
    grade = (1600 * 1.82 / 0.2 - 100 * 2) / 1700
    assert (start.head_at_m, start.upgrade_permille) == (0, pytest.approx(grade))
    assert start.needed_kn == pytest.approx(1700 * 9.81 * (grade + 28 / 27) / 1000)
    assert not start.met
    assert train_start(whole(locomotive=engine | {"tractive_force_kn": 159}, traffic=traffic)).met
    # A train that fits on the element of 20‰ is worst there, and not at the crest.
    short = train_start(whole(locomotive=engine, traffic=traffic | {"cars_per_train": 3}))
    assert (short.head_at_m, short.upgrade_permille) == (-5, pytest.approx(20))


def test_the_start_says_what_is_assumed():
    result = solved("whole")
    verdict, basis = (each.text for each in whole_profile_sentences(result))
    assert verdict.startswith("The locomotive CANNOT")
    assert not result.train_start.met
    # 57 cars of 85 t and 13.92 m, and 17 m of locomotive, on 460 m of approach.
    assert "4845 t (assumed)" in basis.replace(",", "")
    assert "The last 350.4 m" in basis
    assert verdict in texts(drawing("whole"))


def test_a_profile_past_the_design_point_keeps_its_height_and_shows_the_drop():
    case = load_case("large-32")
    longer = [*case.profile[:-1], case.profile[-1].replace(length_m=550)]
    result = check(case.replace(profile=longer), DESCENT)
    assert result.height_m == pytest.approx(3.462 + 0.3)
    assert (result.design_point.at_m, result.design_point.drop_m) == (367, 3.462)
    (sentence,) = whole_profile_sentences(result)
    assert "at 367 m, the drop is 3.462 m" in sentence.text
    assert solved("check").design_point is None


def test_every_output_has_the_whole_profile():
    result, ends_m = solved("whole"), np.array([*BEFORE_M, *BEHIND_M])
    points = fromstring(profile_xml(result)).find(".//ProfAlign", XML)
    exported = np.array([p.text.split() for p in points if p.text.strip()], float)
    assert exported[[0, 1, 2, 3, 4, -3, -2, -1]] == pytest.approx(ends_m)
    assert fromstring(profile_xml(result)).find(".//Alignment", XML).get("staStart") == "-460"
    drawn = line(drawing("whole"), "WHOLE-PROFILE")
    assert drawn[:, 0] == pytest.approx(exported[:, 0])
    assert np.corrcoef(drawn[:, 1], exported[:, 1])[0, 1] == pytest.approx(1)
    (table,) = outer_table(result)
    assert [row[-1] for row in table.rows] == pytest.approx(ends_m[[1, 2, 3, 4, 6, 7], 1])
    # A parabola passes its break at a quarter of its tangent times the change: 1.25 m and 10‰.
    sag = result.vertical_curves[0]
    assert (sag.number, sag.at_m, sag.level_m) == (-3, -160, pytest.approx(-1.9 + 0.003125))
    assert "-3.622" in fromstring(whole_profile_svg(result)).itertext()
    assert whole_profile_svg(solved("check")) is None


def test_the_case_is_saved_whole(tmp_path):
    (tmp_path / "case.toml").write_text(case_text(whole()), encoding="utf-8")
    (tmp_path / "case.xlsx").write_bytes(workbook_bytes(whole(), ""))
    for name in ("case.toml", "case.xlsx"):
        assert load_case(tmp_path / name).to_data() == whole().to_data()


def test_the_approach_has_one_last_grade():
    assert whole(approach_grade_permille=3).approach[-1].upgrade_permille == 3
    with pytest.raises(CaseError, match="disagrees with the last element"):
        whole().from_data(whole().to_data() | {"approach_grade_permille": 3})
    with pytest.raises(CaseError, match="must not fall"):
        whole(approach=[{"length_m": 50, "upgrade_permille": -8}])


def test_the_cross_section_has_each_bundle_at_its_own_level():
    result = solved("bundles")
    _at_m, tracks = section_tracks(result)
    zone_m = next(each.length_m for each in result.profile if each.kind == "switch_zone")
    by_bundle = {each.bundle: each.level_m for each in tracks}
    # The bundles' switch zones are steeper by 0.4, −0.4, 0 and 0.2‰.
    steps_m = -0.001 * zone_m * np.diff([0.4, -0.4, 0, 0.2])
    assert np.diff(list(by_bundle.values())) == pytest.approx(steps_m)
    assert (np.diff([each.offset_m for each in tracks]) > 4.1).all()
    for step_m in steps_m:
        assert f"step {abs(step_m):.3f}" in texts(drawing("bundles"), "CROSS-FIGURES")
        assert f"step {abs(step_m):.3f}" in fromstring(cross_section_svg(result)).itertext()
    assert cross_section_svg(solved("tree")) is None
