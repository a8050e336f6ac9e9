"""The screen, the verdict and the files are of one case. The API gives the expected values."""

import re
import tomllib
from importlib.metadata import version
from math import radians, tan
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

import optprofile
from optprofile.output.levels import break_levels_m
from page_acts import column, download, power, press, saved_case, turn_to, type_into, unfold
from tree_cases import eight_branches, tree_case
from workbench_driver import settled

# 26 m at 42‰, 24 m at 18‰, 28 m at 10‰, 96 m at 1.5‰, 16 m at 1.5‰, 50 m at 0.6‰.
CASE = optprofile.load_case("small-12")
QUICK = "coordinate-descent"
OWN_RULES = {"name": "Own", "based_on": "ohar-2002"}


def has_status(page, status):
    expect(page.locator(".verdict:not(.waiting)")).to_have_attribute("data-status", status)


def optimise(page, solver="Coordinate descent", rounding=None):
    press(page, "How to optimise")
    for label, choice in (("Solver", solver), ("Round the grades", rounding)):
        if choice:
            page.locator(".options .q-select", has_text=label).click()
            page.locator(".q-item").get_by_text(choice, exact=True).click()
            expect(page.locator(".options .q-select", has_text=label)).to_contain_text(choice)
    press(page, "Optimise")


def test_what_is_typed_is_taken_as_typed_or_refused_at_its_field(work_on):
    page = work_on(CASE)
    page.click("[name=length-1]")
    for typed in ("36,5", "20", "21.5"):
        page.keyboard.type(typed)
        page.keyboard.press("Enter")
        settled(page)
    assert column(page, "length")[:4] == [36.5, 20, 21.5, 96]

    type_into(page, "grade-2", "400")
    has_status(page, "pending")
    why = page.locator(".grades .fault")
    expect(why).to_contain_text("at most 100")
    assert "_" not in why.inner_text()
    press(page, "Save")
    with page.expect_download():
        press(page, "Go on without them")
    page.reload()
    expect(page.locator("[name=grade-2]")).to_have_value("400")
    expect(why).to_contain_text("at most 100")
    page.press("[name=grade-2]", "Escape")
    expect(page.locator("[name=grade-2]")).to_have_value("18.00")

    turn_to(page, "Case")
    type_into(page, "crest_level_m", "1,250")
    expect(page.locator(".field .fault:visible")).to_contain_text("Write 1.25 or 1250")
    type_into(page, "crest_level_m", "1,250.5")
    expect(page.locator(".field .fault:visible")).to_have_count(0)
    assert saved_case(page).crest_level_m == 1250.5


def test_an_edit_that_waits_is_told_undone_and_applied_by_another(work_on):
    case = tree_case()
    page, count = work_on(case), "plan.branches[8].brakes[1].count"
    for title in ("Case", "Plan"):
        turn_to(page, title)
    unfold(page, "plan.branches", "plan.branches[8]", count[:-9], count[:-6])
    type_into(page, count, "8")
    has_status(page, "pending")
    said = page.locator(f'.field:has([name="{count}"]) .fault')
    expect(said).to_be_visible()
    assert not re.search(r"\w_\w|\[\d|--", said.inner_text())
    turn_to(page, "Hump")
    type_into(page, "humping_speed_mps", "1.2")
    expect(page.locator(".field .fault:visible")).to_contain_text("Not applied")

    press(page, "Undo (Ctrl+Z)")
    expect(page.locator("[name=humping_speed_mps]")).to_have_value("1.4")
    press(page, "Undo (Ctrl+Z)")
    has_status(page, optprofile.check(case, QUICK).status)
    for _step in range(2):
        press(page, "Redo (Ctrl+Y)")
    expect(page.locator("[name=humping_speed_mps]")).to_have_value("1.2")
    press(page, "Show")
    expect(page.locator(f'[name="{count}"]')).to_have_value("8")
    for title in ("Variants", "Studies", "Profile"):
        turn_to(page, title)
        has_status(page, "pending")

    rows, branches = case.to_data()["profile"], eight_branches()
    rows[-1]["length_m"] += 40
    branches[7]["brakes"] = [branches[7]["brakes"][0] | {"count": 8}]
    meant = tree_case(branches, profile=rows, humping_speed_mps=1.2)
    checked = optprofile.check(meant, QUICK)
    type_into(page, f"length-{len(rows)}", str(rows[-1]["length_m"]))
    has_status(page, checked.status)
    assert (power(page), saved_case(page)) == (f"{checked.park_power_m:.3f}", meant)


def test_locks_follow_their_breaks_hold_and_stay_out_of_the_files(work_on):
    page = work_on(CASE.replace(crest_level_m=100.0, height_m="free", rules=OWN_RULES))
    page.click("[name=lock-level-2]")
    page.click("[name=lock-grade-4]")
    settled(page)
    page.evaluate("workbench.ask('split', { at: 100 })")
    locked = page.locator(".lock.on")
    expect(locked).to_have_count(3)
    names = [lock.get_attribute("name") for lock in locked.all()]
    assert names == ["lock-level-2", "lock-grade-4", "lock-grade-5"]

    optimise(page)
    has_status(page, "optimal")
    shown = column(page, "grade")
    press(page, "Download")
    page.click("text=All files (zip)")
    with page.expect_download() as started:
        press(page, "Accept it and go on")
    with ZipFile(started.value.path()) as files:
        case = optprofile.Case.from_data(tomllib.loads(files.read("case.toml").decode()))
    assert case == saved_case(page)
    assert [e.grade_permille for e in case.profile] == pytest.approx(shown, abs=0.006)
    assert (case.levels, {e.min_grade_permille for e in case.profile}) == ((), {None})
    assert break_levels_m(case)[2][1] == pytest.approx(100 - 1.524, abs=1e-3)
    assert abs(case.crest_level_m - 100) > 0.02


