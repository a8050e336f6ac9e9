"""Every key of the case in a form that is made from its schema."""

from collections.abc import Callable
from copy import deepcopy
from functools import partial
from typing import Any

from nicegui import ui
from pydantic.fields import FieldInfo

from optprofile.base.language import _
from optprofile.files.changes import Data
from optprofile.output.report.sources import source_name
from optprofile.web.choices import NAMED_CHOICES, OWN_LABELS, choice_name
from optprofile.web.page_speech import TOP, about, fault_text, label_of, problem_text
from optprofile.web.parts import box, button, chooser, icon_button, text
from optprofile.web.schema import (
    Path,
    Shape,
    as_typed,
    differing,
    from_typed,
    path_of,
    shape_of,
    unit_of,
    value_at,
    with_value,
)
from optprofile.web.tab import Tab
from optprofile_models.hump.case import Case
from optprofile_models.hump.field_faults import field_path
from optprofile_models.hump.fields import Section, source_of
from optprofile_models.hump.laws import LAWS
from optprofile_models.hump.retarders import CATALOGUE
from optprofile_models.hump.rule_set import RuleSet

_SUGGESTED = {"height_m": ("free",), "retarder": tuple(CATALOGUE)}
_FAULTS_SHOWN = 8


def build(tab: Tab) -> Callable[[], None]:
    return _Form(tab).refresh


def _shared_parts(one: Path, other: Path) -> int:
    return max(k for k in range(len(one) + 1) if one[:k] == other[:k])


