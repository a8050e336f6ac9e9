"""What the printed report says, and what it leaves to the workbook."""

import re
from dataclasses import replace
from functools import cache

import pytest

from optprofile import check, height, load_case, new, optimize, plan, simulate
from optprofile.output.document import Column, Table, Text
from optprofile.output.drawing.profile_drawing import profile_dxf
from optprofile.output.landxml import profile_xml
from optprofile.output.report import service_tables
from optprofile.output.report.chapters import Chapter, chapters
from optprofile.output.report.fitting import fitted
from optprofile.output.report.page import report_html
from optprofile.output.report.printed import printed_chapters
from optprofile.studies.design_cost import cost_design
from optprofile_models.hump.new_hump import is_new_hump
from output_cases import priced, solved

DESCENT = "coordinate-descent"


def tables(parts, title=""):
    blocks = (block for chapter in parts for block in chapter.blocks)
    return [b for b in blocks if isinstance(b, Table) and b.title.startswith(title)]


def said(chapter):
    return " ".join(block.text for block in chapter.blocks if isinstance(block, Text))


def test_the_chapters_come_in_the_checkers_order():
    page = report_html(solved("large-32")).decode()
    assert re.findall(r"<h2>\d+\. (.*?)</h2>", page) == [
        *("The brief and the decision", "Plan", "Height", "Profile", "Power of each position"),
        *("Graphical check", "Intervals", "Capacity", "Margins and service", "Checklist"),
        "Assumed values",
    ]
    assert "<svg" in page
    assert all(link.startswith(("#", "data:")) for link in re.findall('(?:src|href)="(.*?)"', page))
    for gone in ("multiplier", "does not apply"):
        assert gone not in page


def test_each_runner_is_followed_on_its_own_track():
    result = solved("tree")
    found = {each.weather: each for each in plan(result.case).weathers}
    bad, good = tables(printed_chapters(result), "Energy heights")
    hardest, easiest = found["adverse"].hardest[0], good.title.rpartition(" ")[2]
    assert bad.title == f"Energy heights: bad runner, adverse weather, route {hardest}"
    assert good.title.startswith("Energy heights: good runner, favourable weather")
    assert easiest in set(found["favourable"].easiest) - {hardest}


@pytest.mark.parametrize("robust", [{}, {"wind_rose": [{"wind_mps": 7, "wind_from_deg": 20}]}])
def test_the_customary_height_is_that_of_the_height_command(robust):
    case = load_case("two-routes").replace(robust=robust)
    (table,) = tables(printed_chapters(check(case, DESCENT)), "The customary height")
    _length, basic, air, turns, three, snow, push, total, *_ = (row[2] for row in table.rows)
    assert three == pytest.approx(1.75 * (basic + air + turns))
    assert three + snow - push == pytest.approx(total)
    assert max(table.rows[7][2:]) == pytest.approx(height(case).customary_height_m)


def test_the_cars_a_day_stand_against_those_required():
    case = load_case("small-12")
    result = check(case.replace(economics={"cars_per_day": 9000}), DESCENT)
    first = next(service_tables.capacity_blocks(result))
    traffic, cuts = case.traffic, case.traffic.cars_per_train / case.traffic.mean_cars_per_cut
    pushed_min = traffic.cars_per_train * traffic.car_length_m / 60 / case.humping_speed_mps
    train_min = pushed_min * (1 - 1 / (2 * cuts)) + traffic.train_change_min
    cars = (1440 * 0.97 - traffic.breaks_min) * traffic.cars_per_train / train_min
    assert f"takes {int(cars)} cars a day, before any delays, and 9000 are required" in first.text
    assert first.tone == "bad"


def test_the_limits_in_service_are_judged_or_said_not_to_be(monkeypatch):
    monkeypatch.setattr(service_tables, "_TRAINS", 26)
    case = load_case("small-12").replace(service={"max_added_overspeed": 1e-9, "cars_per_day": 9e4})
    parts = printed_chapters(check(case, DESCENT))
    assert "The limits in service are not met" in said(parts[0])
    cars = simulate(case, 26, workers=1).service.cars_per_day.value
    assert tables(parts, "Limits in service")[0].rows[-1][2] == f"{cars:.0f}"
    failing = check(case.replace(humping_speed_mps=3), DESCENT)
    assert "not simulated" in said(printed_chapters(failing)[0])


def test_a_long_table_is_shortened_openly_and_keeps_its_misses():
    tones = ["plain"] * 4999 + ["bad"]
    long = Table("Long", [Column("No.", 0)], [[k] for k in range(5000)], tones=tones)
    (cut,) = tables(fitted([Chapter("One", [long])])[0])
    assert cut.rows[-1] == [4999]
    assert f"Only {len(cut.rows)} of its 5000 rows are printed" in cut.note


@cache
def optimised_sketch():
    return optimize(priced(new(8).case), DESCENT)


def compares(result):
    outputs = (profile_dxf(result), profile_xml(result), report_html(result))
    marks = (b"Design less given level", b"ProfSurf", b"Level as given")
    headings = [c.title for table in tables(chapters(result), "Profile") for c in table.columns]
    found = [mark in output for mark, output in zip(marks, outputs, strict=True)]
    return {*found, "Level as given, m" in headings, cost_design(result).earthwork.volume_m3 > 0}


def test_a_new_hump_is_not_compared_with_its_sketch():
    assert compares(optimised_sketch()) == {False}
    assert b"Optimisation of a hump profile" in report_html(optimised_sketch())


def test_a_sketch_with_a_ground_line_is_compared():
    result = optimised_sketch()
    ground = [{"at_m": 0, "level_m": -2}, {"at_m": 600, "level_m": -4}]
    prices = result.case.economics.replace(ground=ground)
    cases = {key: getattr(result, key).replace(economics=prices) for key in ("case", "given_case")}
    assert compares(replace(result, **cases)) == {True}


def test_a_sketch_of_an_earlier_release_is_known_by_its_note():
    case = optimised_sketch().given_case
    unmarked = case.replace(provenance={"values": case.provenance.values})
    assert is_new_hump(unmarked)
    assert not is_new_hump(case.replace(provenance=case.provenance.replace(new_hump=False)))
    assert not is_new_hump(load_case("darnytsia"))
