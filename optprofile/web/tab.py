"""One browser tab at its desk: what it says, how it edits, and how it keeps the verdict current."""

import asyncio
import inspect
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from nicegui import Client, background_tasks, json, ui

from optprofile.base import events
from optprofile.base.language import _, speaking
from optprofile.design.result import Result
from optprofile.output.document import printable
from optprofile.output.levels import break_levels_m, on_one_datum
from optprofile.web import tasks
from optprofile.web.drafts import changes
from optprofile.web.edits import seen_from
from optprofile.web.error_words import error_text, translated
from optprofile.web.office import Desk, Office
from optprofile.web.opening import RefusedFileError
from optprofile.web.parts import png_address
from optprofile.web.plan_scene import plan_scene
from optprofile.web.scene import Json, scene
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import drops_m

_LINES_SHOWN = 20


class Voice(events.Listener):
    """A page's language and messages. The start page has no more than this."""

    def __init__(self, office: Office, client: Client, lang: str) -> None:
        self.office, self.client, self.lang = office, client, lang
        self._loop = asyncio.get_running_loop()

    def act(self, handler: Callable[..., Any]) -> Callable[..., Awaitable[None]]:
        """The handler of an event, speaking this page's language, with its errors shown."""
        takes_event = any(
            p.default is p.empty for p in inspect.signature(handler).parameters.values()
        )

        async def acting(event: Any) -> None:
            with self.attending():
                done = handler(event) if takes_event else handler()
                if inspect.iscoroutine(done):
                    await done

        return acting

    @contextmanager
    def attending(self) -> Iterator[None]:
        with speaking(self.lang), events.listening(self):
            try:
                yield
            except Exception as error:
                png = error.png if isinstance(error, RefusedFileError) else None
                self.say(error_text(error), "bad", png)

    def warn(self, message: str) -> None:
        # A check warns from its own thread.
        self._loop.call_soon_threadsafe(self.say, translated(message), "warning")

    def say(self, text: str, tone: str = "good", png: bytes | None = None) -> None:
        lines = [printable(line) for line in text.split("\n")]
        shown = lines[:_LINES_SHOWN] + ["…"] * (len(lines) > _LINES_SHOWN)
        self.call("say", "\n".join(shown), tone, png and png_address(png))

    def call(self, name: str, *arguments: Any) -> None:
        """A function of static/store.js."""
        self.client.run_javascript(f"workbench.{name}(...{json.dumps(arguments)})")

    def go(self, desk: Desk) -> None:
        """Turn to other work. This draft stays in the recent work."""
        with self.client:
            ui.navigate.to(f"/?draft={desk.draft.id}&lang={self.lang}")


class Tab(Voice):
    """`watchers` are called when the desk has changed. `dragged` is not yet an edit."""

    def __init__(self, office: Office, client: Client, lang: str, desk: Desk) -> None:
        super().__init__(office, client, lang)
        self.desk = desk
        self.watchers: list[Callable[[], None]] = []
        self.dragged: Case | None = None
        self.heard = 0
        self._checked: Result | None = None
        self._plan_shown: tuple[object, ...] = ()
        self._is_stale = self._is_drawing = False

    def edit(self, case: Case) -> None:
        data = case.to_data()
        if changes(self.desk.draft.data, data):
            self.desk.draft.edit(data)
            self._turn_to(case)

    def step(self, *, back: bool) -> None:
        if self.desk.proposal:
            self.desk.proposal = None
            self.changed()
        else:
            self.desk.draft.step(back=back)
            self._turn_to(Case.from_data(self.desk.draft.data))

    def _turn_to(self, case: Case) -> None:
        desk = self.desk
        desk.case, desk.proposal = case, None
        self.call("wait")
        if desk.job and desk.job.ends_on_edit:
            desk.job.task.cancel()
            self.warn(_("The optimisation was cancelled, because the case has changed."))
        self.keep()

    def keep(self) -> None:
        try:
            self.office.keep(self.desk)
        finally:
            self.changed()

    def changed(self) -> None:
        self.redraw()
        with speaking(self.lang):
            for watcher in self.watchers:
                watcher()

    def redraw(self) -> None:
        """One loop draws the newest state, so answers come in order and none piles up."""
        self._is_stale = True
        if not self._is_drawing:
            self._is_drawing = True
            background_tasks.create(self._draw())

    async def _draw(self) -> None:
        try:
            while self._is_stale:
                self._is_stale, heard = False, self.heard
                with speaking(self.lang), events.listening(self):
                    try:
                        view = await asyncio.to_thread(self._view, self.dragged or self.desk.case)
                    except Exception as error:
                        view = {"error": error_text(error)}
                self.call("show", view | {"heard": heard, "isLast": not self._is_stale})
        finally:
            self._is_drawing = False

    def result_of(self, case: Case) -> Result:
        checked = self._checked
        if checked is None or checked.given_case != case:
            checked = self._checked = tasks.checked(case)
        return checked

    def _view(self, case: Case) -> Json:
        desk, draft, proposal = self.desk, self.desk.draft, self.desk.proposal
        result = on_one_datum(proposal) if proposal else self.result_of(case)
        if not proposal and desk.real_cars and desk.real_cars[0] is case:
            result = replace(result, real_cars=desk.real_cars[1])
        others = [(v.name, v.case) for v in draft.variants if v.is_shown]
        if result.baseline:
            others.insert(0, (_("as given"), result.baseline.case))
        view = scene(result, desk.route, in_haste=case is self.dragged)
        seen = partial(seen_from, route=view["route"])
        view |= {
            # A film belongs to one case, and stops when another is shown.
            "subject": id(proposal or case),
            "isRouteChosen": view["route"] == desk.route,
            "others": [(name, _beside(seen(other), seen(result.case))) for name, other in others],
            "before": [e.grade_permille for e in seen(case).profile] if proposal else None,
            "lockedGrades": sorted(draft.locked_grades),
            "lockedLevels": sorted(draft.locked_levels),
        }
        plan = (case.routes, case.retarders, round(view["breaks"][-1][0], 3), case.rules)
        if plan != self._plan_shown:
            view["plan"], self._plan_shown = plan_scene(case), plan
        return view

    def show_job(self) -> None:
        job = self.desk.job
        self.call("job", job and {"title": job.title, "share": job.share})


def _beside(other: Case, case: Case) -> list[tuple[float, float]]:
    """Another profile's levels. Unless both have a datum, their sorting tracks coincide."""
    points = break_levels_m(other)
    if other.crest_level_m is not None and case.crest_level_m is not None:
        return points
    up_m = (case.crest_level_m or 0.0) - drops_m(case.profile)[-1] - points[-1][1]
    return [(at_m, level_m + up_m) for at_m, level_m in points]
