"""The greatest humping speed of a profile, and the cars a day that it gives."""

from dataclasses import dataclass, field

from optprofile.checks.solving import checked
from optprofile.checks.trials import SpeedLimit, Trials
from optprofile_models.hump.case import MAX_HUMPING_SPEED_MPS, Case
from optprofile_models.operation.throughput import daily_capacity
from optprofile_solvers.replay import Constraint


@dataclass(frozen=True, kw_only=True)
class Capacity(SpeedLimit):
    """The limit with every retarder in service, then what it is compared with.

    `retarder_out` is the limit whichever one retarder of the second position is out, and None
    without such a position. `rule_misses` are rules of the grades that the profile breaks.
    """

    retarder_out: SpeedLimit | None
    given_speed_mps: float
    given_speed_works: bool
    given_cars_per_day: float | None
    rule_misses: tuple[Constraint, ...] = field(repr=False)
    name: str
    reconstruction: bool
    solver: str


def capacity(case: Case, solver: str = "ipopt", *, ipopt: str | None = None) -> Capacity:
    """Find the greatest humping speed at which some braking works on the profile as given.

    Args:
        case: The hump. Its `rolling` says whether points or real cars are judged.
        solver: "ipopt", "coordinate-descent", "slsqp" or "ohar".
        ipopt: The path of an Ipopt executable, as in `check`.

    Returns:
        The speed in m/s, to 0.01, with what limits it and the cars a day. `retarder_out` has the
        same with one retarder of the second position out of service.

    Example:
        >>> import optprofile
        >>> found = optprofile.capacity(optprofile.load_case("large-32"), "coordinate-descent")
        >>> found.max_humping_speed_mps, round(found.cars_per_day), found.limited_by.name
        (1.93, 5851, 'park_power')
    """
    case, trials = checked(case), Trials(solver, ipopt)
    whole, impaired = (
        case.replace(robust=case.robust.replace(second_retarder_out=out)) for out in (False, True)
    )
    given = trials.run(whole)
    has_second = any(brake.position == "second" for route in case.routes for brake in route.brakes)
    given_cars = daily_capacity(case.traffic, case.humping_speed_mps)
    limit = trials.speed_limit(whole)
    # An outage only adds constraints, so what fails without one fails with it.
    failing_mps = limit.missed_at_mps or MAX_HUMPING_SPEED_MPS
    return Capacity(
        **vars(limit),
        retarder_out=trials.speed_limit(impaired, failing_mps) if has_second else None,
        given_speed_mps=case.humping_speed_mps,
        given_speed_works=not given.misses,
        given_cars_per_day=None if given.misses else given_cars,
        rule_misses=given.rule_misses,
        name=case.name,
        reconstruction=case.provenance.reconstruction,
        solver=trials.solver,
    )
