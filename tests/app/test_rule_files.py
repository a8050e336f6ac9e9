"""A user's own rule set: written out, edited, read back, and saved with a case."""

import pytest
from openpyxl import Workbook, load_workbook

import optprofile
from optprofile import InputError, OptprofileWarning, convert, load_case
from optprofile.files.examples import example_text
from optprofile_models.hump.rule_set import RULE_SET_NAMES, RuleSet, bundled_rules, bundled_text

STEP = 'max_grade_step_permille = { value = 25, source = "Ohar"'


@pytest.mark.parametrize("name", RULE_SET_NAMES)
@pytest.mark.parametrize("suffix", [".toml", ".xlsx"])
def test_an_unchanged_file_is_the_bundled_set(name, suffix, cli, tmp_path):
    assert cli("rules", name, "--out", tmp_path / f"r{suffix}").code == 0
    read = load_case("large-32", rules=tmp_path / f"r{suffix}").rule_set
    assert read.model_dump() == bundled_rules(name).model_dump()
    assert "already exists" in cli("rules", name, "--out", tmp_path / f"r{suffix}").err


def test_the_command_lists_and_prints(cli):
    assert all(name in cli("rules").out for name in RULE_SET_NAMES)
    assert cli("rules", "ohar-2002").out == bundled_text("ohar-2002")
    rules = cli("rules", "customary-1520", "--json").json["sets"][0]["rules"]
    assert {rule["key"]: rule["value"] for rule in rules}["descent_power"] == 1.2
    assert "Did you mean 'ohar-2002'" in cli("roll", "large-32", "--rules", "ohar").err


def test_a_changed_value_loses_our_source_and_the_set_our_name(tmp_path):
    text = bundled_text("ohar-2002").replace(STEP, STEP.replace("25", "20"))
    text = text.replace('12.4, source = "Ohar"', '13, source = "Ohar"')
    text = text.replace('22.4, source = "Ohar"', '20, source = "Our norm"')
    (tmp_path / "r.toml").write_text(text, "utf-8")
    with pytest.warns(OptprofileWarning, match="VZPG-5, max_grade_step_permille"):
        case = load_case("large-32", rules=tmp_path / "r.toml")
    rules = case.rule_set
    assert (rules.name, rules.note) == ("ohar-2002 (changed)", None)
    assert (case.limits.max_grade_step_permille, rules.max_grade_step_permille.source) == (
        20,
        "assumed",
    )
    sources = [rule.source for rule in rules.second_brake_of_three_by_type.values()]
    assert sources == ["assumed", "Our norm", "Ohar", "Ohar"]
    assert RuleSet.from_data(rules.to_data()) == rules


@pytest.mark.parametrize("saved", ["case.toml", "case.xlsx"])
def test_a_saved_case_carries_its_rules(saved, tmp_path):
    (tmp_path / "my.toml").write_text(
        'min_speed_mps = { value = 0.7, source = "=ДБН", clause = "5.1" }\n'
        "[second_brake_of_three_by_type]\n",
        "utf-8",
    )
    (tmp_path / "a.toml").write_text('rules = "my.toml"\n' + example_text("large-32"), "utf-8")
    with pytest.warns(OptprofileWarning, match="my.toml: .* left out come from ohar"):
        case = load_case(tmp_path / "a.toml")
    with pytest.raises(InputError, match="is an input"):
        convert(case, tmp_path / "my.toml", overwrite=True)
    convert(case, tmp_path / "elsewhere" / saved)
    (tmp_path / "my.toml").unlink()
    again = load_case(tmp_path / "elsewhere" / saved)
    assert again.rule_set.model_dump() == case.rule_set.model_dump()
    assert (again.rule_set.name, again.limits.min_speed_mps) == ("my", 0.7)
    assert again.rule_set.second_brake_of_three_by_type == {}


def test_every_fault_of_a_file_at_once(cli, tmp_path):
    text = 'based_on = "ohar"\nconcav = true\nspeed_min_permille = 60\nmin_speed_mps = "1"\n'
    (tmp_path / "r.toml").write_text(text)
    ran = cli("roll", "large-32", "--rules", tmp_path / "r.toml")
    fields = [line.split("r.toml: ")[1].split()[0] for line in ran.err.splitlines()]
    assert ran.code == 2
    assert sorted(fields) == ["based_on", "concav", "min_speed_mps.value", "speed_min_permille"]


def test_a_workbooks_faults_name_their_cells(tmp_path):
    path = optprofile.rules("ohar-2002", out=tmp_path / "r.xlsx").written
    book = load_workbook(path)
    book["rules"]["C5"], book["rules"]["C6"], book["rules"]["C8"] = "steep", "33,3", 70
    book.save(path)
    with pytest.raises(InputError) as refused:
        load_case("large-32", rules=path)
    first, second = str(refused.value).splitlines()
    assert first.endswith("'steep' is not a number [sheet 'rules', cell C5]")
    assert "speed_min_permille = 70: conflicts" in second
    assert second.endswith("cell C8]")


def values(rules):
    return {key: rule.value for key, _meaning, rule in rules.each_rule()}


@pytest.mark.parametrize("suffix", [".toml", ".xlsx"])
@pytest.mark.parametrize(
    ("own", "changed"),
    [
        ('"customary-1520"', {}),
        ('{ name = "Ours", based_on = "customary-1520", max_shift_m = 7 }', {"max_shift_m": 7}),
        ('"ours.toml"', {"max_shift_m": 7}),
    ],
)
def test_rules_left_out_come_from_the_set_that_the_case_names(own, changed, suffix, tmp_path):
    (tmp_path / "ours.toml").write_text('based_on = "customary-1520"\nmax_shift_m = 7\n')
    (tmp_path / "a.toml").write_text(f"rules = {own}\n" + example_text("large-32"), "utf-8")
    (tmp_path / "one.toml").write_text("first_element_max_permille = 45\n")
    book = Workbook()
    for row in (("key", "value"), ("first_element_max_permille", 45)):
        book.active.append(row)
    book.save(tmp_path / "one.xlsx")
    case = load_case(tmp_path / "a.toml", rules=tmp_path / f"one{suffix}")
    wanted = values(bundled_rules("customary-1520")) | changed | {"first_element_max_permille": 45}
    assert values(case.rule_set) == wanted
    convert(case, tmp_path / "saved.xlsx")
    assert values(load_case(tmp_path / "saved.xlsx").rule_set) == wanted


@pytest.mark.parametrize("key", ["based_on", "name"])
def test_a_files_own_base_comes_before_the_cases(key, tmp_path):
    (tmp_path / "a.toml").write_text(
        'rules = "customary-1520"\n' + example_text("large-32"), "utf-8"
    )
    (tmp_path / "r.toml").write_text(f'{key} = "ohar-2002"\n')
    case = load_case(tmp_path / "a.toml", rules=tmp_path / "r.toml")
    assert values(case.rule_set) == values(bundled_rules("ohar-2002"))
