"""What a case must give before it can be costed."""

from collections.abc import Iterator

from optprofile_models.costs.inventory import TRACKS_MISSING, costed_types
from optprofile_models.errors import Fault, Message
from optprofile_models.hump.case import Case
from optprofile_models.hump.economics import Economics, RetarderCosts
from optprofile_models.hump.field_faults import shown
from optprofile_models.hump.fields import Section
from optprofile_models.hump.profile import chainages_m
from optprofile_models.hump.tree.throat import hump_positions
from optprofile_models.operation.throughput import daily_capacity

POSITION_KEYS = {"first": "first_positions", "second": "second_positions"}
_OPTIONAL = (*POSITION_KEYS.values(), "mass_t")
_SLACK_M = 1e-3


def costing_faults(case: Case) -> Iterator[Fault]:
    """Every missing price, and whatever else keeps a case from being costed."""
    prices = case.economics or Economics()
    if case.tracks is None:
        yield TRACKS_MISSING
    yield from _missing("economics", prices)
    for name in costed_types(case):
        yield from _missing(f"economics.retarders.{name}", prices.costs_of(name))
    for position, key in POSITION_KEYS.items() if case.plan else ():
        real = sum(each.brake.position == position for each in hump_positions(case))
        if (stated := getattr(prices, key)) not in (None, real):
            problem = Message("disagrees with the plan, which has {0}; leave it out", real)
            yield Fault(f"economics.{key}", problem, str(stated))
    end_m, ground = chainages_m(case.profile)[-1], prices.ground
    if ground and (ground[0].at_m > _SLACK_M or ground[-1].at_m < end_m - _SLACK_M):
        yield Fault(
            "economics.ground",
            Message(
                "runs from {0:g} to {1:g} m, but must cover the profile, from 0 to {2:g} m.",
                ground[0].at_m,
                ground[-1].at_m,
                end_m,
            ),
        )
    capacity = daily_capacity(case.traffic, case.humping_speed_mps)
    if prices.cars_per_day is not None and prices.cars_per_day >= capacity:
        yield Fault(
            "economics.cars_per_day",
            Message(
                "must be below the {0:.0f} cars a day that the hump handles at {1:g} m/s with its"
                " [traffic], or trains wait without end.",
                capacity,
                case.humping_speed_mps,
            ),
            shown(prices.cars_per_day),
        )


def _missing(table: str, section: Economics | RetarderCosts) -> Iterator[Fault]:
    kind: type[Section] = type(section)
    for key, field in kind.model_fields.items():
        if getattr(section, key) is None and key not in _OPTIONAL:
            yield Fault(f"{table}.{key}", Message("is missing. Give {0}.", field.description))


def given(value: float | None) -> float:
    """A value that `costing_faults` has found to be there. It never stands in a zero."""
    assert value is not None
    return value
