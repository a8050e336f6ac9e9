"""A brake position that is clicked or dragged on the plan."""

from nicegui import ui
from nicegui.events import GenericEventArguments

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.output.summaries.plan_rules import track_names
from optprofile.web import positions
from optprofile.web.page_speech import problem_text, refusal_text
from optprofile.web.parts import box, button, text
from optprofile.web.positions import Place
from optprofile.web.tab import Tab
from optprofile.web.typing_numbers import typed_number
from optprofile_models.errors import CaseError, InputError
from optprofile_models.hump.case import Case
from optprofile_models.hump.retarders import CATALOGUE
from optprofile_models.hump.tree.throat import track_of_route


def listen(tab: Tab) -> None:
    with ui.dialog() as dialog:
        card = ui.card().classes("position-card")

    def clicked(event: GenericEventArguments) -> None:
        with card.clear():
            _form(tab, dialog, event.args["route"], event.args["index"])
        dialog.open()

    def dragged(event: GenericEventArguments) -> None:
        asked, case = event.args, tab.desk.case
        place = positions.place_of(case, asked["route"], asked["index"])
        try:
            _edit(tab, positions.alike(case, place) if asked["all"] else [place], asked["along"])
        finally:
            tab.call("positionMoved")

    ui.on("position", tab.act(clicked))
    ui.on("positionDrag", tab.act(dragged))


def _edit(tab: Tab, places: list[Place], along_m: float, **values: object) -> None:
    try:
        case, notes = positions.changed(tab.desk.case, places, along_m, **values)
    except CaseError as error:
        # Every track may have the same fault.
        why = problem_text(error.faults[0])
        raise InputError(_("The position cannot be changed so: {why}").format(why=why)) from None
    tab.edit(case)
    for note in notes:
        tab.warn(note)


def _form(tab: Tab, dialog: ui.dialog, route: str, index: int) -> None:
    case = tab.desk.case
    place = positions.place_of(case, route, index)
    every, brake = positions.alike(case, place), positions.brakes_on(case, case.route(route))[index]
    own_type, start_text = (
        case.retarder_type(brake.retarder).name,
        number(brake.start_m, 2, trim=True),
    )
    tracks = track_of_route(case)
    names = track_names(list(dict.fromkeys(tracks[name] for name in place.routes)))

    def apply() -> None:
        try:
            if tab.desk.case is not case:
                raise InputError(_("The case has changed meanwhile. Click the position again."))
            # The start is shown rounded, and must not move unless it is typed.
            is_moved = start.value != start_text
            along_m = typed_number(start.value) - brake.start_m if is_moved else 0.0
            if not (many := typed_number(count.value)).is_integer():
                raise InputError(_("Give the number of retarders as a whole number."))
            places = every if scope.value == "all" else [place]
            _edit(tab, places, along_m, retarder=kind.value, count=int(many))
        except InputError as error:
            fault.text = refusal_text(error)
        else:
            dialog.close()

    text(words.capitalised(words.position_name(brake.position)), "heading")
    types = _type_titles(case, own_type)
    kind = ui.select(types, value=own_type, label=_("Type")).props("dense outlined")
    with box("line"):
        count = ui.input(_("Retarders"), value=str(brake.count)).props("name=count")
        start = ui.input(_("Starts at, m"), value=start_text).props("name=start")
    for each in (count, start):
        each.props("dense outlined").on("keydown.enter", tab.act(apply))
    scopes = {"one": _("Only here: {tracks}").format(tracks=names), "all": _("On every track")}
    scope = ui.radio(scopes, value="one").props("dense")
    scope.visible = len(every) > 1
    fault = text("", "fault")
    with box("line"):
        button(_("Apply"), tab.act(apply), main=True)
        button(_("Cancel"), dialog.close)


def _type_titles(case: Case, own: str) -> dict[str, str]:
    title = _("{name}: takes {power}, {length} long")
    return {
        kind.name: title.format(
            name=words.retarder_name(kind.name),
            power=words.amount(kind.power_m, "m", 2),
            length=words.amount(kind.length_m, "m", 2),
        )
        for kind in map(case.retarder_type, (*CATALOGUE, *case.retarders, own))
    }
