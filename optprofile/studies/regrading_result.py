"""What a regrading returns."""

from dataclasses import dataclass, field

from optprofile.checks.result import Result


@dataclass(frozen=True)
class RegradedPoint:
    """A negative `lift_m` is a lowering. At a `blunder`, the surveyed level is the smoothed one.

    `design_level_m` is the level after the work. `picket` is the place as the levelling counts it.
    """

    at_m: float
    surveyed_level_m: float
    design_level_m: float
    lift_m: float
    blunder: bool
    fixed: bool
    picket: str = ""


@dataclass(frozen=True)
class RegradedBranch:
    """The rail between two switches. `tracks` are those that were levelled over it."""

    name: str
    tracks: tuple[str, ...]
    points: tuple[RegradedPoint, ...] = field(repr=False)


@dataclass(frozen=True)
class SmallestLimits:
    """None is a side without a limit."""

    max_lift_m: float | None
    max_lower_m: float | None


@dataclass(frozen=True)
class RegradingCosts:
    """Against the hump as it lies. Money is in `currency`, and a payback of None is never.

    `extra_capital` and `payback_years` are those of `economics`, which credits the price of each
    retarder that is no longer needed. `payback_without_resale_years` does not.
    """

    currency: str
    illustrative: bool
    earthwork_cost: float
    extra_capital: float
    running_saving_per_year: float
    payback_years: float | None
    payback_without_resale_years: float | None


@dataclass(frozen=True)
class RegradingOption:
    """Some earthwork and what it buys. The park figures are the greatest in any weather.

    `feasible` leaves out the installed park power. A step has `costs` if the case has prices.
    """

    earthwork_m3: float
    park_power_m: float
    park_retarders: int
    feasible: bool
    greatest_lift_m: float
    greatest_lowering_m: float
    costs: RegradingCosts | None = None


@dataclass(frozen=True, kw_only=True)
class Regrading(Result):
    """A regraded design. `baseline` is the check of the hump as it lies.

    If no profile keeps `max_lift_m` and `max_lower_m`, the status is "infeasible", and the design
    is that for `smallest_limits`. `curve` runs from doing nothing to the least park power, and
    `steps` has the least earthwork for each number of park retarders. Neither keeps the limits.
    `curve_solver` names the solver that found them, where that is another.

    The figures are those of the whole hump, and of the rail that results when lifts under
    `least_lift_m` are left out. `branches` has all the work, and `points` that along `track`,
    whose cars take `route`.
    """

    track: str
    needs_work: bool
    earthwork_m3: float
    fill_m3: float
    lowering_m3: float
    greatest_lift_m: float
    greatest_lowering_m: float
    crest_level_m: float
    approach_grade_permille: float | None
    formation_width_m: float
    side_slope: float
    park_retarders_allowed: int
    max_lift_m: float | None
    max_lower_m: float | None
    smallest_limits: SmallestLimits | None
    costs: RegradingCosts | None
    cautions: tuple[str, ...]
    blunders_m: tuple[float, ...]
    curve: tuple[RegradingOption, ...] = field(repr=False)
    steps: tuple[RegradingOption, ...] = field(repr=False)
    points: tuple[RegradedPoint, ...] = field(repr=False)
    branches: tuple[RegradedBranch, ...] = field(default=(), repr=False)
    route: str = ""
    curve_solver: str | None = None
    least_lift_m: float = 0.0
    unrounded_earthwork_m3: float | None = None
