"""What a result says of a whole plan: each track's park retarders, and each bundle's profile."""

from optprofile.design.result import BundleProfile, Design, ParkNeeds, ParkTrack
from optprofile.design.solving import profile_elements
from optprofile_models.hump.layout import route_layouts
from optprofile_models.hump.stretches import bundle_cases, has_bundle_profiles
from optprofile_models.hump.tree.throat import bundles
from optprofile_models.hump.vertical_curves import vertical_curves
from optprofile_solvers.replay import park_constraints


def park_of(design: Design) -> ParkNeeds | None:
    """As `check` demands it. Only a plan knows every track."""
    if design.case.plan is None:
        return None
    layouts = route_layouts(design.case)
    needs_m = {each.route: each.value for each in park_constraints(layouts, design.plans)}
    number = {name: k for k, b in enumerate(bundles(design.case), start=1) for name in b.routes}
    tracks = tuple(
        ParkTrack(
            name,
            number[name],
            needs_m[name],
            0 if layout.park[0].is_skate else layout.park_retarders_for(needs_m[name]),
        )
        for name, layout in layouts.items()
    )
    return ParkNeeds(sum(track.park_retarders for track in tracks), tracks)


def bundle_profiles(design: Design) -> tuple[BundleProfile, ...]:
    """From left to right. There are none where all tracks share one profile."""
    cases = bundle_cases(design.case) if has_bundle_profiles(design.case) else []
    return tuple(
        BundleProfile(
            number,
            tuple(route.name for route in case.routes),
            profile_elements(case),
            vertical_curves(case),
        )
        for number, case in enumerate(cases, start=1)
    )
