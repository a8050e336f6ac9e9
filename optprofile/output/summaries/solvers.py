"""The summaries of `compare` and `benchmark`."""

from collections.abc import Iterator, Sequence

from optprofile.base import words
from optprofile.base.error_words import translated
from optprofile.base.language import N_, _, number
from optprofile.output.document import Block, Bullets, Column, Heading, Table, Text, Tone, Value
from optprofile.output.summaries.economics import money_unit
from optprofile.output.summaries.heading import case_heading
from optprofile.output.summaries.overspeed import overspeed_sentence
from optprofile.output.summaries.study_notes import study_notes
from optprofile.studies.benchmarking import Benchmark, BenchmarkSite
from optprofile.studies.comparing import SolverComparison
from optprofile.studies.solver_runs import SolverBaseline, SolverRun

# General solvers that differ by more than this have not found the same optimum.
_AGREE_M = 0.01
_OUTCOMES = {
    "optimal": N_("optimal"),
    "infeasible": N_("infeasible"),
    "failed": N_("not confirmed"),
    "error": N_("could not run"),
}


def compare_summary(comparison: SolverComparison) -> list[Block]:
    runs = comparison.solvers
    rows = [_run_row(run) for run in runs]
    return [
        *case_heading(comparison.case),
        *_verdict(comparison),
        *study_notes(comparison.case),
        Table(_("Solvers"), _run_columns(), rows, _runs_note(runs), [_tone(run) for run in runs]),
        grade_table(comparison),
        *_tightest(comparison),
        _what_ran(runs),
    ]


def benchmark_summary(result: Benchmark) -> list[Block]:
    sites = result.sites
    runs = [run for site in sites for run in site.solvers]
    rows = [
        [site.name if index == 0 else "", *_run_row(run)]
        for site in sites
        for index, run in enumerate(site.solvers)
    ]
    columns = [Column(_("Hump")), *_run_columns()]
    return [
        Heading(_("Benchmark")),
        *(Text(line, "warning") for line in reconstruction_lines(sites)),
        *(
            Text(f"{site.name}: {text.text}", text.tone)
            for site in sites
            for text in _verdict(site)
            if text.tone in ("bad", "warning")
        ),
        Table(_("Solvers"), columns, rows, _runs_note(runs), [_tone(run) for run in runs]),
        saving_table(sites),
        *study_notes(*(site.case for site in sites)),
        _what_ran(runs),
    ]


def reconstruction_lines(sites: Sequence[BenchmarkSite]) -> Iterator[str]:
    for site in sites:
        if notice := words.reconstruction_notice(site.case):
            yield f"{site.name}: {notice}"


def outcome_name(run: SolverRun) -> str:
    is_his_best = run.status == "optimal" and not run.finds_optimum
    return _("Ohar's best") if is_his_best else _(_OUTCOMES[run.status])


def _verdict(comparison: SolverComparison) -> Iterator[Text]:
    best, spread_m = comparison.best, comparison.spread_m
    if best is None:
        if any(run.error is None for run in comparison.solvers):
            sentence = _("No solver found a feasible profile. That is no proof that none exists.")
            yield Text(sentence, "bad")
        return
    power = number(best.park_power_m or 0.0, 3)
    yield Text(_("The least park power found is {power} m.").format(power=power), "good")
    if not best.passes_check:
        sentence = _(
            "The best profile needs more park power than is installed, so it fails the check and "
            "no saving is stated."
        )
        yield Text(sentence, "warning")
    if best.overspeed:
        text = _("The best profile has other park retarders than the given one.")
        yield Text(f"{text} {overspeed_sentence(best.overspeed)}")
    if spread_m is not None:
        general = ", ".join(r.name for r in comparison.solvers if r.feasible and r.finds_optimum)
        figures = {"solvers": general, "gap": number(1000 * spread_m, 1)}
        if spread_m <= _AGREE_M:
            yield Text(_("{solvers} agree within {gap} mm.").format(**figures))
        else:
            sentence = _("{solvers} differ by {gap} mm, so not all have found the optimum.")
            yield Text(sentence.format(**figures), "warning")
    if best.baseline and not best.baseline.feasible:
        sentence = _("The profile as given is infeasible, so its power is no fair measure.")
        yield Text(sentence, "warning")


def _run_columns() -> list[Column]:
    return [
        Column(_("Solver")),
        Column(_("Outcome")),
        Column(_("As given, m"), 3),
        Column(_("Found, m"), 3),
        Column(_("Worst margin"), 3),
        Column(_("Evaluations"), 0),
        Column(_("Time, s"), 2),
    ]


def _run_row(run: SolverRun) -> list[Value]:
    given, worst = run.baseline, run.worst_margin
    if given is None or worst is None:
        return [run.name, outcome_name(run), *[None] * 5]
    return [
        run.name,
        outcome_name(run),
        _mark(given) + power_label(given.park_power_m, given.park_retarders),
        _mark(run) + power_label(run.park_power_m or 0.0, run.park_retarders or 0),
        f"{number(worst.margin, 3)}\xa0{words.unit_name(worst.unit)}",
        run.evaluations,
        run.time_s,
    ]


