"""What a design needs at each route's park position, against what the case installs."""

from optprofile.design.checking import installed_park_power
from optprofile.design.result import Design
from optprofile_models.hump.layout import route_layouts


def park_needs_m(design: Design) -> dict[str, float]:
    """By route, the need that `check` judges."""
    needs_m = dict.fromkeys((route.name for route in design.case.routes), 0.0)
    for found in installed_park_power(design):
        assert found.route is not None
        needs_m[found.route] = max(needs_m[found.route], found.value)
    return needs_m


def passes_check(design: Design) -> bool:
    """An optimisation sizes the park position, so its `feasible` leaves out what is installed."""
    layouts = route_layouts(design.case)
    holds = (layouts[name].park_holds(need_m) for name, need_m in park_needs_m(design).items())
    return design.feasible and all(holds)


def is_feasible_but_for_park(design: Design) -> bool:
    """Whether a profile meets every constraint, the installed park power aside."""
    return all(miss.kind == "park_power" for miss in design.misses)
