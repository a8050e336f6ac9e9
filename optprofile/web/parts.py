"""The page's own components, and the few widgets that every panel uses."""

from base64 import b64encode
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from nicegui import ui

from optprofile.output.document import Block, Bullets, Heading, Table, Text, printable
from optprofile.web.page_speech import for_page


class Part(ui.element, component="part.js", esm={"workbench": "static"}):
    """A component of static/index.js. They all follow one store, which one message updates."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.props["part"] = name


def box(classes: str = "", tag: str = "div") -> ui.element:
    return ui.element(tag).classes(classes)


def text(words: str, classes: str = "") -> ui.label:
    return ui.label(printable(words)).classes(classes)


def button(
    label: str, on_click: Callable[..., Any] | None, icon: str | None = None, *, main: bool = False
) -> ui.button:
    look = "unelevated" if main else "flat"
    return ui.button(label, on_click=on_click, icon=icon).props(f"{look} no-caps no-wrap")


def icon_button(icon: str, hint: str, on_click: Callable[..., Any] | None) -> ui.button:
    made = ui.button(on_click=on_click, icon=icon).props("flat round dense")
    made.props.update({"aria-label": hint, "title": hint})
    return made


def png_address(png: bytes) -> str:
    return f"data:image/png;base64,{b64encode(png).decode()}"


def chooser(titles: Mapping[str, str], chosen: str, look: str = "vertical") -> ui.tabs:
    with ui.tabs().props(f"{look} no-caps dense") as made:
        for key, title in titles.items():
            ui.tab(key, title)
    made.value = chosen
    return made


def show_blocks(blocks: Iterable[Block]) -> None:
    """A summary, as the terminal and the report show it."""
    for block in blocks:
        match block:
            case Heading():
                text(block.text, "heading")
            case Text():
                text(for_page(block.text), f"said {block.tone}")
            case Bullets():
                text(block.title, f"caption {block.tone}")
                with box("bullets", "ul"):
                    for item in block.items:
                        with box(tag="li"):
                            text(for_page(item))
            case Table():
                _show_table(block)


def _show_table(table: Table) -> None:
    text(table.title, "caption")
    columns = [
        {
            "name": str(k),
            "field": str(k),
            "label": printable(column.title),
            "align": "left" if column.decimals is None else "right",
        }
        for k, column in enumerate(table.columns)
    ]
    rows = [
        {str(k): printable(table.columns[k].shown(value)) for k, value in enumerate(row)}
        | {"id": str(number), "tone": table.tones[number] if table.tones else "plain"}
        for number, row in enumerate(table.rows)
    ]
    shown = ui.table(columns=columns, rows=rows).props("dense flat bordered wrap-cells")
    shown.props[":table-row-class-fn"] = "row => row.tone"
    if table.note:
        text(for_page(table.note), "said note")