def _mark(found: SolverBaseline | SolverRun) -> str:
    if found.feasible:
        return "" if found.passes_check else "†"
    return "*"


def power_label(power_m: float, retarders: int) -> str:
    return f"{number(power_m, 3)}\xa0({retarders})"


def _tone(run: SolverRun) -> Tone:
    return "plain" if run.status == "optimal" else "bad"


def _runs_note(runs: Sequence[SolverRun]) -> str:
    sentences = [
        _(
            "Park power, with the retarders a track in brackets, is from the integrator's replay. "
            "An evaluation is an iteration of Ipopt, or one design rolled by another solver."
        )
    ]
    sentences.append(_("The retarders are counted for the weather that needs most."))
    if not all(run.finds_optimum for run in runs):
        sentences.append(
            _(
                "ohar searches only Ohar's profiles, and brakes by his rule, also on the profile "
                "as given. Its best need not be the optimum."
            )
        )
    marks = {_mark(found) for run in runs if run.baseline for found in (run.baseline, run)}
    if "*" in marks:
        sentences.append(_("* With this solver's braking, the profile misses a constraint."))
    if "†" in marks:
        sentences.append(_("† More than a park position holds, so the profile fails the check."))
    return " ".join(sentences)


def grade_table(comparison: SolverComparison) -> Table:
    ran = [run for run in comparison.solvers if run.profile]
    rows: list[list[Value]] = [
        [
            index + 1,
            element.name or words.kind_name(element.kind),
            element.length_m,
            element.grade_permille,
            *(run.profile[index].grade_permille for run in ran),
        ]
        for index, element in enumerate(comparison.case.profile)
    ]
    columns = [Column(_("No."), 0), Column(_("Element")), Column(_("Length, m"), 2, trim=True)]
    columns += [Column(_("as given"), 2), *(Column(run_label(run), 2) for run in ran)]
    note = _("The optimum is often flat, so different grades can need the same power.")
    return Table(_("Grades, ‰"), columns, rows, note)


def run_label(run: SolverRun) -> str:
    """A solver's name, with a warning wherever its figures are not those of a design."""
    if not run.feasible:
        return f"{run.name} ({outcome_name(run)})"
    return run.name if run.passes_check else _("{which} (fails the check)").format(which=run.name)


def _tightest(comparison: SolverComparison) -> Iterator[Bullets]:
    several = len(comparison.case.routes) > 1
    items = [
        f"{run.name}: {words.describe(run.worst_margin, name_route=several)}"
        for run in comparison.solvers
        if run.worst_margin
    ]
    if items:
        yield Bullets(_("Where the worst margin is"), items)


def _what_ran(runs: Sequence[SolverRun]) -> Bullets:
    lines = (
        words.solver_name(r.solver) if r.solver else f"{r.name}: {translated(str(r.error))}"
        for r in runs
    )
    return Bullets(_("What ran"), list(dict.fromkeys(lines)), "note")


def saving_table(sites: Sequence[BenchmarkSite]) -> Table:
    columns = [
        Column(_("Hump")),
        Column(_("Park power, m"), 3),
        Column(_("Retarders a track"), 0),
        Column(_("Tracks"), 0),
        Column(_("Retarders in the hump"), 0),
        Column(_("Added fast couplings, % of cuts"), 2),
        Column(_("Their damage, thousand a year"), 0),
        Column(_("Net saving, thousand a year"), 0),
        Column(_("Currency")),
        Column(_("Ohar's figure"), 0),
    ]
    sentences = [
        _(
            "The best solver's profile against the profile as given. Money is reduced annual cost, "
            "and needs an [economics] section. A negative saving is an extra cost."
        )
    ]
    if any(site.saving and site.saving.overspeed for site in sites):
        simulated = _(
            "Where the retarders change, both humps take the same simulated trains, and the damage "
            "of the added couplings above 5 km/h is taken off the saving."
        )
        sentences.append(simulated)
    rows = [_saving_row(site) for site in sites]
    if any(site.ohar_thousand_uah_per_year for site in sites):
        sentences.append(
            _(
                "Ohar's figures are his own for the real humps, in thousand UAH a year of 2002. "
                "He gives no prices, so they cannot be recomputed or compared with ours."
            )
        )
    else:
        columns, rows = columns[:-1], [row[:-1] for row in rows]
    return Table(_("Saving per hump"), columns, rows, " ".join(sentences))


def _thousands(amount: float | None) -> float | None:
    return None if amount is None else amount / 1000


def _saving_row(site: BenchmarkSite) -> list[Value]:
    saving, tracks, his = site.saving, site.case.tracks, site.ohar_thousand_uah_per_year
    if saving is None:
        return [site.name, None, None, tracks, *[None] * 5, his]
    change = saving.overspeed
    unfair = _("{name}; fails the check as given").format(name=site.name)
    return [
        site.name if saving.baseline_feasible else unfair,
        saving.park_power_m,
        saving.retarders_a_track,
        tracks,
        saving.retarders,
        None if change is None else 100 * change.added_share,
        _thousands(change.cost_per_year if change else None),
        _thousands(saving.net_per_year),
        money_unit(saving.currency, saving.illustrative) if saving.currency else None,
        his,
    ]
