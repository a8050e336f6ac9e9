"""What the bundles' own grades save, and what they ask of the designer."""

from collections.abc import Iterator

from optprofile.base.language import _, number
from optprofile.base.words import solver_name
from optprofile.checks.result import Result
from optprofile.optimisation.bundle_search import park_retarders
from optprofile.output.document import Text
from optprofile_models.hump.case import Case
from optprofile_models.hump.tree.throat import bundles, track_of_route
from optprofile_solvers.registry import abilities


def bundle_sentences(result: Result) -> Iterator[Text]:
    if gain := result.bundle_gain:
        total, shared = park_retarders(result), gain.shared_park_retarders
        text = _gain_sentence(result, shared).format(total=total, shared=shared)
        if not abilities(result.solver).is_quick:
            by = _("The search for the bundles' grades was made by {solver}.")
            text += " " + by.format(solver=solver_name(gain.solver))
        yield Text(text)
    if result.profile_is_mean:
        yield Text(level_sentence(result))


def _gain_sentence(result: Result, shared: int | None) -> str:
    if not result.profile_is_mean:
        if shared is None:
            return _("With a profile for each bundle, no feasible design was found either.")
        return _(
            "No saving was found with a profile for each bundle, so all tracks keep one profile."
        )
    if shared is None:
        return _(
            "Park retarders on the whole hump: {total} with a profile for each bundle. With one "
            "shared profile, no feasible design was found."
        )
    return _(
        "Park retarders on the whole hump: {total} with a profile for each bundle, and {shared} "
        "with the shared profile of least park power. The search is local."
    )


def level_sentence(result: Result) -> str:
    apart_m = [each.value for each in result.constraints if each.kind == "level_difference"]
    return _(
        "Each bundle has its own profile, and its sorting tracks lie at its own level. "
        "Neighbouring bundles differ by up to {apart} m, and the limit is {limit} m."
    ).format(
        apart=number(max(apart_m, default=0.0), 3),
        limit=number(result.case.limits.max_level_difference_m, 3, trim=True),
    )


def bundle_title(case: Case, bundle: int) -> str:
    routes, track_of = bundles(case)[bundle - 1].routes, track_of_route(case)
    return _("Bundle {number}, tracks {first} to {last}").format(
        number=bundle, first=track_of[routes[0]], last=track_of[routes[-1]]
    )
