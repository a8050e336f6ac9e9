"""The tables that the rolling kernels read, each with named fields."""

from typing import Any, NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, formula, to_fixed_tuple

# A row of a table. Its fields are attributes, in Python and in a kernel alike.
Record = Any
# An array of rows. In Python, `table["field"]` is a whole column.
Table = Any
NO_RETARDER = -1


def fields(**types: type) -> np.dtype[Any]:
    return np.dtype((np.record, np.dtype(list(types.items()), align=True)))


# A stretch of a route within which nothing in the plan changes, as a car or a cut feels it.
CELL = fields(
    start_m=float,
    heading_deg=float,
    heading_cos=float,
    heading_sin=float,
    turn_deg_per_m=float,
    # Switches and curves: N/kN for each (m/s)², and at any speed.
    turn_npkn_per_square=float,
    turn_npkn=float,
    # The shares of the weight that stand in the snow, and ahead of the park position.
    snow=float,
    descent=float,
    # At its start an axle may enter one retarder and leave another. That changes the resistance
    # by this much for each metre of energy height that the retarder takes.
    entered=int,
    left=int,
    entered_npkn=float,
    left_npkn=float,
)
# A change of grade, rounded over a tangent's length on either side.
BREAK = fields(at_m=float, change_permille=float, tangent_m=float)
# A stretch on which the mean grade under the axles changes evenly.
GRADE = fields(start_m=float, grade_permille=float, permille_per_m=float)
# A run at a node. `least_square` is the least v² in the cell that ends there, at `least_at_m`.
STATE = fields(speed_mps=float, time_s=float, least_square=float, least_at_m=float)


class Car(NamedTuple):
    """A car or a cut in a weather. The wind's parts are those at the crest's heading."""

    gravity_mps2: float
    basic_npkn: float
    per_mps_npkn: float
    on_descent_npkn: float
    snow_npkn: float
    air_factor: float
    head_wind_mps: float
    cross_wind_mps: float
    feels_cross_wind: float


_CAR_FIELDS = len(Car._fields)


@formula
def car_in(cars: Floats, row: int) -> Car:
    """For kernels: one of `np.array(list_of_cars)`, with its names back."""
    return Car(*to_fixed_tuple(cars[row], _CAR_FIELDS))
