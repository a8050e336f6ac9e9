"""From the form of a new hump, through rules and weather, to a design and its studies."""

import pytest
from playwright.sync_api import expect

import optprofile
from kept_drafts import kept_case, kept_draft
from optprofile.web.drafts import Variant
from page_acts import drop, press, turn_to, type_into
from workbench_driver import settled

SMALL = optprofile.load_case("small-12")
RECORDS = "Time;T;Wind, m/s;Wind direction\n01.01.{0} 00:00;{1};7;N\n01.01.{0} 03:00;-9;3;S\n"


def test_a_sketch_takes_its_speed_and_climate_and_says_what_is_invented(work_on, server):
    page = work_on(SMALL, lang="uk")
    press(page, "Відкрити")
    expect(page.locator(".start")).to_contain_text("Мала гірка, 12 колій")
    form = page.locator(".sketch-form")
    for key, typed in {"tracks": "4", "humping_speed_mps": "1,1", "winter_c": "мороз"}.items():
        form.locator(f"[name={key}]").fill(typed)
    press(page, "Створити ескіз")
    expect(form.locator(".q-field--error")).to_contain_text("мороз")
    form.locator("[name=winter_c]").fill("-17")
    form.get_by_text("помірний").click()
    page.get_by_role("option", name="Київ").click()
    press(page, "Створити ескіз")
    expect(page.locator(".hump-name")).to_contain_text("Ескіз")
    expect(page.locator(".verdict .invented")).to_have_text("вигадані план і погода")
    case = kept_case(page, server)
    assert (len(case.routes), case.humping_speed_mps) == (4, 1.1)
    # Kyiv's July mean stands in the table of cities.
    assert (case.weather.adverse.temperature_c, case.weather.favourable.temperature_c) == (
        -17,
        19.8,
    )
    press(page, "Це моя погода")
    expect(page.locator(".verdict .invented")).to_have_text("вигаданий план")


def test_rules_and_weather_records_are_dropped(work_on, server):
    page = work_on(SMALL)
    rules = 'name = "ours"\nbased_on = "ohar-2002"\nspeed_max_permille = { value = 47 }\n'
    drop(page, "norm.toml", rules)
    expect(page.locator(".message")).to_contain_text("now “ours”")
    assert kept_case(page, server).rule_set.speed_max_permille.value == 47

    years = [(f"{year}.csv", RECORDS.format(year, c)) for year, c in ((2020, -15), (2021, -24))]
    files = [{"name": name, "mimeType": "text/csv", "buffer": t.encode()} for name, t in years]
    page.set_input_files("input[type=file]", files)
    page.click("text=The design weathers are found in them.")
    type_into(page, "azimuth_deg", "30")
    press(page, "Run the study")
    press(page, "Work with this weather")
    expect(page.locator(".verdict .invented")).to_have_text("invented plan")
    case = kept_case(page, server)
    # The coldest head wind is in the second file.
    assert (case.weather.adverse.temperature_c, case.weather.adverse.wind_from_deg) == (-24, 30)
    assert "2020.csv" in case.provenance.values[0].note


def test_a_design_is_a_proposal_and_its_candidates_are_variants(work_on, server):
    wide = {"max_unseparated": 0.02, "max_added_overspeed": 0.02, "max_stalls": 0.01}
    given = SMALL.replace(service=wide)
    page = work_on(given)
    press(page, "How to optimise")
    page.get_by_text("the better way").click()
    page.get_by_role("option", name="both").click()
    page.keyboard.press("Escape")
    page.click("button.design")
    expect(page.locator(".verdict .sentence")).to_contain_text("Design: a hump")
    expect(page.locator(".explanation")).to_contain_text("Both runners are braked")
    height_m = float(page.inner_text(".verdict .height"))
    press(page, "Compare the candidates")
    expect(page.locator(".studies-screen")).to_contain_text("Candidates")
    press(page, "Accept")
    expect(page.locator(".verdict .word")).to_have_text("Pass")
    expect(page.locator(".studies-screen .stale")).to_have_count(0)

    case = kept_case(page, server)
    assert optprofile.check(case, "coordinate-descent").height_m == pytest.approx(
        height_m, abs=1e-3
    )
    variants = {each.name: each.case for each in kept_draft(page, server).variants}
    assert variants["Design 1: chosen"] == case
    assert variants["Design 1: as given"].profile == given.profile != case.profile


def test_service_capacity_and_costs_give_the_figures_of_their_commands(work_on):
    case = optprofile.load_case("darnytsia")
    slower = Variant(name="Slower", data=case.replace(humping_speed_mps=1.0).to_data())
    page = work_on(case, variants=[slower])
    answer = page.locator(".studies-screen .answer")
    turn_to(page, "Studies")
    turn_to(page, "Service")
    type_into(page, "trains", "26")
    press(page, "Run the study")
    expect(answer).to_contain_text(f"Cuts: {optprofile.simulate(case, 26, workers=1).cuts}.")
    expect(answer).to_contain_text("Limits in service")

    turn_to(page, "Capacity")
    expect(answer).not_to_contain_text("Limits in service")
    press(page, "Run the study")
    speed_mps = optprofile.capacity(case, "coordinate-descent").max_humping_speed_mps
    expect(answer).to_contain_text(f"{speed_mps:.2f} m/s")

    turn_to(page, "Costs")
    page.locator(".choices").get_by_text("its optimum").click()
    page.get_by_role("option", name="Slower").click()
    press(page, "Run the study")
    expect(answer).to_contain_text("Second variant: Slower")
    settled(page)
