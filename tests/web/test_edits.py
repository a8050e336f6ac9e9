"""Edits by hand. Expected values are worked out from the grades and lengths of small-12."""

from contextlib import nullcontext

import pytest

import optprofile
from optprofile.base.events import listening
from optprofile.base.language import speaking
from optprofile.files.case_saving import case_bytes
from optprofile.files.case_text import toml_text
from optprofile.optimisation import optimizing
from optprofile.output.levels import break_levels_m
from optprofile.web import edits, locks, opening
from optprofile.web.drafts import Draft, DraftStore
from optprofile.web.launch import Launch
from optprofile.web.opening import Upload
from optprofile.web.page_speech import for_page
from optprofile.web.typing_numbers import typed_number
from optprofile_models.problem.problem import Problem
from tree_cases import tree_case

# 26 m at 42‰, 24 m at 18‰, 28 m at 10‰, 96 m at 1.5‰, 16 m at 1.5‰, 50 m at 0.6‰.
CASE = optprofile.load_case("small-12")


def grades(case):
    return [element.grade_permille for element in case.profile]


def lengths(case):
    return [element.length_m for element in case.profile]


def test_a_moved_break_leaves_the_others_where_they_are():
    case = edits.moved(CASE, 0, 20.0, -1.0)
    assert lengths(case)[:3] == [20, 30, 28]
    assert grades(case)[:3] == pytest.approx([50, (1524 - 1000) / 30, 10])
    assert break_levels_m(case)[-1] == pytest.approx(break_levels_m(CASE)[-1])


def test_a_carried_break_takes_all_behind_it_along():
    assert grades(edits.nudged(CASE, 0, 0, 0.026, carry=True)) == [41, *grades(CASE)[1:]]


def test_a_break_stops_at_its_neighbour_and_where_an_element_would_rise():
    case = edits.moved(CASE, 0, 500.0, -50.0)
    assert lengths(case)[:2] == [49, 1]
    assert grades(case)[:2] == pytest.approx([1524 / 49, 0])
    assert grades(edits.moved(CASE, 0, 26.0, 9.0))[:2] == [0, 1524 / 24]


def test_typed_cells():
    assert grades(edits.filled(CASE, 1, "grade", [["17,5"], [""], ["2"]]))[:4] == [42, 17.5, 10, 2]
    assert lengths(edits.filled(CASE, 0, "length", [["30"]]))[:3] == [30, 20, 28]
    assert grades(edits.filled(CASE, 0, "level", [["−1,3"]]))[:3] == pytest.approx(
        [50, 224 / 24, 10]
    )
    block = edits.filled(CASE, 0, "length", [["25", "40", "-1.00"], ["25", "20", "-1.50"]])
    assert (lengths(block)[:3], grades(block)[:3]) == ([25, 25, 28], [40, 20, 10])


@pytest.mark.parametrize(
    ("column", "cells", "cause"),
    [
        ("grade", [["nan"]], "not a number"),
        ("grade", [["1"]] * 7, "do not fit"),
        ("grade", [["40", "-2"]], "disagree"),
        ("grade", [["400"]], "at most 100"),
    ],
)
def test_cells_that_are_refused(column, cells, cause):
    with pytest.raises(optprofile.InputError, match=cause):
        edits.filled(CASE, 0, column, cells)


def test_breaks_are_added_and_removed():
    case = edits.split(CASE, 100.0)
    assert lengths(case)[3:5] == [22, 74]
    assert edits.joined(case, 3) == CASE
    assert grades(edits.joined(CASE, 0))[0] == pytest.approx(1524 / 50)
    with pytest.raises(optprofile.InputError, match="one kind"):
        edits.joined(CASE, 1)


def test_the_optimiser_keeps_a_locked_grade_and_the_case_keeps_its_bounds():
    free = optprofile.optimize(CASE, "coordinate-descent")
    found = optprofile.optimize(locks.locked(CASE, {1}, ()), "coordinate-descent")
    assert grades(found.case)[1] == 18 != grades(free.case)[1]
    taken = locks.unlocked(found.case, CASE)
    assert grades(taken) == grades(found.case)
    assert taken.profile[1].min_grade_permille is None


def test_the_optimiser_keeps_a_locked_level():
    free = optprofile.optimize(CASE, "coordinate-descent")
    found = optprofile.optimize(locks.locked(CASE, (), {1}), "coordinate-descent")
    assert found.profile[1].drop_m == pytest.approx(1.524, abs=1e-3)
    assert abs(free.profile[1].drop_m - 1.524) > 0.05
    assert locks.unlocked(found.case, CASE).levels == ()


@pytest.mark.parametrize("choices", [{}, {"free_lengths": True}, {"round_permille": 0.5}])
def test_a_locked_level_stays_on_its_datum_while_the_crest_moves(choices):
    case = CASE.replace(crest_level_m=100.0, height_m="free")
    found = optprofile.optimize(locks.locked(case, (), {1, 5}), "coordinate-descent", **choices)
    levels_m = break_levels_m(found.case)
    assert (found.status, levels_m[2]) == ("optimal", pytest.approx((50, 100 - 1.524), abs=1e-3))
    assert levels_m[-1] == pytest.approx(break_levels_m(case)[-1], abs=1e-4)
    assert abs(levels_m[0][1] - 100) > 0.02


def test_an_optimum_is_never_worse_than_the_profile_as_given(monkeypatch):
    """A search that ends at the example's own grades stands in for a poor local optimum."""
    best, solve = optprofile.optimize(CASE, "coordinate-descent"), optimizing.judge
    monkeypatch.setattr(optimizing, "optimum", lambda _p, solver, _s: solve(Problem(CASE), solver))
    with pytest.warns(optprofile.OptprofileWarning, match="as given, so that is kept"):
        again = optprofile.optimize(best.case, "coordinate-descent")
    assert grades(again.case) == grades(best.case) != grades(CASE)


