"""Errors and field descriptions in Ukrainian."""

import ast
import pickle
import re

import pytest

import optprofile
from error_templates import TAKERS, dead, findings, in_source, lacking
from optprofile.base.error_words import templates, translated
from optprofile.base.language import speaking
from optprofile.base.running import Workers, run_variants
from optprofile.web import opening
from optprofile.web.opening import Upload
from optprofile_models.errors import CaseError, Fault, Message

CASE = optprofile.load_case("small-12")
TEXT = optprofile.example_text("small-12")


def test_every_error_and_description_has_its_translation():
    assert not lacking(), "Add what `python tests/error_templates.py` prints to a template file."


def test_no_translation_is_dead():
    assert not dead()


def test_no_message_is_put_together_as_an_f_string():
    assert not in_source()[1]


@pytest.mark.parametrize(
    "code", ['InputError(f"No {x}.")', 'Fault("k", f"is {x}")', "f'{Message(a)}.'"]
)
def test_an_f_string_would_be_found(code):
    assert "loose" in dict(findings(ast.parse(code), TAKERS, is_reader=False))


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


def said(action):
    """As the error would be told after it has come from another process."""
    with pytest.raises(optprofile.InputError) as refused:
        action()
    with speaking("uk"):
        return translated(str(pickle.loads(pickle.dumps(refused.value))))


def test_numbers_get_commas():
    assert "не менше за 0,1 і не більше за" in said(lambda: CASE.replace(humping_speed_mps=0))


@pytest.mark.parametrize("name", ["the curves", "route", "1.5", "{0}"])
def test_a_name_stays_though_it_reads_like_one_of_our_phrases(name):
    assert said(lambda: CASE.route(name)).startswith(f"Не знайдено: маршрут '{name}'.")
    with speaking("uk"):
        error = CaseError([Fault(name, "is missing", name)], name)
        assert translated(str(error)) == f"{name}: {name} = {name}: не задано"


def test_a_failed_variant_keeps_its_template():
    with pytest.warns(optprofile.OptprofileWarning):
        done = run_variants(CASE.route, {"one": ("none",)}, "", Workers(1))
    error = pickle.loads(pickle.dumps(done["one"])).error
    assert isinstance(error, Message)
    with speaking("uk"):
        assert translated(error).startswith("Не знайдено: маршрут 'none'.")