def test_a_rounded_optimum_passes_once_accepted_and_nothing_worse_is_proposed(work_on):
    # No grades on a step of 1‰ add up to this height within the usual tolerance.
    case = CASE.replace(height_m=2.005)
    page = work_on(case)
    optimise(page, rounding="1‰")
    has_status(page, "optimal")
    turn_to(page, "Case")
    expect(page.locator(".case-screen .said.warning")).to_be_visible()
    press(page, "Accept")
    has_status(page, "pass")
    expect(page.locator(".case-screen .said.warning")).to_be_hidden()
    assert saved_case(page).limits.height_tolerance_m > case.limits.height_tolerance_m
    assert "Optimal: the profile needs" in download(page, "Report (HTML)").read_text("utf-8")
    page.close()

    page = work_on(optprofile.optimize(optprofile.load_case("large-32"), QUICK).case)
    optimise(page, "Ohar's procedure")
    expect(page.locator(".message.warning")).to_contain_text("Nothing better than your case")
    has_status(page, "pass")


def test_bundles_keep_their_own_grades_and_a_removed_variant_comes_back(work_on):
    rows = tree_case().to_data()["profile"]
    rows[5]["bundle_offsets_permille"] = [0.3, 0.1, -0.1, -0.3]
    page, mean = work_on(tree_case(profile=rows)), rows[5]["grade_permille"]
    page.select_option("[name=bundle]", index=3)
    expect(page.locator("[name=grade-6]")).to_have_value(f"{mean - 0.3:.2f}")
    # A choice of the deciding route, and an edit that makes another one decide.
    page.select_option("[name=route]", "")
    settled(page)
    bundle = page.input_value("[name=bundle]")
    type_into(page, "grade-6", "0")
    assert (column(page, "grade")[5], page.input_value("[name=bundle]")) == (0, bundle)
    press(page, "Undo (Ctrl+Z)")

    grades = column(page, "grade")
    grades[0] -= 1
    cells = [f"{r['kind']}\t{r['length_m']}\t{i}" for r, i in zip(rows, grades, strict=True)]
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    copied = "\r\n".join(["kind\tlength_m\tgrade_permille", *cells])
    page.evaluate("text => navigator.clipboard.writeText(text)", copied)
    page.click("[name=length-1]")
    page.keyboard.press("Control+v")
    assert column(page, "grade") == grades
    assert saved_case(page).profile[5].to_data() == rows[5]

    turn_to(page, "Variants")
    press(page, "Keep the present case")
    own = "; ".join(f"{mean + offset:.2f}" for offset in (0.3, 0.1, -0.1, -0.3))
    cells = page.locator(".variants-screen td", has_text=own)
    expect(cells).to_have_count(2)
    for bring_back in ("Bring it back", "Undo (Ctrl+Z)"):
        press(page, "Remove")
        expect(cells).to_have_count(1)
        press(page, bring_back)
        expect(cells).to_have_count(2)


CUT_OFF = """() => {
  const rooms = "header, .verdict-bar, .player, .side, .paper";
  const hidesItself = ".hump-name, .q-focus-helper, .q-ripple, .q-field";
  const isCutOff = (e) => {
    const room = e.closest(rooms);
    const [own, around] = [e, room].map((each) => each.getBoundingClientRect());
    return (getComputedStyle(e).overflowX === "hidden" && e.scrollWidth > e.clientWidth + 1)
      || own.right > Math.min(around.right, innerWidth) + 1
      || (!room.matches(".side, .paper") && own.bottom > Math.min(around.bottom, innerHeight) + 1);
  };
  return [...document.querySelectorAll(`:is(${rooms}) *`)]
    .filter((e) => e.checkVisibility() && !e.closest(hidesItself) && isCutOff(e))
    .map((e) => e.outerHTML.slice(0, 120));
}"""


def test_a_small_ukrainian_page_shows_all_in_its_own_words_and_tells_of_a_sharp_curve(work_on):
    branches = eight_branches()
    ahead, curve, _behind = branches[7]["pieces"]
    # The same turn, about the same point.
    ahead["length_m"] += 140 * tan(radians(abs(curve["turn_deg"]) / 2))
    curve["radius_m"] = 60
    # 1366 × 768 at 125%, less the browser's own bars and the taskbar.
    page = work_on(tree_case(branches, humping_speed_mps=1.0), "uk", size=(1093, 500))
    expect(page.locator(".verdict.warning .sentence")).to_contain_text("60 м")
    expect(page.locator(".real-cars")).not_to_contain_text("…")
    assert page.evaluate(CUT_OFF) == []
    said = " ".join(page.locator(".said").all_inner_texts()).replace(version("optprofile"), "")
    assert not re.search(r"--\w|`|\d\.\d|[a-z]_[a-z]", said)

    turn_to(page, "Вихідні дані")
    type_into(page, "height_m", "вільна")
    type_into(page, "humping_speed_mps", "5,4")
    has_status(page, "pending")
    expect(page.locator(".field .fault:visible")).to_contain_text("1,50")
    assert page.evaluate(CUT_OFF) == []
    # An icon is a word in a font of pictures.
    page.add_style_tag(content=".q-icon { display: none }")
    said = page.inner_text(".case-screen") + page.inner_text(".verdict")
    assert not re.findall(r"[a-z]{3,}|\d\.\d", said)
