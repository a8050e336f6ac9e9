"""`--out` and the summary, as a user runs them."""

import json
import subprocess
import sys
from io import StringIO

import pytest
from rich.console import Console

from optprofile import example_text
from optprofile.base.language import speaking
from optprofile.base.words import weather_name
from optprofile.output.commands import COMMANDS
from optprofile.output.document import Table
from optprofile.output.summaries.design import outcome, summary
from optprofile.output.terminal import show
from output_cases import solved


def case_file(tmp_path, text):
    path = tmp_path / "hump.toml"
    path.write_text(text, encoding="utf-8")
    return path


def test_out_holds_every_file_in_the_language_asked(cli, tmp_path):
    out = tmp_path / "звіт"
    ran = cli("check", "small-12", "--out", out, "--lang", "uk")
    assert ran.code == 0
    assert {path.name for path in out.glob("[!.]*")} == set(COMMANDS["optimize"].files)
    assert (out / "profile.png").read_bytes().startswith(b"\x89PNG")
    for name in ("report.html", "profile.dxf", "profile.xml"):
        assert "Перевірку пройдено" in (out / name).read_text(encoding="utf-8")
    assert json.loads((out / "result.json").read_bytes())["status"] == "pass"


def test_check_gives_the_curves_and_warns_of_overlaps(cli, tmp_path):
    assert "overlap" not in cli("check", "large-32").out
    wide = case_file(tmp_path, example_text("large-32") + "[vertical_curves]\nradius_m = 1500\n")
    ran = cli("check", wide, "--verbose")
    # 1500 · (50 − 27) / 2000 = 17.25 m, and the next curve reaches from 41.5 to 62.5 m.
    assert ran.code == 0
    assert "17.25" in ran.out
    assert "curve 2 at 30 m overlaps curve 3 by 5.75 m" in ran.out
    assert "curve 3 at 52 m overlaps retarder 1 of the first position by 8.5 m" in ran.out
    assert cli("check", wide, "--json").json["vertical_curves"][1]["overlaps"][0]["number"] == 3


def test_a_name_cannot_steer_the_terminal(cli, tmp_path):
    text = example_text("small-12").replace('"hard"', r'"[red]\u001b[2J\u0007"')
    out = cli("check", case_file(tmp_path, text)).out
    assert "[red]" in out
    assert not {"\x1b", "\x07"} & set(out)


@pytest.mark.parametrize("width", [40, 80])
def test_a_narrow_terminal_cuts_no_number_short(width):
    result, stream = solved("check"), StringIO()
    with speaking("uk"):
        blocks = summary(result)
        show(Console(file=stream, width=width), blocks)
        for table in (block for block in blocks if isinstance(block, Table)):
            last = [table.columns[-1].shown(row[-1]) for row in table.rows]
            assert all(f"{cell}\n" in stream.getvalue() for cell in last)
    rules = [line for line in stream.getvalue().splitlines() if line.startswith("─")]
    assert max(map(len, rules)) <= 80


def test_a_broken_rule_is_not_blamed_on_braking(cli, tmp_path):
    text = example_text("large-32") + "[limits]\nmax_grade_step_permille = 20\n"
    ran = cli("check", case_file(tmp_path, text))
    assert ran.code == 1
    assert "Fail: the design misses 1 constraint." in ran.out


def test_skates_are_not_counted_as_retarders():
    assert outcome(solved("skate")).text.endswith("0 retarders a track beside the skates.")


def test_a_wind_of_the_rose_is_translated():
    with speaking("uk"):
        names = [weather_name(name) for name in solved("robust").case.all_weathers()]
    assert names[2:4] == ["gale", "сприятливі умови, вітер 3,5 м/с з напрямку 90°"]


def test_a_run_without_files_loads_no_drawing_library():
    code = "import sys, optprofile.cli.main as m; m.run(['check', 'small-12']); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "ezdxf", "jinja2", "openpyxl"} & set(loaded)
