"""Case files as Notepad saves them, and cases written back with their comments."""

import tomllib
from pathlib import Path
from shutil import copy

import pytest

from optprofile.base.events import OptprofileWarning
from optprofile.files.case_file import case_source, load_case
from optprofile.files.case_text import case_text
from optprofile.files.examples import example_names, example_text
from optprofile.files.toml_text import comments
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case

CLEAN_CSV = Path(__file__).parents[1] / "data" / "profiles" / "clean.csv"
LARGE = load_case("large-32")
NAME = "Гірка Основа, південна"
TEXT = example_text("large-32").replace("Large hump, 32 tracks", NAME)
PROFILE = TEXT[TEXT.index("profile = [") : TEXT.index("[weather.favourable]")]
WEATHER = TEXT[TEXT.index("[weather.favourable]") : TEXT.index("[retarders.main]")]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1251"])
def test_notepad_encodings(encoding, tmp_path):
    path = tmp_path / "моя гірка.txt"
    path.write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    assert load_case(path) == LARGE.replace(name=NAME)


def test_a_western_code_page(tmp_path):
    name = "Ablaufberg Zürich, Brücke über Gleis für Güterzüge"
    (tmp_path / "a.toml").write_bytes(TEXT.replace(NAME, name).encode("cp1252"))
    with pytest.warns(OptprofileWarning, match="is read as cp1252"):
        assert load_case(tmp_path / "a.toml").name == name


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("height_m = 3,4", "Write decimals with a point"),
        ("height_m = 3.4 m", "without its unit"),
        ("height_m = free", "Put text in quotes"),
        ("height_m = “free”", "Use straight quotes"),
        ('profile = "C:\\data\\p.csv"', "use / in place of \\"),
        ("height_m = 3\nheight_m = 4", "is given twice"),
        ("[retarders.КЗ-5]", "Put a name in Cyrillic in quotes"),
        pytest.param("a = " + "[" * 5000, "absurd size", id="nesting"),
        pytest.param("a = " + "9" * 5000, "absurd size", id="digits"),
        pytest.param("#" * 5 * 1024 * 1024, "larger than the limit of 5 MB", id="size"),
    ],
)
def test_broken_toml_is_refused_with_the_cause(line, cause, tmp_path):
    (tmp_path / "a.toml").write_text(f"{line}\n{TEXT}", encoding="utf-8")
    with pytest.raises(InputError, match=r"a\.toml") as refused:
        load_case(tmp_path / "a.toml")
    assert cause in str(refused.value)


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        ("large32", "Did you mean 'large-32'?"),
        ("absent.toml", "there is no such file"),
        (CLEAN_CSV.parent, "it is a folder"),
        (CLEAN_CSV, "a table is not a whole case"),
        ("", "must be the name of a file"),
        (None, "must be the name of a file"),
        ("a\0.toml", "cannot be read"),
        pytest.param("a" * 5000 + ".toml", "cannot be read", id="long"),
    ],
)
def test_what_is_no_case_file(case, cause):
    with pytest.raises(InputError) as refused:
        load_case(case)
    assert cause in str(refused.value)


def test_faults_name_the_file_and_exit_with_2(cli, tmp_path):
    path = tmp_path / "a.toml"
    path.write_text(TEXT.replace("= 1.7", "= 6.1").replace("= 27", "= -27"), encoding="utf-8")
    ran = cli("check", path, "--json")
    assert (ran.code, ran.out) == (2, "")
    assert [line.split(" = ")[0] for line in ran.err.splitlines()] == [
        f"{path}: humping_speed_mps",
        f"{path}: profile[2].grade_permille",
    ]


def test_a_profile_named_in_the_case_is_written_out(tmp_path):
    (tmp_path / "дані").mkdir()
    table = Path(copy(CLEAN_CSV, tmp_path / "дані"))
    path = tmp_path / "a.toml"
    named = "profile = 'дані\\clean.csv'  # survey\n\n"
    path.write_text(TEXT.replace(PROFILE, named), encoding="utf-8")
    case = load_case(path)
    assert case.profile == LARGE.profile
    assert table in case_source(case).paths
    written = case_text(case, case_source(case).text)
    assert Case.from_data(tomllib.loads(written)) == case
    assert "# survey" in written


def test_the_flag_stands_in_for_a_missing_profile(tmp_path):
    for stand_in in ("", 'profile = "absent.csv"\n'):
        (tmp_path / "a.toml").write_text(TEXT.replace(PROFILE, stand_in), encoding="utf-8")
        assert load_case(tmp_path / "a.toml", profile=CLEAN_CSV).profile == LARGE.profile


def regraded(case):
    return case.replace(profile=[case.profile[0].replace(grade_permille=44.5), *case.profile[1:]])


PROFILE_TABLES = "".join(
    f'# element {k}\n[[profile]]\nkind = "{e.kind}"\nlength_m = {e.length_m}\n'
    f"grade_permille = {e.grade_permille:g}  # as built {k}\n\n"
    for k, e in enumerate(LARGE.profile)
)
DOTTED = "".join(
    f"weather.{name}.{key} = {value}  # {name} {key}\n"
    for name, weather in LARGE.weather.to_data().items()
    for key, value in weather.items()
)
LAYOUTS = {
    "inline": TEXT.replace("= 50 },", "= 50 },  # the head"),
    "windows": TEXT.replace("\n", "\r\n"),
    "tables": TEXT.replace(PROFILE, "") + "\n" + PROFILE_TABLES,
    "dotted": TEXT.replace(WEATHER, DOTTED),
    "split tables": TEXT.replace("[weather.adverse]", "[limits]\n# none\n[weather.adverse]"),
    "no format, no last line end": TEXT.replace("format = 1\n", "").rstrip() + " # end",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_only_the_changed_value_is_rewritten(layout):
    template = LAYOUTS[layout]
    case = Case.from_data(tomllib.loads(template))
    assert case_text(case, template) == template
    expected = template.replace("grade_permille = 50", "grade_permille = 44.5")
    assert case_text(regraded(case), template) == expected


CHANGES = {
    "fewer elements": {"profile": [*LARGE.profile[:6], LARGE.profile[7].replace(length_m=72)]},
    "new keys": {"height_m": "free", "tracks": 32, "limits": {"concave": True}, "economics": {}},
    "more routes": {"routes": [LARGE.routes[0], LARGE.routes[0].replace(name="b", curves=[])]},
    "other weather": {
        "weather": LARGE.weather.replace(adverse=LARGE.weather.adverse.replace(snow_npkn=None))
    },
    "awkward names": {
        "name": 'a "b" \\ # \x1b\x7f\r\n😀',
        "retarders": LARGE.retarders | {"КЗ.5 \x1b": LARGE.retarders["main"]},
    },
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_change_keeps_every_comment_and_the_line_ends(layout, change):
    template = LAYOUTS[layout]
    case = Case.from_data(tomllib.loads(template)).replace(**CHANGES[change])
    text = case_text(case, template)
    assert Case.from_data(tomllib.loads(text)) == case
    assert sorted(c for _, c in comments(text)) == sorted(c for _, c in comments(template))
    assert text.count("\r\n") == (text.count("\n") if layout == "windows" else 0)


@pytest.mark.parametrize("template", ["", "# kept\nnot toml ["])
@pytest.mark.parametrize("name", example_names())
def test_a_case_is_written_without_a_usable_template(name, template):
    case = load_case(name)
    text = case_text(case, template)
    assert tomllib.loads(text) == case.to_data()
    assert ("# kept" in text) == bool(template)