class _Form:
    """What is typed becomes an edit as soon as the whole case is valid. Until then it is kept."""

    def __init__(self, tab: Tab) -> None:
        self._tab, self._draft = tab, tab.desk.draft
        self._part, self._opened = TOP, set[Path]()
        self._built_for: Data | None = None
        self._is_writing = False
        self._fault_lines: dict[str, ui.label] = {}
        self._menu = box("menu", "nav")
        with box("paper"):
            without = _("These are the values without the proposal. An edit discards it.")
            self._caution = text(without, "said warning")
            # Below the fields, which must not move under the mouse as faults come and go.
            self._room, self._banner = box("form"), box("faults")

    @property
    def _data(self) -> Data:
        return self._draft.written

    def refresh(self) -> None:
        desk = self._tab.desk
        self._caution.visible = desk.proposal is not None
        if desk.seeks_fault and desk.faults:
            # Where the user has typed, since the field at fault may follow from that.
            path, typed = path_of(desk.faults[0].field, self._data), self._waiting()
            path = max(typed, key=partial(_shared_parts, path), default=path)
            self._part, self._built_for = str(path[0]) if path else TOP, None
            self._opened |= {path[:k] for k in range(1, len(path) + 1)}
        desk.seeks_fault = False
        # The form's own edits leave its fields alone, since the next is being typed in.
        if self._built_for != self._data and not self._is_writing:
            self._build()
        self._built_for = self._data
        self._show_faults()

    def _set(self, path: Path, value: Any, *, rebuild: bool = False) -> None:
        if value is None and value_at(self._data, path) is None:
            return
        self._is_writing = not rebuild
        try:
            self._tab.write(with_value(self._data, path, value))
        finally:
            self._is_writing = False

    def _turn_to(self, part: str) -> None:
        self._part = part
        self._build()

    def _build(self) -> None:
        data, fields = self._data, Case.model_fields
        nested = [k for k, f in fields.items() if shape_of(f.annotation, data.get(k)).is_nested]
        self._part = self._part if self._part in nested else TOP
        with self._menu.clear():
            tabs = chooser({key: label_of(key) for key in (TOP, *nested)}, self._part)
        tabs.on_value_change(self._tab.act(lambda: self._turn_to(str(tabs.value))))
        self._fault_lines = {}
        with self._room.clear():
            text(label_of(self._part), "heading")
            if self._part == TOP:
                for key in (key for key in fields if key not in (*nested, "format")):
                    self._key(Case, key, ())
            else:
                field, path = fields[self._part], (self._part,)
                text(about(field), "note")
                self._nested(shape_of(field.annotation, data.get(self._part)), path, field)
        self._show_faults()

    def _show_faults(self) -> None:
        """Each beside its field, or the nearest table that is open, and all of them in a list."""
        faults = self._tab.desk.faults
        beside: dict[str, list[str]] = {}
        for fault in faults:
            key = fault.field
            while key and key not in self._fault_lines:
                key = key[: max(key.rfind("."), key.rfind("["), 0)]
            said = problem_text(fault) if key == fault.field else fault_text(fault)
            beside.setdefault(key, []).append(said)
        # A value is often refused for the sake of another field, which may not be in sight.
        for key in map(field_path, self._waiting() if faults else ()):
            if key not in beside:
                beside[key] = [_("Not applied: {why}").format(why=fault_text(faults[0]))]
        for key, line in self._fault_lines.items():
            line.text = " ".join(beside.get(key, ())[:_FAULTS_SHOWN])
        with self._banner.clear():
            for fault in faults[:_FAULTS_SHOWN]:
                text(fault_text(fault), "listed")

    def _waiting(self) -> list[Path]:
        return list(differing(self._draft.data, self._data))

    def _fault_line(self, path: Path) -> None:
        self._fault_lines[field_path(path)] = text("", "fault")

    def _key(self, section: type[Section], key: str, within: Path) -> None:
        field, path = section.model_fields[key], (*within, key)
        shape = shape_of(field.annotation, value_at(self._data, path))
        if shape.is_nested:
            self._fold(about(field), "", path, partial(self._nested, shape, path, field))
        else:
            self._scalar(
                about(field), shape, path, self._source(section, path), field.is_required()
            )

    def _source(self, section: type[Section], path: Path) -> str | None:
        """Of the default that holds in this case: its rules and its law replace some."""
        case, key = self._tab.desk.case, str(path[-1])
        if path[0] == "limits" and key in RuleSet.model_fields:
            return case.rule_set.rule(key).source
        if path[0] == "coefficients" and key in LAWS[case.resistance_law].coefficients:
            return LAWS[case.resistance_law].source
        return source_of(section, key)

    def _fold(self, title: str, remark: str, path: Path, fill: Callable[[], None]) -> None:
        """Its fields are made when it is opened, as a plan has thousands."""
        fold = ui.expansion(title, caption=remark, value=path in self._opened).props("dense")
        fold.props["data-fold"] = field_path(path)
        self._fault_line(path)

        def toggle() -> None:
            self._opened = self._opened | {path} if fold.value else self._opened - {path}
            if fold.value and not fold.default_slot.children:
                with fold:
                    fill()
                self._show_faults()

        fold.on_value_change(self._tab.act(toggle))
        if fold.value:
            with fold:
                fill()

    def _nested(self, shape: Shape, path: Path, field: FieldInfo | None = None) -> None:
        value = value_at(self._data, path)
        change = partial(self._set, rebuild=True)
        is_optional = field is not None and field.default is None
        if len(path) == 1:
            self._fault_line(path)
        if shape.section and is_optional and value is None:
            button(_("Add"), self._tab.act(partial(change, path, {})), "add")
        elif shape.section:
            for key in shape.section.model_fields:
                self._key(shape.section, key, path)
            if is_optional or field is None:
                button(_("Remove"), self._tab.act(partial(change, path, None)), "delete_outline")
        elif shape.item and shape.kind == "list":
            self._list(shape.item, path, value)
        elif shape.item:
            self._named(shape.item, path, value or {})

    def _list(self, item: Shape, path: Path, rows: list[Data] | None) -> None:
        usual = value_at(self._tab.desk.case, path) or ()
        if rows is None and usual and path != ("routes",):
            own = [row.to_data() for row in usual]
            take = self._tab.act(partial(self._set, path, own, rebuild=True))
            button(_("Edit the default values"), take, "edit")
            return
        for index, row in enumerate(rows or ()):
            told = (
                f"{as_typed(v)} {unit_of(k)}" for k, v in row.items() if type(v) in (int, float)
            )
            title = row.get("name") or row.get("kind") or row.get("position") or ""
            if title and "name" not in row:
                title = choice_name("kind" if "kind" in row else "position", title)
            fill = partial(self._nested, item, (*path, index))
            remark = "; ".join(map(str.strip, told))
            self._fold(f"{index + 1}. {title}", remark, (*path, index), fill)

        def add() -> None:
            now = value_at(self._data, path) or []
            self._opened.add((*path, len(now)))
            self._set(path, [*now, deepcopy(now[-1]) if now else {}], rebuild=True)

        button(_("Add"), self._tab.act(add), "add")

    def _named(self, item: Shape, path: Path, entries: Data) -> None:
        for name in entries:
            if item.is_nested:
                self._fold(name, "", (*path, name), partial(self._nested, item, (*path, name)))
            else:
                self._scalar(name, item, (*path, name), None, is_required=False)

        def add() -> None:
            if (name := (typed.value or "").strip()) and name not in entries:
                self._opened.add((*path, name))
                self._set((*path, name), {} if item.is_nested else "", rebuild=True)

        with box("line"):
            typed = ui.input(_("Name")).props("dense outlined maxlength=100")
            icon_button("add", _("Add"), self._tab.act(add))

    def _scalar(
        self, label: str, shape: Shape, path: Path, source: str | None, is_required: bool
    ) -> None:
        key, value = str(path[-1]), value_at(self._data, path)
        label = _(OWN_LABELS[key]) if key in OWN_LABELS else label
        case = self._tab.desk.case
        name, listed = partial(choice_name, key), shape.choices or NAMED_CHOICES.get(key, ())
        default_value = value_at(case, path) if value is None else None
        usual = name(default_value) if listed and default_value else as_typed(default_value)
        if key == "basic_resistance_npkn" and (law := LAWS[case.resistance_law]).basic:
            # This law has a formula in place of the usual number.
            usual, source = "", law.source
        with box("field"):
            text(label).props["title"] = key
            if listed or shape.kind == "flag":
                choices: dict[Any, str] = {c: name(c) for c in listed or (True, False)}
                chosen = ui.select(
                    choices, value=value if value in choices else None, clearable=not is_required
                )
                chosen.on_value_change(self._tab.act(lambda: self._set(path, chosen.value)))
                widget: ui.element = chosen
            else:
                suggested = [as_typed(each) for each in _SUGGESTED.get(key, ())]
                typed = ui.input(value=as_typed(value), placeholder=usual, autocomplete=suggested)
                typed.props["suffix"] = unit_of(key) if shape.kind != "text" else ""
                commit = self._tab.act(
                    lambda: self._set(path, from_typed(typed.value or "", shape))
                )
                widget = typed.on("change", commit)
            widget.props("dense outlined").props.update(
                {"aria-label": label, "name": field_path(path)}
            )
            default = _("default: {value}").format(value=usual) if usual else ""
            origin = _("source of the default: {source}").format(source=source_name(source or ""))
            text("; ".join(filter(None, (default, source and origin))), "note")
            self._fault_line(path)
