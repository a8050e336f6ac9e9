"""What other retarders do to couplings in traffic, in words."""

from optprofile.base.language import _, number
from optprofile.studies.overspeed import OverspeedChange


def overspeed_sentence(change: OverspeedChange) -> str:
    text = _(
        "On {trains} simulated trains, the cuts that couple above 5 km/h go from {first}% to "
        "{second}%: {added} points (95% interval {low} to {high}). Unseparated pairs go from "
        "{before}% to {after}%."
    ).format(
        trains=change.trains,
        first=number(100 * change.first_share, 2),
        second=number(100 * change.second_share, 2),
        added=_signed_percent(change.added_share),
        low=_signed_percent(change.added_low),
        high=_signed_percent(change.added_high),
        before=number(100 * change.first_unseparated_share, 2),
        after=number(100 * change.second_unseparated_share, 2),
    )
    if not change.same_trains:
        text += " " + _("The tracks, weathers or traffic differ, so each hump took its own trains.")
    return text


def _signed_percent(share: float) -> str:
    return ("+" if round(100 * share, 2) > 0 else "") + number(100 * share, 2)
