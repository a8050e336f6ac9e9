"""What `survey` returns. Chainages are from the crest, and levels are those of the levelling."""

from dataclasses import dataclass, field
from typing import Literal

from optprofile.base.results import NOT_IN_JSON
from optprofile.checks.result import ProfileElement, Result
from optprofile.checks.trials import SpeedLimit
from optprofile_models.hump.case import Case
from optprofile_models.survey.defects import Sag, Standstill
from optprofile_models.survey.levelling import LevellingFit
from optprofile_solvers.replay import Constraint


@dataclass(frozen=True)
class SurveyedElement(ProfileElement):
    """An uncertainty is half of a 95% interval, and None where the levels say nothing.

    `differs` says that the design's grade is outside that interval. The least and the greatest
    grade are None where no rule bounds it.
    """

    uncertainty_permille: float | None
    end_uncertainty_m: float | None
    design_grade_permille: float
    design_length_m: float
    differs: bool
    min_grade_permille: float | None
    max_grade_permille: float | None
    rules: Literal["met", "doubtful", "missed"]


@dataclass(frozen=True)
class Blunder:
    """`off_by_m` is the written level less that of the smoothed track."""

    at_m: float
    level_m: float
    off_by_m: float


@dataclass(frozen=True, kw_only=True)
class SurveyedTrack:
    """`check` is of real cars over the smoothed track, on each of `routes`.

    `doubtful` are the rules that a fitted grade misses by less than the noise and the allowance
    for building. They do not fail the check. `case` is the whole case with this track's fitted
    profile.
    """

    track: str
    routes: tuple[str, ...]
    points: int
    noise_m: float
    crest_level_m: float
    approach_grade_permille: float | None
    profile: tuple[SurveyedElement, ...] = field(repr=False)
    blunders: tuple[Blunder, ...] = field(repr=False)
    sags: tuple[Sag, ...]
    standstills: tuple[Standstill, ...] = field(repr=False)
    cautions: tuple[str, ...]
    doubtful: tuple[Constraint, ...] = field(repr=False)
    check: Result = field(repr=False)
    fit: LevellingFit = field(repr=False, metadata=NOT_IN_JSON)
    case: Case = field(repr=False, metadata=NOT_IN_JSON)
    # The crest's chainage in the table, and -1 where the table's chainages fall downhill.
    table_origin: tuple[float, int] = field(default=(0.0, 1), repr=False, metadata=NOT_IN_JSON)


@dataclass(frozen=True, kw_only=True)
class Survey:
    """The figures are those of the worst track, and `blunders_m` are those of all.

    `profile` and `case` are of the first track, but in `case` each bundle keeps its own grades, and
    a grade in doubt is put on its limit. `speed_limit` is that of `limiting_track`.
    `misses_between_tracks` are what a plan misses only when all its tracks are judged together.
    """

    status: Literal["pass", "fail"]
    name: str
    reconstruction: bool
    solver: str
    park_power_m: float
    park_retarders: int
    max_humping_speed_mps: float | None
    crest_at_m: float
    profile: tuple[SurveyedElement, ...] = field(repr=False)
    blunders_m: tuple[float, ...]
    limiting_track: str
    speed_limit: SpeedLimit = field(repr=False)
    misses_between_tracks: tuple[Constraint, ...] = field(repr=False)
    tracks: tuple[SurveyedTrack, ...] = field(repr=False)
    case: Case = field(repr=False, metadata=NOT_IN_JSON)
    given_case: Case = field(repr=False, metadata=NOT_IN_JSON)

    @property
    def ok(self) -> bool:
        return self.status == "pass"
