"""A field of a panel, which shows its own refusal."""

from collections.abc import Callable

from nicegui import ui

from optprofile.web.page_speech import refusal_text
from optprofile.web.tab import Voice
from optprofile_models.errors import InputError


def field(
    voice: Voice, label: str, value: str, take: Callable[[str], object], *, name: str
) -> ui.input:
    """`take` gets the text when the field is left. An `InputError` from it stands under it."""
    made = ui.input(label, value=value).props("dense outlined stack-label no-error-icon")
    made.props["name"] = name

    def commit() -> None:
        why = None
        try:
            take((made.value or "").strip())
        except InputError as error:
            why = refusal_text(error)
        # Any update of the field would also send its text back, over what is typed next.
        if why != made.error:
            made.error = why

    return made.on("change", voice.act(commit))
