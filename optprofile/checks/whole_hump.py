"""What a result says of a whole plan: each track's park retarders, and each bundle's profile."""

from optprofile.checks.governing import track_uses
from optprofile.checks.result import BundleProfile, Design, ParkNeeds, ParkTrack, ProfileElement
from optprofile.checks.solving import profile_elements
from optprofile_models.hump.stretches import bundle_cases, has_bundle_profiles
from optprofile_models.hump.tree.throat import bundles, lead_of_route, track_of_route
from optprofile_models.hump.vertical_curves import vertical_curves
from optprofile_models.hump.whole_profile import Grade


def park_of(design: Design) -> ParkNeeds | None:
    """As `check` demands it. Only a plan knows every track."""
    if design.case.plan is None:
        return None
    number = {name: k for k, b in enumerate(bundles(design.case), start=1) for name in b.routes}
    leads = lead_of_route(design.case)
    tracks = tuple(
        ParkTrack(name, number[route], use.test.value, count, leads.get(route))
        for name, use in track_uses(design).items()
        for route, count in [(use.layout.route.name, 0 if use.by_skates else use.retarders)]
    )
    return ParkNeeds(sum(track.park_retarders for track in tracks), tracks)


def bundle_profiles(design: Design) -> tuple[BundleProfile, ...]:
    """From left to right. There are none where all tracks share one profile."""
    cases = bundle_cases(design.case) if has_bundle_profiles(design.case) else []
    track_of = track_of_route(design.case)
    return tuple(
        BundleProfile(
            number,
            tuple(dict.fromkeys(track_of[route.name] for route in case.routes)),
            profile_elements(case),
            vertical_curves(case),
        )
        for number, case in enumerate(cases, start=1)
    )


def as_element(grade: Grade) -> ProfileElement:
    """Any element of the whole profile, in the form that a result gives the hump's own."""
    start_m, end_m = grade.start_m, grade.end_m
    length_m, own_permille = round(end_m - start_m, 9), grade.grade_permille
    return ProfileElement(
        grade.kind, grade.name, length_m, own_permille, start_m, end_m, grade.end_drop_m
    )
