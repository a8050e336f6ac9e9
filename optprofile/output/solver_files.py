"""The tables of `compare` and `benchmark` as CSV, with one number in a cell."""

from collections.abc import Iterable, Sequence

from optprofile.base import words
from optprofile.base.language import _
from optprofile.output.csv_text import csv_bytes
from optprofile.output.document import Column, Table, Value
from optprofile.output.summaries.solvers import grade_table, outcome_name, saving_table
from optprofile.studies.benchmarking import Benchmark
from optprofile.studies.comparing import SolverComparison
from optprofile.studies.solver_runs import SolverRun


def compare_csv(comparison: SolverComparison) -> bytes:
    return _runs_csv([comparison])


def benchmark_csv(result: Benchmark) -> bytes:
    return _runs_csv(result.sites)


def grades_csv(comparison: SolverComparison) -> bytes:
    table = grade_table(comparison)
    titles = [column.title for column in table.columns]
    titles[3:] = (f"{title}, ‰" for title in titles[3:])
    return _noted(titles, ((comparison, row) for row in table.rows))


def convergence_csv(comparison: SolverComparison) -> bytes:
    titles = [_("Solver"), _("Evaluations"), _("Park power, m"), _("Worst miss, in its own unit")]
    rows = ((comparison, (run.name, *step)) for run in comparison.solvers for step in run.history)
    return _noted(titles, rows)


def savings_csv(result: Benchmark) -> bytes:
    table = saving_table(result.sites)
    titles = [column.title for column in table.columns]
    return _noted(titles, zip(result.sites, table.rows, strict=True))


def _runs_csv(sites: Sequence[SolverComparison]) -> bytes:
    titles = [
        *(_("Hump"), _("Solver"), _("Outcome")),
        *(
            f"{title} ({which})"
            for which in (_("as given"), _("optimised"))
            for title in (_("Park power, m"), _("Retarders a track"), _("Passes the check"))
        ),
        *(_("Worst margin"), _("Unit"), _("Evaluations"), _("Time, s"), _("What ran")),
    ]
    return _noted(titles, ((s, [s.name, *_run_cells(run)]) for s in sites for run in s.solvers))


def _run_cells(run: SolverRun) -> list[Value]:
    given, worst = run.baseline, run.worst_margin
    if given is None or worst is None:
        return [run.name, outcome_name(run), *[None] * 10, run.error]
    return [
        *(run.name, outcome_name(run)),
        *(given.park_power_m, given.park_retarders, _("yes") if given.passes_check else _("no")),
        *(run.park_power_m, run.park_retarders, _("yes") if run.passes_check else _("no")),
        *(worst.margin, words.unit_name(worst.unit), run.evaluations, run.time_s),
        words.solver_name(run.solver or ""),
    ]


def _noted(titles: list[str], rows: Iterable[tuple[SolverComparison, Sequence[Value]]]) -> bytes:
    """A row of a reconstructed hump says so, wherever it is pasted."""
    noted = [[*row, words.reconstruction_notice(site.case)] for site, row in rows]
    return csv_bytes(Table("", [Column(title) for title in (*titles, _("Note"))], noted))
