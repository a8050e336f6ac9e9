"""The table of commands: what each prints and writes, on the command line and in the workbench.

A command calculates with the public call of its name. Its options are in `cli/commands/NAME.py`.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optprofile.base.out_folder import write_files
from optprofile.output.document import Block

if TYPE_CHECKING:
    from optprofile_models.hump.case import Case


class Part:
    """A function under `optprofile.output`, imported on use, and the names of its arguments.

    An argument is an attribute of the `Answer`, such as `result.case`, or another of its files.
    """

    def __init__(self, function: str, arguments: str = "result") -> None:
        self._module, _dot, self._name = function.rpartition(".")
        self.arguments = arguments.split()

    def function(self) -> Any:
        return getattr(import_module(f"optprofile.output.{self._module}"), self._name)


@dataclass(frozen=True)
class Command:
    """One entry of the table. A command that has no `summary` prints for itself.

    With `files` it has `--out`; a part that gives None is a file that this result lacks. `ok`
    decides the exit code. The workbench shows `figure`, and lets the user take the case `offer`.
    """

    group: str
    summary: Part | None = None
    files: Mapping[str, Part] = field(default_factory=dict)
    ok: Callable[[Any], bool] = lambda result: True
    figure: str | None = None
    offer: "Callable[[Any], Case | None]" = lambda result: None


@dataclass(frozen=True)
class Answer:
    """A command's result, with the case that it was given, and the `other` one of a comparison."""

    command: Command
    result: Any
    case: "Case | None"
    other: "Case | None" = None
    labels: Sequence[str] = ()
    verbose: bool = False
    _made: dict[str, bytes | None] = field(default_factory=dict)

    def summary(self) -> list[Block]:
        return list(self._call(self.command.summary)) if self.command.summary else []

    def file(self, name: str) -> bytes | None:
        if name not in self._made:
            self._made[name] = self._call(self.command.files[name])
        return self._made[name]

    def write(self, folder: Path, inputs: Iterable[Path]) -> list[Path]:
        return write_files(folder, {name: self.file(name) for name in self.command.files}, inputs)

    def _call(self, part: Part) -> Any:
        files = self.command.files
        arguments = (self.file(a) if a in files else attrgetter(a)(self) for a in part.arguments)
        return part.function()(*arguments)


_START, _DESIGN, _EXISTING = "Start", "Design", "An existing hump"
_SERVICE, _COMPARE = "In service", "Compare and cost"
_BOTH = "case result"
_IS_OK = attrgetter("ok")
_JSON = Part("result_files.result_json")
_CASE = Part("result_files.case_toml", "result.case case")
_DESIGN_FILES = {
    "result.json": _JSON,
    "case.toml": _CASE,
    "profile.png": Part("figures.profile_figure.profile_png"),
    "report.html": Part("report.page.report_html"),
    "profile.dxf": Part("drawing.profile_drawing.profile_dxf"),
    "profile.xml": Part("landxml.profile_xml"),
    "result.xlsx": Part("report.workbook.result_xlsx"),
}
_DESIGNING = Command(
    _DESIGN, Part("summaries.design.summary", "result verbose"), _DESIGN_FILES, _IS_OK
)

