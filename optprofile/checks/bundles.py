"""A design whose bundles have their own grades, as one design for each bundle."""

from dataclasses import replace

from optprofile.checks.result import Design
from optprofile.checks.solving import profile_elements
from optprofile_models.hump.case import Case
from optprofile_models.hump.stretches import bundle_cases, has_bundle_profiles
from optprofile_models.hump.vertical_curves import VerticalCurve, vertical_curves
from optprofile_models.memory import once_for_each


def bundle_designs(design: Design) -> list[Design]:
    """From left to right, or the design itself. The plans and totals stay the whole hump's."""
    if not has_bundle_profiles(design.case):
        return [design]
    return [
        replace(design, case=case, profile=profile_elements(case), vertical_curves=curves)
        for case, curves in _rounded_bundles(design.case)
    ]


@once_for_each
def _rounded_bundles(case: Case) -> list[tuple[Case, tuple[VerticalCurve, ...]]]:
    return [(each, vertical_curves(each)) for each in bundle_cases(case)]


def on_route(design: Design, route: str) -> Design:
    """The design with the profile that this route runs on."""
    every = bundle_designs(design)
    return next(each for each in every if any(own.name == route for own in each.case.routes))
