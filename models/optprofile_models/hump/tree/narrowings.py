"""Warnings of tracks that lie nearer to each other than the fouling spacing."""

from collections.abc import Iterator

from optprofile_models.errors import Message, joined
from optprofile_models.hump.tree.branches import Plan
from optprofile_models.hump.tree.clearances import lay_out
from optprofile_models.hump.tree.fouling import Narrowing
from optprofile_models.hump.tree.leads import lead_trees


def narrowing_notes(plan: Plan) -> Iterator[Message]:
    """One for each of the two kinds. A track is told as the first lead to it has it."""
    by_track: dict[str, Narrowing] = {}
    for tree in lead_trees(plan):
        for each in lay_out(tree.plan).narrowings:
            name = tree.parts[each.track][-1].name
            by_track.setdefault(name, each._replace(track=name))
    found, spacing_m = by_track.values(), plan.fouling_spacing_m
    if short := [each for each in found if each.is_fouling_point]:
        yield Message(
            "Some tracks do not part from a neighbour by the fouling spacing of {0:g} m. Their "
            "fouling points are taken at the spacing that they do reach: {1}.",
            spacing_m,
            joined(", ", (Message("track {0} at {1:.2f} m", e.track, e.gap_m) for e in short)),
        )
    if again := [each for each in found if not each.is_fouling_point]:
        least = min(again, key=lambda each: each.gap_m)
        yield Message(
            "Behind their fouling points, these tracks come nearer than {0:g} m to a neighbour "
            "again: {1}. The least is {2:.2f} m, on track {3} at {4:.0f} m.",
            spacing_m,
            ", ".join(each.track for each in again),
            least.gap_m,
            least.track,
            least.at_m,
        )
