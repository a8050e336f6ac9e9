"""What an optimisation or a check returns. Every figure is the integrator's."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from optprofile.base.results import NOT_IN_JSON
from optprofile_models.hump.case import Case
from optprofile_models.hump.stretches import has_bundle_profiles
from optprofile_models.hump.vertical_curves import VerticalCurve
from optprofile_solvers.replay import BrakingPlan, Constraint

Status = Literal["optimal", "infeasible", "failed", "pass", "fail"]


@dataclass(frozen=True)
class ProfileElement:
    """`drop_m` is the depth of the element's end below the crest."""

    kind: str
    name: str | None
    length_m: float
    grade_permille: float
    start_m: float
    end_m: float
    drop_m: float


@dataclass(frozen=True, kw_only=True)
class Design:
    """A profile with its braking, as replayed. `case` is the case with this profile.

    `braking_m` is the good runner's braking by route and weather, from the crest down, with every
    retarder in service. `plans` has the whole story, outages and the bad runner included.
    """

    feasible: bool
    park_power_m: float
    park_retarders: int
    height_m: float
    profile: tuple[ProfileElement, ...]
    braking_m: Mapping[str, Mapping[str, tuple[float, ...]]]
    plans: tuple[BrakingPlan, ...] = field(repr=False)
    constraints: tuple[Constraint, ...] = field(repr=False)
    vertical_curves: tuple[VerticalCurve, ...] = field(repr=False)
    case: Case = field(repr=False, metadata=NOT_IN_JSON)

    @property
    def misses(self) -> tuple[Constraint, ...]:
        return tuple(constraint for constraint in self.constraints if constraint.missed)

    @property
    def worst_margin(self) -> Constraint:
        """The tightest interval or speed, or the worst miss. Grade rules count only when missed."""
        rolling = [c for c in self.constraints if c.unit in ("s", "m/s")]
        return min(self.misses or rolling, key=lambda constraint: constraint.margin)


@dataclass(frozen=True)
class Rounding:
    """What putting the grades on a step did. Unless `found`, the result's grades are unrounded."""

    step_permille: float
    found: bool
    unrounded_park_power_m: float
    unrounded_park_retarders: int
    cost_m: float
    height_change_m: float


@dataclass(frozen=True)
class Separation:
    """The simulated share of unseparated cuts, on trains that the search did not see.

    `share_high` is its one-sided 95% confidence bound; `met` says that it keeps the limit.
    """

    max_unseparated: float
    met: bool
    share: float
    share_high: float
    trains: int
    seed: int
    profiles_tried: int
    unlimited_park_power_m: float


@dataclass(frozen=True)
class ConstraintEffect:
    """The park power saved by easing one binding constraint by `eased_by`, in its `unit`.

    `by_multiplier_m` is Ipopt's estimate, and `by_solving_m` is from solving the eased problem.
    For the height, `eased_by` is negative where a lower hump is the better one.
    """

    constraint: Constraint
    eased_by: float
    by_multiplier_m: float | None
    by_solving_m: float | None


@dataclass(frozen=True)
class DesignChange:
    """The smallest change of one thing that reaches a goal, with the solve that proves it.

    `what` is humping_speed_mps, height_m, first_retarders, second_retarders or brake_bad_runner.
    For a retarder fewer, the last also sets `park_for_both_runners`.
    `outcome` is "works", "does_not_help" or "no_room"; only the first has the later fields.
    """

    what: str
    given: float
    outcome: Literal["works", "does_not_help", "no_room"]
    value: float | None = None
    park_power_m: float | None = None
    park_retarders: int | None = None
    case: Case | None = field(default=None, repr=False, metadata=NOT_IN_JSON)


@dataclass(frozen=True)
class SavingSource:
    """Of the optimum's `whole_saving_m` of park power, `saving_m` is lost if one thing is held.

    `what` is the kind of the `elements`, counted from 1, that keep their grades as given, or else
    "height". Grades act together, so the savings of several sources do not add up.
    """

    what: str
    elements: tuple[int, ...]
    saving_m: float
    whole_saving_m: float


@dataclass(frozen=True)
class GreatestSpeeds:
    """The greatest humping speed of the profile as given and as found, or None if none works.

    Both have the park retarders that the case installs. `solver` found the braking.
    """

    given_mps: float | None
    found_mps: float | None
    solver: str


@dataclass(frozen=True)
class DailyCars:
    """The cars a day that the case states, and the most that its humping speed allows.

    `possible` leaves out delays. `needs_mps` is the least speed that would do, if any would.
    """

    required: float
    possible: float
    met: bool
    needs_mps: float | None


@dataclass(frozen=True)
class TrainStart:
    """The force that starts a full train where that is hardest, against the locomotive's.

    The train's head is then at `head_at_m`, and `upgrade_permille` is the mean under it by mass.
    For `beyond_approach_m` of its length, the approach's farthest grade is assumed to go on.
    """

    met: bool
    needed_kn: float
    tractive_force_kn: float
    head_at_m: float
    upgrade_permille: float
    starting_resistance_npkn: float
    curve_resistance_npkn: float
    train_mass_t: float
    train_length_m: float
    locomotive_mass_t: float
    beyond_approach_m: float