COMMANDS: dict[str, Command] = {
    "serve": Command(_START),
    "examples": Command(_START),
    "new": Command(_START),
    "weather": Command(
        _START,
        Part("summaries.weather.weather_summary"),
        {"case.toml": _CASE, "wind.png": Part("figures.wind_rose.wind_rose_png")},
        figure="wind.png",
        offer=attrgetter("case"),
    ),
    "height": Command(
        _START,
        Part("summaries.height.height_summary", _BOTH),
        ok=lambda heights: heights.least_height_m is not None,
    ),
    "rules": Command(_START),
    "plan": Command(
        _START,
        Part("summaries.plan.plan_summary"),
        {
            "plan.json": _JSON,
            "plan.png": Part("figures.plan_figure.plan_png", "case result.park_powers_m"),
            "plan.dxf": Part("result_files.plan_drawing", "case result.park_powers_m"),
        },
    ),
    "convert": Command(_START),
    "doctor": Command(_START),
    "optimize": _DESIGNING,
    "check": _DESIGNING,
    "design": Command(
        _DESIGN,
        Part("summaries.whole_design.design_summary", "result verbose"),
        _DESIGN_FILES,
        _IS_OK,
        figure="profile.png",
        offer=lambda decision: decision.case if decision.ok else None,
    ),
    "roll": Command(_DESIGN, Part("summaries.roll.roll_summary", _BOTH)),
    "tradeoff": Command(
        _DESIGN,
        Part("summaries.tradeoff.tradeoff_summary", _BOTH),
        {"tradeoff.json": _JSON, "tradeoff.png": Part("figures.tradeoff.tradeoff_png", _BOTH)},
        _IS_OK,
        figure="tradeoff.png",
    ),
    "equip": Command(
        _DESIGN,
        Part("summaries.equip.equip_summary", _BOTH),
        {"equip.json": _JSON, "best.toml": Part("result_files.case_toml", "result.best_case case")},
        ok=lambda ranking: ranking.best_case is not None,
        offer=attrgetter("best_case"),
    ),
    "survey": Command(
        _EXISTING,
        Part("summaries.survey.survey_summary"),
        {
            "survey.json": _JSON,
            "case.toml": _CASE,
            "survey.png": Part("survey_files.survey_figure"),
            "report.html": Part("survey_files.survey_report", "result survey.png"),
        },
        _IS_OK,
        figure="survey.png",
        offer=attrgetter("case"),
    ),
    "regrade": Command(
        _EXISTING,
        Part("summaries.regrade.regrade_summary"),
        _DESIGN_FILES
        | {
            "report.html": Part("regrade_files.regrade_report", "result regrade.png"),
            "profile.dxf": Part("drawing.lift_bands.regrade_dxf"),
            "result.xlsx": Part("regrade_files.regrade_xlsx"),
            "regrade.png": Part("figures.regrade_figure.regrade_png"),
            "lifts.html": Part("lift_sheet.lift_sheet_html"),
        },
        _IS_OK,
        figure="regrade.png",
        offer=lambda regrading: regrading.case if regrading.ok else None,
    ),
    "calibrate": Command(
        _EXISTING,
        Part("summaries.calibration.calibration_summary"),
        {
            "calibration.json": _JSON,
            "case.toml": _CASE,
            "calibration.png": Part("figures.calibration_figure.calibration_png"),
            "report.html": Part("survey_files.calibration_report", "result calibration.png"),
        },
    ),
    "capacity": Command(
        _SERVICE,
        Part("summaries.capacity.capacity_summary", _BOTH),
        ok=lambda capacity: capacity.max_humping_speed_mps is not None,
    ),
    "simulate": Command(
        _SERVICE,
        Part("summaries.simulation.simulation_summary", "result labels"),
        {
            "simulate.json": _JSON,
            "simulate.png": Part("figures.simulation.simulation_png", "result labels"),
        },
        ok=lambda simulation: (
            simulation.failed_trains == 0 and (simulation.service is None or simulation.service.met)
        ),
        figure="simulate.png",
    ),
    "cut-length": Command(_SERVICE, Part("summaries.cut_length.cut_length_summary", _BOTH)),
    "skates": Command(
        _SERVICE,
        Part("summaries.skates.skates_summary", _BOTH),
        {"skates.json": _JSON, "skates.png": Part("figures.skates_figure.skates_png", _BOTH)},
        ok=lambda study: study.workers_needed is not None,
    ),
    "region": Command(
        _SERVICE,
        Part("summaries.region.region_summary", _BOTH),
        {"region.json": _JSON, "region.png": Part("figures.region_figure.region_png", _BOTH)},
        ok=lambda region: not region.empty,
    ),
    "compare": Command(
        _COMPARE,
        Part("summaries.solvers.compare_summary"),
        {
            "compare.json": _JSON,
            "compare.png": Part("figures.solver_figures.compare_png"),
            "compare.svg": Part("figures.solver_figures.compare_svg"),
            "compare.csv": Part("solver_files.compare_csv"),
            "compare-grades.csv": Part("solver_files.grades_csv"),
            "compare-convergence.csv": Part("solver_files.convergence_csv"),
        },
        _IS_OK,
        figure="compare.png",
    ),
    "benchmark": Command(
        _COMPARE,
        Part("summaries.solvers.benchmark_summary"),
        {
            "benchmark.json": _JSON,
            "benchmark.png": Part("figures.solver_figures.benchmark_png"),
            "benchmark.svg": Part("figures.solver_figures.benchmark_svg"),
            "benchmark.csv": Part("solver_files.benchmark_csv"),
            "benchmark-savings.csv": Part("solver_files.savings_csv"),
        },
        _IS_OK,
    ),
    "economics": Command(
        _COMPARE, Part("summaries.economics.economics_summary", "case other result"), ok=_IS_OK
    ),
    "fit": Command(
        _COMPARE,
        Part("summaries.fit.fit_summary", _BOTH),
        {"fit.json": _JSON, "fit.png": Part("figures.fit_figure.fit_png", _BOTH)},
    ),
}
