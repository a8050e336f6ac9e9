"""The interval between two cuts, and what counts as a stall.

The design, the exit-speed region and the simulator all judge by these.
"""

from optprofile_models.compiled import in_place
from optprofile_models.hump.layout import RouteLayout
from optprofile_models.hump.limits import Limits
from optprofile_models.rolling.resistance import Scalar, travel_time_s

# A car must really move, even where a case sets its least speed to 0.
_LEAST_MOVING_MPS = 0.05


@in_place
def crest_interval_s(leader_m: Scalar, follower_m: Scalar, humping_speed_mps: Scalar) -> Scalar:
    """The time between the middles of two cuts of these lengths, as they are pushed."""
    return (leader_m + follower_m) / 2 / humping_speed_mps


@in_place
def interval_s(
    head_start_s: Scalar,
    leader_s: Scalar,
    follower_s: Scalar,
    clearing_m: float = 0.0,
    leader_mps: Scalar = 1.0,
    clear_mps: float = 1.0,
) -> Scalar:
    """How long a place lies free between two cuts. Each one's time counts from its own crest.

    The leader leaves at `leader_s`, and the follower arrives at `follower_s`. On a skate the
    leader first slides on for `clearing_m`, and slows from `leader_mps` to `clear_mps`.
    """
    return head_start_s + follower_s - leader_s - travel_time_s(clearing_m, leader_mps, clear_mps)


def stall_speed_mps(limits: Limits) -> float:
    """A design runner that is slower than this before it is clear has stalled."""
    return max(limits.min_speed_mps, _LEAST_MOVING_MPS)


def clear_at_m(layout: RouteLayout, reach_m: float = 0.0) -> float:
    """Where a cut's middle is once its last axle, `reach_m` behind, is out of the others' way."""
    return max(layout.park[-1].end_m, *(each.end_m for each in layout.separating)) + reach_m
