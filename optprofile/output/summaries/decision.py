"""The first screen of an optimisation or a check: what to build, its limits, and what to try."""

from collections.abc import Iterator

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.governing import gravest_first, is_sized, track_uses
from optprofile.checks.result import Design, GreatestSpeeds, Result, SavingSource
from optprofile.output.document import Bullets
from optprofile.output.summaries.explanation import change_lines, easing_words
from optprofile.output.summaries.folding import alike, folded, folded_misses
from optprofile.output.summaries.plan_rules import track_names
from optprofile.output.summaries.tracks import park_total
from optprofile_solvers.replay import Constraint

_MOST_LIMITS, _MOST_MISSES, _MOST_GRADES = 4, 6, 10
_SHOWS_M = 5e-4


def decision_blocks(result: Result) -> Iterator[Bullets]:
    misses = [folded_misses(result, group) for group in alike(gravest_first(result.misses))]
    is_design = result.status in ("optimal", "failed") and (result.real_cars or result).feasible
    sections = (
        Bullets(_("Missed constraints"), _first(misses, _MOST_MISSES), "bad"),
        Bullets(_("What to build") if is_design else _("What it needs"), list(_to_build(result))),
        Bullets(_("Against the profile as given"), list(_against_given(result))),
        Bullets(_("What limits it"), _first(list(_limits(result)), _MOST_LIMITS)),
        Bullets(_("What to try next"), list(_to_try(result))),
    )
    return (section for section in sections if section.items)


def _first(lines: list[str], most: int) -> list[str]:
    if len(lines) <= most + 1:
        return lines
    more = _("and {count} more; --verbose lists them").format(count=len(lines) - most)
    return [*lines[:most], more]


def _to_build(result: Result) -> Iterator[str]:
    if not (result.feasible if result.baseline else is_sized(result)):
        return
    if result.baseline:
        sentence = _("Height {height} m. Grades from the crest: {grades}‰.")
        if result.profile_is_mean or len(result.profile) > _MOST_GRADES:
            sentence = _("Height {height} m, with the grades of the table below.")
            grades = ""
        else:
            grades = " / ".join(number(e.grade_permille, 2, trim=True) for e in result.profile)
        yield sentence.format(height=number(result.height_m, 3), grades=grades)
    if totals := [each.text for each in park_total(result)]:
        yield " ".join([*totals, *_by_track(result)])
    if result.case.robust.bad_runner_is_braked:
        yield _("A controller that brakes light cars on the descent too.")


def _by_track(design: Design) -> Iterator[str]:
    """The tracks of the commonest count are not named."""
    tracks: dict[int, list[str]] = {}
    for name, use in track_uses(design).items():
        if design.case.plan and not use.by_skates:
            tracks.setdefault(use.retarders, []).append(name)
    if len(tracks) > 1:
        *fewer, commonest = sorted(tracks, key=lambda count: len(tracks[count]))
        named = (
            _("{count} each on tracks {names}").format(count=n, names=track_names(tracks[n]))
            for n in fewer
        )
        sentence = _("That is {named}; and {count} each on the rest.")
        yield sentence.format(named="; ".join(named), count=commonest)


def _against_given(result: Result) -> Iterator[str]:
    given = result.baseline
    if given is None or not result.feasible:
        return
    if given.feasible:
        sentence = _("Park power: {before} → {after} m.")
        text = sentence.format(
            before=number(given.park_power_m, 3), after=number(result.park_power_m, 3)
        )
        sentence = _("Park retarders a track: {before} → {after}.")
        counts = given.park_retarders, result.park_retarders
        if result.park:
            sentence = _("Park retarders on all tracks: {before} → {after}.")
            uses = (use for use in track_uses(given).values() if not use.by_skates)
            counts = sum(use.retarders for use in uses), result.park.retarders
        yield (
            f"{text} {sentence.format(before=counts[0], after=counts[1])}" if any(counts) else text
        )
    if result.explanation and result.explanation.saving_sources:
        yield source_sentence(result, given, result.explanation.saving_sources[0])
    if result.greatest_humping_speed:
        yield speed_sentence(result.greatest_humping_speed)


def source_sentence(result: Result, given: Design, source: SavingSource) -> str:
    def grades(design: Design) -> str:
        own = (design.profile[k - 1].grade_permille for k in source.elements)
        return " / ".join(number(grade, 2, trim=True) for grade in own)

    what = _("the height, {before} → {after} m").format(
        before=number(given.height_m, 3), after=number(result.height_m, 3)
    )
    if source.elements:
        what = words.kind_name(source.what)
        if len(source.elements) <= _MOST_GRADES // 3:
            what += f", {grades(given)} → {grades(result)}‰"
    return _("{part} of the {whole} mm saved depend on one change: {what}.").format(
        part=round(1000 * source.saving_m), whole=round(1000 * source.whole_saving_m), what=what
    )


def speed_sentence(speeds: GreatestSpeeds) -> str:
    before, after = (
        _("none") if mps is None else number(mps, 2) for mps in (speeds.given_mps, speeds.found_mps)
    )
    sentence = _("Greatest humping speed: {before} → {after} m/s, with the installed retarders.")
    if (speeds.found_mps or 0.0) < (speeds.given_mps or 0.0):
        sentence = _(
            "The greatest humping speed falls from {before} to {after} m/s, with the installed "
            "retarders."
        )
    return sentence.format(before=before, after=after)


def binding_constraints(result: Result) -> list[Constraint]:
    """Those that say something: a grade that has only one permitted value is no news."""
    binding = [constraint for constraint in result.constraints if constraint.binding]
    if result.baseline is None:
        return [constraint for constraint in binding if constraint.route]
    bounds = [c.number for c in binding if c.kind in ("grade_min", "grade_max")]
    return [
        c
        for c in binding
        if c.kind not in ("grade_min", "grade_max") or bounds.count(c.number) == 1
    ]


def _limits(result: Result) -> Iterator[str]:
    """The dearest first, where that is known. A plan that fails is held back by its misses."""
    if not result.feasible:
        return
    effects = result.explanation.prices if result.explanation else ()
    dear = [each for each in effects if (each.by_solving_m or 0.0) > _SHOWS_M]
    dear.sort(key=lambda each: -(each.by_solving_m or 0.0))
    binding = sorted(binding_constraints(result), key=lambda each: each.kind != "interval")
    rules = {(each.constraint.kind, each.constraint.number) for each in dear}
    groups = alike(binding, {c for c in binding if not c.route and (c.kind, c.number) in rules})
    for effect in dear:
        own = effect.constraint
        for group in [group for group in groups if _holds(group, own)]:
            groups.remove(group)
            sentence = _("{what}: {easing} saves {saving} mm")
            if len(group) > 1:
                sentence = _("{what}: {easing} saves at least {saving} mm")
            yield sentence.format(
                what=folded(result, group),
                easing=easing_words(effect),
                saving=number(1000 * (effect.by_solving_m or 0.0), 0),
            )
    yield from (folded(result, group) for group in groups)


def _holds(group: list[Constraint], constraint: Constraint) -> bool:
    is_same_rule = constraint.route or constraint.number == group[0].number
    return bool(is_same_rule) and len(alike([group[0], constraint])) == 1


def _to_try(result: Result) -> Iterator[str]:
    yield from change_lines(result)
    if result.baseline is None:
        sentence = _("`optprofile optimize` seeks the grades that need the least park power.")
        if not result.feasible:
            sentence = _("`optprofile optimize` seeks grades that work, or says what would help.")
        yield sentence
    yield _("`optprofile design` chooses height, grades and retarders, and proves them in traffic.")
