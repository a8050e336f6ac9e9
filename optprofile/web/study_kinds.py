"""The studies that the page offers, by the names of their commands."""

from typing import NamedTuple

from optprofile.base.language import N_


class Kind(NamedTuple):
    title: str
    about: str
    offer: str = ""


KINDS = {
    "design": Kind(
        N_("Design"),
        N_(
            "Choose the height, grades, park retarders and way of braking together. The "
            "candidates are kept under Variants."
        ),
    ),
    "simulate": Kind(
        N_("Service"),
        N_("Hump whole trains of mixed cuts, and judge them by the limits in service."),
    ),
    "capacity": Kind(
        N_("Capacity"),
        N_("Find the greatest humping speed of this profile, and the cars a day."),
    ),
    "economics": Kind(
        N_("Costs"),
        N_("Cost this hump against its optimum or a variant. The prices are under Case."),
    ),
    "weather": Kind(
        N_("Design weather"),
        N_("Find the adverse and the favourable weather in a station's records."),
        N_("Work with this weather"),
    ),
    "compare": Kind(
        N_("Compare solvers"),
        N_("Optimise with every solver, and set the results side by side."),
    ),
    "tradeoff": Kind(
        N_("Trade-off"),
        N_("Show the least park power against humping speed and against height."),
    ),
    "equip": Kind(
        N_("Equipment"),
        N_("Rank the retarder types and counts that fit, each with its own best profile."),
        N_("Work on the best case"),
    ),
    "survey": Kind(
        N_("The hump as it lies"),
        N_("Fit the profile to a levelling, and judge the hump as it lies."),
        N_("Work on the fitted profile"),
    ),
    "regrade": Kind(
        N_("Regrading"),
        N_("Find the least earthwork with which the levelled hump meets every constraint."),
        N_("Work on the regraded profile"),
    ),
}
_CREST = {"crest_at_m": N_("The crest is at, m")}
# The studies that need a levelling, with their arguments.
ON_LEVELLING = {
    "survey": _CREST,
    "regrade": _CREST
    | {
        "park_retarders": N_("Retarders a track"),
        "max_lift_m": N_("Greatest lift, m"),
        "max_lower_m": N_("Greatest lowering, m"),
        "track": N_("Track"),
    },
}
FIELDS = ON_LEVELLING | {
    "simulate": {"trains": N_("Trains"), "seed": N_("Seed")},
    "weather": {
        "azimuth_deg": N_("Azimuth of rolling, °"),
        "share_percent": N_("Time that may be worse, %"),
    },
}
# The studies that can be set against a variant, with what they do without one.
AGAINST = {"simulate": N_("nothing"), "economics": N_("its optimum")}
