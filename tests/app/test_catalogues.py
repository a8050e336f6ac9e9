"""The Ukrainian catalogue against the messages in the source."""

from importlib.resources import files
from string import Formatter

from babel.messages.extract import extract_from_dir

from optprofile.base.language import catalogues

PACKAGE = files("optprofile")


def source_messages():
    return {message: file for file, _, message, _, _ in extract_from_dir(str(PACKAGE))}


def catalogue_entries():
    return [
        entry
        for catalogue in catalogues("uk")
        for entry in catalogue
        if entry.id and not entry.context
    ]


def fields(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_every_message_is_translated():
    translated = {entry.id for entry in catalogue_entries() if entry.string and all(entry.string)}
    lacking = [f"{file}: {m!r}" for m, file in source_messages().items() if m not in translated]
    assert not lacking, "\n".join(lacking)


def test_no_translation_is_left_over():
    assert {entry.id for entry in catalogue_entries()} - set(source_messages()) == set()


def test_translations_keep_their_fields():
    for entry in catalogue_entries():
        source = entry.id[-1] if entry.pluralizable else entry.id
        for text in entry.string if entry.pluralizable else [entry.string]:
            assert fields(text) == fields(source), source
