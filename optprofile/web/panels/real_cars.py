"""A point's verdict gets that of real cars beside it, once the edits have come to rest."""

import asyncio

from nicegui import background_tasks

from optprofile.web import jobs, tasks
from optprofile.web.tab import Tab

_REST_S = 0.4


def follow(tab: Tab) -> None:
    desk, is_checking = tab.desk, False

    def is_due() -> bool:
        is_known = desk.real_cars is not None and desk.real_cars[0] is desk.case
        return desk.tab is tab and not (is_known or desk.case.on_axles)

    async def check() -> None:
        nonlocal is_checking
        with tab.attending():
            while is_due():
                case = desk.case
                await asyncio.sleep(_REST_S)
                if case is desk.case and tab.dragged is None:
                    desk.real_cars = case, await jobs.run(tasks.real_cars, case)
                    if case is desk.case:
                        tab.redraw()
        is_checking = False

    def refresh() -> None:
        nonlocal is_checking
        if is_due() and not is_checking:
            is_checking = True
            background_tasks.create(check())

    tab.watchers.append(refresh)
