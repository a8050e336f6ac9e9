"""The workbench in headless Chromium, with real mouse events. The API gives the expected values."""

import tomllib

import ezdxf
import pytest
from playwright.sync_api import expect

import optprofile
from page_acts import column, download, power, press, type_into
from tree_cases import THROAT
from workbench_driver import grab, served, settled

NAME = "<img src=x onerror=alert(1)> {{ 6 * 7 }} `${a}`"


@pytest.fixture
def case_file(tmp_path):
    path = tmp_path / "hump.toml"
    path.write_text(optprofile.example_text("small-12"), "utf-8")
    return path


def test_open_drag_undo_optimise_play_download_reload(work_on):
    case = optprofile.load_case("large-32")
    given = [element.grade_permille for element in case.profile]
    page = work_on(optprofile.load_case("small-12"))
    press(page, "Open")
    page.click("text=large-32")
    expect(page.locator(".hump-name")).to_have_text(case.name)
    assert settled(page) == "pass"
    assert float(power(page)) == pytest.approx(optprofile.check(case).park_power_m, abs=1e-3)

    old_view = page.evaluate("workbench.store.view")
    x, y = grab(page, 2)
    page.mouse.move(x + 3, y - 25, steps=8)
    assert settled(page) == "fail"  # The button is still down.
    expect(page.locator(".callout")).to_contain_text("missed by")
    page.mouse.up()
    settled(page)
    page.evaluate("view => workbench.show(view)", old_view)  # A stale answer.
    dragged = column(page, "grade")
    assert dragged[1] < 7 < 25 < dragged[2]
    assert column(page, "length") == [element.length_m for element in case.profile]
    page.keyboard.press("Control+z")
    assert (column(page, "grade"), settled(page)) == (given, "pass")

    page.click("[name=lock-grade-2]")
    press(page, "Optimise")
    page.wait_for_selector("[data-status=optimal]")
    rows = [element.to_data() for element in case.profile]
    rows[1] |= {"min_grade_permille": given[1], "max_grade_permille": given[1]}
    best = optprofile.optimize(case.replace(profile=rows))
    optimal = pytest.approx([element.grade_permille for element in best.profile], abs=0.006)
    assert column(page, "grade") == optimal
    expect(page.locator(".explanation")).to_contain_text("One park retarder fewer")
    expect(page.locator(".sheet path.other")).to_have_count(1)
    press(page, "Accept")
    page.wait_for_selector("[data-status=pass]")

    press(page, "Play")
    page.wait_for_selector(".cars .braking", state="attached")
    press(page, "Pause")
    press(page, "Tightest interval")
    expect(page.locator(".callout.moment")).to_contain_text("a margin of 0 s")
    page.select_option("[name=cast]", "train")
    page.wait_for_selector(".cars .cut-1")

    report = download(page, "Report (HTML)").read_text("utf-8")
    # An optimum under a lock is no optimum of the case, so the report is that of a check.
    assert f"The profile needs {power(page)} m" in report
    assert len(ezdxf.readfile(download(page, "Drawing (DXF)")).modelspace()) > 20

    page.reload()
    assert column(page, "grade") == optimal
    page.keyboard.press("Control+z")
    assert column(page, "grade") == given


def test_a_levelling_a_dropped_plan_and_a_clicked_track(visit, tmp_path):
    with served(tmp_path, "large-32") as server:
        page = visit(server.address)
        settled(page)
        page.set_input_files("input[type=file]", THROAT.parent / "levelling.csv")
        page.click("text=The hump is judged as it was measured.")
        page.click(".job >> text=Cancel")
        expect(page.locator(".job")).to_be_hidden()
        expect(page.locator(".studies-screen table")).to_have_count(0)
        press(page, "Run the study")
        press(page, "Work on the fitted profile")
        expect(page.locator("[name=grade-1]")).not_to_have_value("50.00")
        # The grades from which the sample was made.
        assert column(page, "grade")[:6] == pytest.approx([43, 29, 15, 9.5, 8.2, 2.9], abs=0.5)

        page.set_input_files(
            "input[type=file]", [THROAT / f"throat-8.{k}" for k in ("dxf", "toml")]
        )
        press(page, "Use this plan")
        expect(page.locator(".hump-name")).to_have_text("Eight tracks")
        settled(page)
        frame = page.locator(".plan path.track").first.bounding_box()
        page.mouse.click(frame["x"] + 0.6 * frame["width"], frame["y"] + frame["height"] - 3)
        expect(page.locator("[name=route]")).to_have_value("8")
        page.close()


