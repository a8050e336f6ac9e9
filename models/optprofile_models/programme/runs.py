"""The conditions that a profile must serve, and the cars that roll in each."""

from collections.abc import Iterator
from dataclasses import dataclass

from optprofile_models.hump.case import Case, RunnerName
from optprofile_models.hump.plan import Retarder, Route
from optprofile_models.hump.weather import Weather, rose_name

OPEN = -1


@dataclass(frozen=True)
class Scenario:
    """One route in one weather, perhaps with a retarder out. It has its own braking plan."""

    route: Route
    retarders: tuple[Retarder, ...]
    weather_name: str
    weather: Weather
    out_of_service: int | None
    sets_park_power: bool

    def is_out(self, retarder: Retarder) -> bool:
        return retarder.position == "second" and retarder.number == self.out_of_service


@dataclass(frozen=True)
class Run:
    """One car rolling in one scenario.

    `braking` names the design variable of each retarder, or `OPEN`. A run with a `reference`
    leaves each descent position `exit_error_mps` faster than that run does, at `exits_m`.
    """

    scenario: int
    runner: RunnerName
    braking: tuple[int, ...]
    reference: int | None = None
    exit_error_mps: float = 0.0
    exits_m: tuple[float, ...] = ()


def scenarios_of(case: Case) -> Iterator[Scenario]:
    # Adverse weather sets the height and the intervals; park power is sized in all the others.
    adverse = {"adverse", *(rose_name("adverse", wind) for wind in case.robust.wind_rose)}
    weathers = case.all_weathers()
    for route in case.routes:
        retarders = case.retarders_on(route)
        outages: list[int | None] = [None]
        if case.robust.second_retarder_out:
            outages += [r.number for r in retarders if r.position == "second"]
        for name, weather in weathers.items():
            for out in outages:
                yield Scenario(route, retarders, name, weather, out, name not in adverse)