def test_a_removed_break_leaves_every_bundle_its_level():
    rows = tree_case().to_data()["profile"]
    rows[5]["bundle_offsets_permille"] = [0.3, 0.1, -0.1, -0.3]
    case = edits.split(tree_case(profile=rows), break_levels_m(tree_case())[6][0] - 10)
    rows = case.to_data()["profile"]
    rows[6]["bundle_offsets_permille"] = [0.0, 0.0, 0.2, -0.2]
    case = case.replace(profile=rows)
    for route in "1358":
        before, after = (edits.seen_from(each, route) for each in (case, edits.joined(case, 5)))
        assert break_levels_m(after)[-1] == pytest.approx(break_levels_m(before)[-1], abs=1e-6)


@pytest.mark.parametrize(
    ("typed", "lang", "value"),
    [
        ("25,000", "uk", 25),
        ("25,000", "en", None),
        ("0,125", "en", 0.125),
        ("25 000,5", "en", 25000.5),
        ("1,250,000", "en", 1250000),
        ("− 1,5", "uk", -1.5),
        ("1 2", "en", None),
        ("1, 2", "uk", None),
    ],
)
def test_a_number_is_never_guessed(typed, lang, value):
    with speaking(lang), pytest.raises(optprofile.InputError) if value is None else nullcontext():
        assert typed_number(typed) == value


@pytest.mark.parametrize(
    ("said", "shown"),
    [
        ("Give it with --crest-at-m.", "Give it with “The crest is at, m”."),
        ("It is large. Ask with --explain.", "It is large."),
        ("But crest_level_m is kept.", "But “Level of the crest” is kept."),
        ("Its tracks replace tracks = 32.", "Its tracks replace “Number of sorting tracks” = 32."),
        ("plan.csv and my_file.csv are read.", None),
        ("hump.toml: crest_level_m = 'x': is wrong", None),
    ],
)
def test_a_message_speaks_of_the_page(said, shown):
    assert for_page(said) == (shown or said)


def test_an_edit_on_one_bundle_changes_all_alike():
    rows = tree_case().to_data()["profile"]
    rows[5]["bundle_offsets_permille"] = [0.3, 0.1, -0.1, -0.3]
    case = tree_case(profile=rows)
    typed = edits.on_route(case, "1", lambda seen: edits.filled(seen, 5, "grade", [["2"]]))
    assert [grades(edits.seen_from(typed, route))[5] for route in "1358"] == [2, 1.8, 1.6, 1.4]


def test_a_lock_cannot_excuse_a_forbidden_grade():
    with pytest.raises(optprofile.InputError, match="outside its allowed range"):
        locks.locked(edits.filled(CASE, 0, "grade", [["80"]]), {0}, ())


def test_undo_and_redo_survive_the_disk(tmp_path):
    steps = [CASE, CASE.replace(crest_level_m=100.0), edits.split(CASE, 100.0)]
    draft = Draft(data=CASE.to_data())
    for case in steps[1:]:
        draft.edit(case.to_data())
    DraftStore(tmp_path).keep(draft)
    draft = DraftStore(tmp_path).read(draft.id)
    for back, case in ((True, 1), (True, 0), (True, 0), (False, 1), (False, 2), (False, 2)):
        draft.step(back=back)
        assert draft.data == steps[case].to_data()


def test_a_draft_is_found_only_by_its_id(tmp_path):
    draft = Draft(data=CASE.to_data())
    DraftStore(tmp_path).keep(draft)
    (tmp_path / "inner").mkdir()
    (tmp_path / f"{'0' * 32}.json").write_text("{ torn")
    assert DraftStore(tmp_path / "inner").read(f"../{draft.id}") is None
    assert list(DraftStore(tmp_path).latest()) == [draft]


@pytest.mark.parametrize("key", ["profile", "rules", "plan"])
def test_an_uploaded_case_opens_no_file_that_it_names(tmp_path, key):
    named = tmp_path / "named.csv"
    named.write_text("kept to itself")
    data = {k: v for k, v in CASE.to_data().items() if k != key} | {key: str(named)}
    with pytest.raises(optprofile.InputError, match=f"mine.toml.*{key}") as refused:
        opening.uploaded_case(Upload("mine.toml", toml_text(data).encode()))
    assert "kept to itself" not in str(refused.value)


def test_an_upload_has_its_readers_limit_and_its_own_name():
    with pytest.raises(optprofile.InputError, match=r"^big\.toml: .* limit of 5 MB"):
        opening.uploaded_case(Upload("../../big.toml", b"#" * (6 << 20)))


def test_a_workbook_is_told_from_a_table(tmp_path):
    book = Upload("a.xlsx", case_bytes(CASE, "", as_workbook=True))
    assert (book.kind, opening.uploaded_case(book).data) == ("case", CASE.to_data())
    assert Upload("a.csv", b"Length, m;Grade\n1;2").kind == "table"


def test_an_example_with_a_table_has_no_file_to_replace(tmp_path):
    table = tmp_path / "profile.csv"
    table.write_text(
        "Length, m;Grade\n"
        + "\n".join(f"{m};{i}" for m, i in zip(lengths(CASE), grades(CASE), strict=True))
    )
    with listening(opening.Notes()):
        launch = Launch.of("small-12", {"profile": table})
    assert (launch.file, launch.paths) == (None, (table,))