def test_keys_typing_pasting_forms_and_saving(visit, case_file, tmp_path):
    before = case_file.read_bytes()
    with served(tmp_path / "drafts", case_file) as server:
        page = visit(server.address)
        settled(page)
        grab(page, 1)
        page.mouse.up()
        for key in ("ArrowUp", "ArrowUp", "ArrowRight"):
            page.keyboard.press(key)
        assert (column(page, "level")[0], column(page, "length")[:2]) == (-1.072, [27, 23])
        type_into(page, "grade-3", "11,5")
        assert column(page, "grade")[2] == 11.5
        page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        page.evaluate("navigator.clipboard.writeText('26\\t41,5\\r\\n24\\t19\\r\\n')")
        page.click("[name=length-1]")
        page.keyboard.press("Control+v")
        assert column(page, "grade")[:3] == [41.5, 19, 11.5]

        page.get_by_role("tab", name="Case").click()
        type_into(page, "name", NAME)
        expect(page.locator(".hump-name")).to_have_text(NAME)
        type_into(page, "humping_speed_mps", "5,4")
        expect(page.locator(".field .fault:visible")).to_contain_text("km/h, write 1.50")
        press(page, "Українська")
        page.get_by_role("tab", name="Вихідні дані").click()
        expect(page.locator(".hump-name")).to_have_text(NAME)
        expect(page.locator(".field .fault:visible")).to_contain_text("км/год")
        type_into(page, "humping_speed_mps", "1,1")
        expect(page.locator(".faults")).to_be_hidden()
        assert "," in power(page)

        assert case_file.read_bytes() == before
        press(page, "Зберегти")
        expect(page.locator(".message.good")).to_contain_text("hump.toml")
        saved = tomllib.loads(case_file.read_text("utf-8"))
        assert (saved["name"], saved["humping_speed_mps"]) == (NAME, 1.1)
        assert case_file.read_bytes().splitlines()[0] == before.splitlines()[0]

        case_file.write_bytes(before)
        press(page, "Зберегти")
        expect(page.locator(".q-dialog")).to_contain_text("Файл змінився")
        assert case_file.read_bytes() == before
        page.goto("about:blank")


def test_two_tabs_a_closed_tab_and_a_killed_server(visit, case_file, tmp_path):
    with served(tmp_path / "drafts", case_file) as server:
        first = visit(server.address)
        type_into(first, "grade-1", "41")
        settled(first)
        second = visit(first.url)
        assert column(second, "grade")[0] == 41
        type_into(second, "grade-1", "43")
        settled(second)
        first.reload()
        assert (column(first, "grade")[0], column(second, "grade")[0]) == (41, 43)
        first.close()
        second.close()
        third = visit(server.address)
        assert column(third, "grade")[0] == 43
        type_into(third, "grade-1", "44")
        settled(third)
        third.close()
        server.kill()
    with served(tmp_path / "drafts", case_file) as server:
        page = visit(server.address)
        assert column(page, "grade")[0] == 44
        page.keyboard.press("Control+z")
        assert column(page, "grade")[0] == 43
        page.close()
    assert optprofile.load_case(case_file).profile[0].grade_permille == 42


def test_a_hump_of_two_leads_is_judged_from_both_and_plays_a_train(tmp_path, visit):
    case = optprofile.load_case(THROAT / "two-leads.toml")
    with served(tmp_path, THROAT / "two-leads.toml") as running:
        page = visit(running.address)
        assert settled(page) == "pass"
        assert float(power(page)) == pytest.approx(optprofile.check(case).park_power_m, abs=1e-3)
        expect(page.locator("body")).to_contain_text("(lead 1)")
        press(page, "Play")
        page.select_option("[name=cast]", "train")
        page.wait_for_selector(".cars .cut-1")
