"""The conditions that a profile must serve, and the cars that roll in each."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from optprofile_models.hump.case import Case, RunnerName
from optprofile_models.hump.layout import Place, RouteLayout
from optprofile_models.hump.plan import Retarder
from optprofile_models.hump.weather import rose_name

OPEN = -1


class AtCorner(NamedTuple):
    """Names a scenario on the hump as built at a corner of its margins, or with None, as drawn."""

    route: str
    weather: str
    out_of_service: int | None
    corner: str | None


@dataclass(frozen=True)
class Scenario:
    """One route in one weather, perhaps with a retarder out. It has its own braking plan."""

    layout: RouteLayout
    weather: str
    out_of_service: int | None
    sets_park_power: bool
    corner: str | None = None

    def at(self, corner: str | None) -> AtCorner:
        return AtCorner(self.layout.route.name, self.weather, self.out_of_service, corner)

    def is_out(self, place: Retarder | Place) -> bool:
        return place.position == "second" and place.number == self.out_of_service


@dataclass(frozen=True)
class Run:
    """One car rolling in one scenario.

    `braking` names the design variable of each retarder, or `OPEN`. A run with a `reference`
    leaves each descent position `exit_error_mps` faster than that run does, at `exits_m`.
    `layout` is the scenario's, but for a runner that turns off onto another track.
    """

    scenario: int
    layout: RouteLayout
    runner: RunnerName
    braking: tuple[int, ...]
    reference: int | None = None
    exit_error_mps: float = 0.0
    exits_m: tuple[float, ...] = ()


def scenarios_of(case: Case, layouts: Iterable[RouteLayout]) -> Iterator[Scenario]:
    # Adverse weather sets the height and the intervals; park power is sized in all the others.
    adverse = {"adverse", *(rose_name("adverse", wind) for wind in case.robust.wind_rose)}
    weathers = case.all_weathers()
    for layout in layouts:
        outages: list[int | None] = [None]
        if case.robust.second_retarder_out:
            outages += [r.number for r in layout.retarders if r.position == "second"]
        for name in weathers:
            for out in outages:
                yield Scenario(layout, name, out, name not in adverse)
