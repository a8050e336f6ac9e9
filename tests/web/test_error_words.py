"""Errors and field descriptions in Ukrainian."""

import re

import pytest

import optprofile
from error_templates import lacking
from optprofile.base.error_words import templates, translated
from optprofile.base.language import speaking
from optprofile.web import opening
from optprofile.web.opening import Upload

CASE = optprofile.load_case("small-12")
TEXT = optprofile.example_text("small-12")


def test_every_error_and_description_has_its_translation():
    assert not lacking(), "Add what `python tests/error_templates.py` prints to errors.po."


def test_translations_keep_their_values():
    for english, own in templates("uk").items():
        assert set(re.findall(r"{(\d+)", own)) == set(re.findall(r"{(\d+)", english)), english


def refusal(name, content):
    upload = Upload(name, content.encode())
    with speaking("uk"):
        with pytest.raises(optprofile.InputError) as refused:  # noqa: PT012
            if upload.kind == "case":
                opening.uploaded_case(upload)
            opening.with_files(CASE, profile=upload)
        return translated(str(refused.value))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("= 1.2", "= 6.1"),
        ("= 1.2", "= 1,2"),
        ("tracks = 12", "trakcs = 12"),
        ("length_m = 26", "length_m = -1"),
        ("length_m = 50", "length_m = 5"),
        ("temperature_c = 25", ""),
        ('retarder = "main"', 'retarder = "KZ5X"'),
        ("start_m = 176", "start_m = 60"),
        ("turn_deg = 3 ", 'turn_deg = "x" '),
        (TEXT, ""),
    ],
)
def test_no_english_sentence_is_left_of_a_faulty_case(old, new):
    said = refusal("гірка.toml", TEXT.replace(old, new))
    assert said.startswith("гірка.toml: ")
    # Keys and quoted values stay. Two English words in a row are a piece of a sentence.
    assert not re.search(r"\b[a-z]+ [a-z]+\b", re.sub("`.*?`", "", said)), said


@pytest.mark.parametrize(
    "table",
    [
        "а;б\n1;2",
        "Довжина;Ухил\n26;сорок\n;3",
        "Довжина;Ухил\n26;42\n24;180",
        "Довжина;Ухил;Позначка\n;;0\n26;42;-3\n300;1;-3,3",
    ],
)
def test_no_english_sentence_is_left_of_a_faulty_table(table):
    said = refusal("профіль.csv", table)
    assert not re.search(r"\b[a-z]+ [a-z]+\b", said), said


def test_numbers_get_commas_and_names_stay():
    with speaking("uk"):
        said = translated("There is no route 'the curves'. Did you mean '1.5'?")
        assert said == "Не знайдено: маршрут 'the curves'. Можливо, '1.5'?"
        assert "0,1" in translated("must be at least 0.1 and at most 4 (the wind speed)")
        assert translated("routes: is missing") == "routes: не задано"