@dataclass(frozen=True)
class DesignPoint:
    """The farthest design point, and its depth below the crest."""

    at_m: float
    drop_m: float


@dataclass(frozen=True)
class Explanation:
    """`next_retarder` is for a feasible result, which would need `next_retarder_power_m` or less.

    `remedies` is for an infeasible one. `saving_sources` has the greatest first, and with many
    tracks that one alone. `solver` made the further solves.
    """

    solver: str
    prices: tuple[ConstraintEffect, ...] = ()
    next_retarder_power_m: float | None = None
    next_retarder: tuple[DesignChange, ...] = ()
    remedies: tuple[DesignChange, ...] = ()
    saving_sources: tuple[SavingSource, ...] = ()


@dataclass(frozen=True)
class RealCars:
    """The check of a point's profile with cars on their axles, and its braking chosen anew."""

    feasible: bool
    park_power_m: float
    park_retarders: int
    constraints: tuple[Constraint, ...] = field(repr=False)

    @property
    def misses(self) -> tuple[Constraint, ...]:
        return tuple(constraint for constraint in self.constraints if constraint.missed)


@dataclass(frozen=True)
class ParkTrack:
    """The greatest need of any working plan, and its retarders. A track of skates has none.

    Where there are several leads, `lead` is the one from which it needs most.
    """

    name: str
    bundle: int
    park_power_m: float
    park_retarders: int
    lead: int | None = None


@dataclass(frozen=True)
class ParkNeeds:
    """The park retarders that the whole hump needs, and its tracks from left to right."""

    retarders: int
    tracks: tuple[ParkTrack, ...] = field(repr=False)


@dataclass(frozen=True)
class BundleProfile:
    """What is built on these tracks, from the crest. Bundles count from 1, from the left."""

    number: int
    tracks: tuple[str, ...]
    profile: tuple[ProfileElement, ...]
    vertical_curves: tuple[VerticalCurve, ...] = field(repr=False)


@dataclass(frozen=True)
class BundleGain:
    """The optimum with one shared profile, beside which the bundles' own grades were tried.

    Its `shared_park_retarders` are None if it is infeasible. `solver` made the further solves.
    """

    shared_park_retarders: int | None
    solver: str


@dataclass(frozen=True)
class LevelAllowance:
    """How far the break at `at_m` may settle or rise alone, and the kind of constraint then missed.

    Without such a kind, nothing was missed as far as the search went.
    """

    at_m: float
    settle_m: float
    rise_m: float
    settling_misses: str | None
    rising_misses: str | None


@dataclass(frozen=True, kw_only=True)
class Result(Design):
    """A design with the way it was found. `baseline` is the profile as given; a check has none.

    `history` holds (evaluations, park power in m, worst miss) as the solver saw them, counted as
    `evaluations` is. No grades can keep all of `conflicting_rules`, whatever the cars do. `rolling`
    is that of the case. `greatest_humping_speed` needs `explain`, and `cars_per_day` a case that
    states them.

    `design_point` is given where `profile`, and so `height_m`, runs past it. `approach` and
    `sorting_tracks` are those of the case, and `train_start` needs its `locomotive`.

    A case with a plan has `park`. Where bundles have their own grades, `bundles` holds what is to
    be built, and `profile_is_mean`: `profile` and `vertical_curves` then lie on no real track.
    """

    status: Status
    name: str
    reconstruction: bool
    solver: str
    evaluations: int
    time_s: float
    baseline: Design | None = field(default=None, repr=False)
    fixed_lengths_park_power_m: float | None = None
    rounding: Rounding | None = None
    separation: Separation | None = None
    explanation: Explanation | None = field(default=None, repr=False)
    rolling: str = "point"
    real_cars: RealCars | None = None
    park: ParkNeeds | None = None
    bundles: tuple[BundleProfile, ...] = field(default=(), repr=False)
    profile_is_mean: bool = field(default=False, repr=False)
    bundle_gain: BundleGain | None = None
    greatest_humping_speed: GreatestSpeeds | None = None
    cars_per_day: DailyCars | None = None
    design_point: DesignPoint | None = None
    approach: tuple[ProfileElement, ...] = field(default=(), repr=False)
    sorting_tracks: tuple[ProfileElement, ...] = field(default=(), repr=False)
    train_start: TrainStart | None = None
    allowances: tuple[LevelAllowance, ...] = field(default=(), repr=False)
    conflicting_rules: tuple[Constraint, ...] = field(default=(), repr=False)
    history: tuple[tuple[int, float, float], ...] = field(
        default=(), repr=False, metadata=NOT_IN_JSON
    )
    given_case: Case = field(repr=False, metadata=NOT_IN_JSON)

    def __post_init__(self) -> None:
        object.__setattr__(self, "profile_is_mean", has_bundle_profiles(self.case))

    @property
    def ok(self) -> bool:
        return self.status in ("optimal", "pass")
