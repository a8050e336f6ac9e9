"""A route and a car as the arrays that the integrator reads."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from optprofile_models.compiled import Floats, Ints
from optprofile_models.hump.cars import Runner
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Retarder, Route
from optprofile_models.hump.profile import Element, chainages_m
from optprofile_models.hump.weather import Weather
from optprofile_models.rolling.drag import drag_curve
from optprofile_models.rolling.resistance import air_factor, reduced_gravity_mps2, turn_loss_factor

# Columns of `Track.cells`. A row describes the stretch from its node to the next.
START_M, HEADING_DEG, TURN_DEG_PER_M, LOSS_FACTOR_PER_M, SNOW, RETARDER, RETARDER_LENGTH_M = range(
    7
)
# Entries of a car's array.
GRAVITY, BASIC_NPKN, SNOW_NPKN, AIR_FACTOR, WIND_MPS, WIND_FROM_DEG = range(6)
# Chainages closer than a micrometre are one node.
_NODE_DECIMALS = 6


@dataclass(frozen=True)
class Track:
    """A route cut into cells within which nothing in the plan changes."""

    cells: Floats
    retarders: tuple[Retarder, ...]

    @property
    def nodes_m(self) -> Floats:
        return self.cells[:, START_M]

    def nodes_at(self, at_m: ArrayLike) -> Ints:
        """The nodes of chainages at which the track was cut."""
        nodes: Ints = np.searchsorted(self.nodes_m, np.asarray(at_m) - 10.0**-_NODE_DECIMALS)
        return nodes

    def node_at(self, at_m: float) -> int:
        return int(self.nodes_at(at_m))


def build_track(case: Case, route: Route, cuts_m: Iterable[float] = ()) -> Track:
    """Cut a route at each of its features, and at `cuts_m`."""
    retarders = case.retarders_on(route)
    turns = [(1, switch) for switch in route.switches] + [(0, curve) for curve in route.curves]
    edges_m = [0.0, route.snow_from_m, route.design_point_m, *cuts_m]
    edges_m += [at_m for _, turn in turns for at_m in (turn.start_m, turn.end_m)]
    edges_m += [at_m for retarder in retarders for at_m in (retarder.start_m, retarder.end_m)]
    nodes_m = np.unique(np.round(np.maximum(edges_m, 0.0), _NODE_DECIMALS))
    middles_m = np.append((nodes_m[:-1] + nodes_m[1:]) / 2, nodes_m[-1] + 1.0)

    cells = np.zeros((len(nodes_m), 7))
    cells[:, START_M] = nodes_m
    cells[:, SNOW] = middles_m > route.snow_from_m
    cells[:, RETARDER] = -1
    per_switch, per_deg = case.coefficients.switch, case.coefficients.curve
    for switches, turn in turns:
        inside = slice(*np.searchsorted(middles_m, (turn.start_m, turn.end_m)))
        loss_factor = turn_loss_factor(switches, turn.turn_deg, per_switch, per_deg)
        cells[inside, LOSS_FACTOR_PER_M] += loss_factor / turn.length_m
        cells[inside, TURN_DEG_PER_M] += turn.turn_deg / turn.length_m
    cells[1:, HEADING_DEG] = np.cumsum(cells[:-1, TURN_DEG_PER_M] * np.diff(nodes_m))
    for index, retarder in enumerate(retarders):
        inside = slice(*np.searchsorted(middles_m, (retarder.start_m, retarder.end_m)))
        cells[inside, RETARDER] = index
        cells[inside, RETARDER_LENGTH_M] = retarder.type.length_m
    return Track(cells, retarders)


def runner_gravity_mps2(case: Case, runner: Runner) -> float:
    rotating_mass_t = case.coefficients.rotating_mass_t
    return float(reduced_gravity_mps2(runner.mass_t, runner.axles, rotating_mass_t))


def car_arrays(case: Case, runner: Runner, weather: Weather) -> tuple[Floats, Floats]:
    """A runner in a weather: its constants, and its drag curve."""
    body = case.body(runner.body)
    car = np.empty(6)
    car[GRAVITY] = runner_gravity_mps2(case, runner)
    car[BASIC_NPKN] = runner.basic_resistance_npkn
    car[SNOW_NPKN] = weather.snow_npkn
    car[AIR_FACTOR] = air_factor(
        case.coefficients.air, body.area_m2, weather.temperature_c, runner.mass_t
    )
    car[WIND_MPS] = weather.wind_mps
    car[WIND_FROM_DEG] = weather.wind_from_deg
    return car, drag_curve(body.cx_leading)


def profile_arrays(profile: Sequence[Element]) -> tuple[Floats, Floats]:
    """The chainage of each element's end, and its grade."""
    return np.array(chainages_m(profile)[1:]), np.array([e.grade_permille for e in profile])
