"""Save, on the file that the server was started with. `check` of that file is the measure."""

import random
import tomllib
from io import BytesIO

import pytest
from openpyxl import load_workbook
from openpyxl.comments import Comment
from playwright.sync_api import expect

import optprofile
from optprofile.files.case_saving import case_bytes
from optprofile.output.levels import break_levels_m
from page_acts import column, power, press, turn_to, type_into
from workbench_driver import served, settled

pytestmark = pytest.mark.filterwarnings("ignore::optprofile.base.events.OptprofileWarning")
TEXT = optprofile.example_text("small-12")
ROWS = TEXT[TEXT.index("profile = [") : TEXT.index("[weather")]
NAMING = TEXT.replace(ROWS, 'profile = "grades.csv"\nrules = "own.toml"\n\n')
STEPS = 24


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    """A server on a file that names two others."""
    folder = tmp_path_factory.mktemp("own")
    rows = (";".join(map(str, row.values())) for row in tomllib.loads(TEXT)["profile"])
    (folder / "grades.csv").write_text("\n".join(["kind;length_m;grade_permille", *rows]))
    (folder / "own.toml").write_text('name = "Own"\nbased_on = "ohar-2002"\n')
    (folder / "hump.toml").write_text(NAMING, "utf-8")
    with served(folder / "drafts", folder / "hump.toml") as running:
        running.file = folder / "hump.toml"
        yield running


def save(page, answer=None):
    page.evaluate("workbench.store.messages = []")
    press(page, "Save")
    if answer:
        press(page, answer)
    expect(page.locator(".message.good")).to_contain_text("Saved")


def test_references_stay_and_another_tabs_work_is_told_of(own, visit):
    own.file.write_text(NAMING + "# Opened anew.\n", "utf-8")
    first = visit(own.address)
    type_into(first, "grade-1", "41")
    settled(first)
    second = visit(first.url)
    settled(second)
    press(second, "Undo (Ctrl+Z)")
    turn_to(second, "Case")
    type_into(second, "humping_speed_mps", "1.1")
    save(second)
    assert own.file.read_text("utf-8") == NAMING.replace("= 1.2", "= 1.1") + "# Opened anew.\n"
    first.close()
    second.close()

    page = visit(own.address)
    expect(page.locator(".message.warning", has_text="also has unsaved work")).to_be_visible()
    press(page, "Open")
    page.locator(".recent .entry", has_text="not saved").first.click()
    expect(page.locator("[name=grade-1]")).to_have_value("41.00")
    before = own.file.read_bytes()
    press(page, "Save")
    expect(page.locator(".question")).to_contain_text("has changed since")
    expect(page.locator(".question")).to_contain_text("grades.csv is never overwritten")
    press(page, "Replace")
    expect(page.locator(".message.good")).to_contain_text("hump-kept-1.toml")
    assert own.file.with_name("hump-kept-1.toml").read_bytes() == before
    saved = tomllib.loads(own.file.read_text("utf-8"))
    assert (saved["rules"], saved["profile"][0]["grade_permille"]) == ("own.toml", 41)


def test_random_edits_undos_and_reloads_end_in_the_file_that_the_page_shows(own, visit):
    own.file.write_text(TEXT.replace("= 1.5 },\n", "= 1.5 },  # switches\n", 1), "utf-8")
    chance, page = random.Random(22), visit(own.address)
    settled(page)

    def on_profile(act):
        turn_to(page, "Profile")
        act(chance.randrange(1, page.locator("[name^=grade-]").count() + 1))

    def cell(name, typed):
        return lambda: on_profile(lambda k: type_into(page, f"{name}-{k}", typed()))

    def form(name, *values):
        turn_to(page, "Case")
        type_into(page, name, chance.choice(values))

    def ask(what, **details):
        page.evaluate("([what, details]) => workbench.ask(what, details)", [what, details])

    acts = [
        cell("grade", lambda: chance.choice(["400", "x", f"{chance.uniform(1, 40):.1f}"])),
        cell("grade", lambda: f"{chance.uniform(1, 20):.1f}".replace(".", ",")),
        cell("length", lambda: f"{chance.uniform(15, 60):.1f}"),
        lambda: on_profile(lambda k: page.press(f".handle >> nth={k - 1}", "ArrowUp")),
        lambda: on_profile(lambda k: page.click(f"[name=lock-level-{k}]")),
        lambda: ask("split", at=chance.randrange(5, 70)),
        lambda: form("humping_speed_mps", "1,1", "1.3", "1.4", "9"),
        lambda: form("crest_level_m", "100", "152.25", "high"),
        lambda: ask("undo"),
        lambda: ask("undo"),
        lambda: ask("redo"),
        page.reload,
    ]
    seen = set()
    for step in range(1, STEPS + 1):
        chance.choice(acts)()
        # An answer to this comes after the answer to all that went before.
        settled(page)
        ask("route", route=None)
        seen.add(status := settled(page))
        if step % 6:
            continue
        if status == "pending":
            press(page, "Discard these changes")
        turn_to(page, "Profile")
        save(page)
        case = optprofile.load_case(own.file)
        checked = optprofile.check(case, "coordinate-descent")
        assert (settled(page), power(page)) == (checked.status, f"{checked.park_power_m:.3f}")
        for name, values, within in (
            ("length", [element.length_m for element in case.profile], 0.0051),
            ("grade", [element.grade_permille for element in case.profile], 0.0051),
            ("level", [level_m for _at, level_m in break_levels_m(case)[1:]], 0.00051),
        ):
            assert column(page, name) == pytest.approx(values, abs=within)
        turn_to(page, "Case")
        expect(page.locator("[name=humping_speed_mps]")).to_have_value(str(case.humping_speed_mps))
    assert seen == {"pass", "fail", "pending"}
    assert len(case.profile) > 6
    (line,) = (line for line in own.file.read_text("utf-8").splitlines() if "# switches" in line)
    assert "switch_zone" in line


def test_a_workbook_keeps_the_users_own_and_takes_no_option_of_one_run(visit, tmp_path):
    book = load_workbook(BytesIO(case_bytes(optprofile.load_case("small-12"), "", True)))
    book.create_sheet("Mine")["A1"] = "=2+2"
    book["profile"]["C3"].comment = Comment("As agreed", "Olena")
    book.save(path := tmp_path / "hump.xlsx")
    with served(tmp_path / "drafts", path, "--rolling", "axles") as server:
        page = visit(server.address)
        type_into(page, "grade-2", "17")
        settled(page)
        save(page)
        expect(page.locator(".message", has_text="For this run only")).to_be_visible()
        page.close()
    book, case = load_workbook(path), optprofile.load_case(path)
    assert (book["Mine"]["A1"].value, book["profile"]["C3"].comment.text) == ("=2+2", "As agreed")
    assert (case.rolling, case.profile[1].grade_permille) == ("point", 17)
