"""The summary of `design`: what to build, what that rests on, and what it was compared with."""

from collections.abc import Iterator
from dataclasses import replace

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.governing import gravest_first, track_uses
from optprofile.output.document import Block, Bullets, Text
from optprofile.output.summaries.candidates import (
    candidate_table,
    descent_words,
    freedom_table,
    service_misses,
)
from optprofile.output.summaries.cautions import cautions
from optprofile.output.summaries.design import long_tables, overlap_list, real_cars_outcome
from optprofile.output.summaries.design_tables import bundle_table, profile_table
from optprofile.output.summaries.explanation import change_name, change_words
from optprofile.output.summaries.folding import alike, folded_misses
from optprofile.output.summaries.heading import case_heading
from optprofile.output.summaries.margins import allowance_table, margin_sentence
from optprofile.output.summaries.plan_rules import track_names
from optprofile.output.summaries.real_cars import rolling_name
from optprofile.output.summaries.service import service_blocks
from optprofile.output.summaries.tracks import lead_step
from optprofile.output.summaries.whole_profile import outer_table, whole_profile_sentences
from optprofile.studies.decision.result import Decision

_MOST_MISSES, _MOST_GRADES, _MOST_OVERLAPS = 4, 10, 2


def design_summary(result: Decision, verbose: bool = False) -> list[Block]:
    hidden = _("--verbose adds the braking plans, the curves, each track and the constraints.")
    _verdict, service = service_blocks(result.service)
    return [
        *case_heading(result.case),
        *decision_lines(result),
        candidate_table(result),
        freedom_table(result),
        *([profile_table(result)] if verbose or not result.profile_is_mean else []),
        *bundle_table(result),
        *outer_table(result),
        *overlap_list(result, None if verbose else _MOST_OVERLAPS),
        service,
        *allowance_table(result),
        *(long_tables(replace(result, allowances=())) if verbose else [Text(hidden, "note")]),
        *design_basis(result),
    ]


def design_basis(result: Decision) -> Iterator[Text]:
    basis = _("Rolling: {rolling}. Rule set: {rules}.")
    yield Text(
        basis.format(rolling=rolling_name(result.case), rules=result.case.rule_set.name), "note"
    )
    solvers = _("The profiles were found by {search}, and the last check is by {solver}.").format(
        search=words.solver_name(result.search_solver), solver=words.solver_name(result.solver)
    )
    yield Text(solvers, "note")


def decision_lines(result: Decision) -> Iterator[Block]:
    yield decision_outcome(result)
    yield from real_cars_outcome(result)
    yield from cautions(result)
    yield from lead_step(result)
    yield from whole_profile_sentences(result)
    if result.ok:
        yield Bullets(_("What to build"), list(_to_build(result)))
        yield Bullets(_("What it rests on"), list(_rests_on(result)))
        return
    misses = [folded_misses(result, group) for group in alike(gravest_first(result.misses))]
    missed = misses[:_MOST_MISSES] or list(service_misses(result.service))
    narrow = _("no grades on a step of 0.1‰ were found that keep the limits with room to spare")
    yield Bullets(_("What the nearest hump misses"), missed or [narrow], "bad")
    yield Bullets(_("The smallest changes that help, each alone"), list(_remedies(result)))


def decision_outcome(result: Decision) -> Text:
    if not result.ok:
        sentence = _(
            "No hump was found that meets every limit. The one below came nearest, and is not a "
            "design. The search is local, so this is no proof that none exists."
        )
        return Text(sentence, "bad")
    sentence = _(
        "Design: a hump {height} m high. Park retarders on its {tracks} tracks: {count}, where the "
        "case has {given}. It passes its check with margins, and meets the limits in service."
    )
    given = next(each for each in result.freedoms if each.what == "installed").park_retarders
    if not (given or result.chosen.park_retarders):
        sentence = _(
            "Design: a hump {height} m high, worked with skates. It passes its check with margins, "
            "and meets the limits in service."
        )
    figures = {"count": result.chosen.park_retarders, "given": given, "tracks": result.tracks}
    return Text(sentence.format(height=number(result.height_m, 3), **figures), "good")


def _to_build(result: Decision) -> Iterator[str]:
    sentence = _("Height {height} m. Grades from the crest: {grades}‰.")
    if result.profile_is_mean or len(result.profile) > _MOST_GRADES:
        sentence = _("Height {height} m, with the grades of the table below.")
    grades = " / ".join(number(each.grade_permille, 2, trim=True) for each in result.profile)
    yield sentence.format(height=number(result.height_m, 3), grades=grades)
    if parks := _park_words(result):
        yield _("Park position: {retarders}.").format(retarders=parks)
    descent, given = descent_words(result.chosen), _descent_as_given(result)
    sentence = _("Descent, as given: {retarders}.")
    if given != descent:
        sentence = _("Descent: {retarders}. The case has: {given}.")
    yield sentence.format(retarders=descent, given=given)


def _descent_as_given(result: Decision) -> str:
    return descent_words(next((c for c in result.candidates if c.role == "given"), result.chosen))


def _park_words(result: Decision) -> str:
    """The tracks of the commonest kind are not named."""
    tracks: dict[str, list[str]] = {}
    for name, use in track_uses(result).items():
        kind = words.retarder_name(use.layout.park[0].retarders[0].type.name)
        tracks.setdefault(kind if use.by_skates else f"{use.installed} × {kind}", []).append(name)
    *fewer, commonest = sorted(tracks, key=lambda kind: len(tracks[kind]))
    if not fewer:
        return _("{retarders} on every track").format(retarders=commonest)
    named = _("{retarders} on tracks {names}")
    parts = [named.format(retarders=kind, names=", ".join(tracks[kind])) for kind in fewer]
    rest = _("{retarders} on the rest").format(retarders=commonest)
    if not result.case.plan:
        rest = named.format(retarders=commonest, names=track_names(tracks[commonest]))
    return "; ".join([*parts, rest])


def _rests_on(result: Decision) -> Iterator[str]:
    chosen = result.chosen
    if chosen.braking == "both":
        yield _("Both runners are braked, so the controller must brake light cars on the descent.")
    else:
        yield _("The good runner alone is braked on the descent, as in Ohar's method.")
    yield _(
        "The controller keeps {reserve}% of later positions' power in reserve, and adds {margin} s "
        "to each interval. Its errors are those of [traffic]."
    ).format(
        reserve=number(100 * chosen.power_reserve_share, 1, trim=True),
        margin=number(chosen.interval_margin_s, 2, trim=True),
    )
    yield from (each.text for each in margin_sentence(result.case))
    yield _(
        "The limits in service hold on {trains} trains that the search did not see (seed {seed})."
    ).format(trains=result.trains, seed=result.seed)
    if _descent_as_given(result) != descent_words(chosen):
        yield _(
            "The descent's power is at least {factor} times what stops the good runner. For more "
            "reserve, set limits.descent_power or robust.second_retarder_out."
        ).format(factor=number(result.case.limits.descent_power, 2, trim=True))
    if result.case.plan is None:
        yield _("The case has only sample routes, so every track gets the count of the neediest.")


def _remedies(result: Decision) -> Iterator[str]:
    for change in sorted(result.remedies, key=lambda each: each.outcome != "works"):
        yield change_name(change) if change.outcome == "works" else change_words(change)
    if not (result.misses or result.service.met):
        yield _("or ease that limit in [service], to its 95% bound in the table below")
