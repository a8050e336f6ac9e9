"""The runs of the graphical check, and the intervals between them. All are the integrator's."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile
from math import inf

from optprofile.checks.balances import plan_braking_m
from optprofile.checks.result import Design
from optprofile.checks.surveyed_plans import roll_under
from optprofile.layout.planning import extreme_tracks
from optprofile.output.figures.plan_runs import PlanRun, is_under, plan_run
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import Place, SeparatingElement, partings, route_layouts
from optprofile_models.hump.tree.throat import lead_of_route
from optprofile_models.problem.constraints import TOLERANCE
from optprofile_models.rolling.clearing import crest_interval_s
from optprofile_solvers.replay import BrakingPlan

_ALIKE_S = 0.001


@dataclass(frozen=True)
class Gap:
    """The leader has left an element, and the follower reaches it. Chainages are of their centres.

    Times count from the first bad runner's passing of the crest, and are None after a stop.
    `judged_s` is the result's own constraint on the same two runs, if it has one. It is less than
    `interval_s` where the case allows for errors, which the curves do not show.
    """

    leaves_at_m: float
    leaves_s: float | None
    arrives_at_m: float
    arrives_s: float | None
    needed_s: float
    judged_s: float | None

    @property
    def interval_s(self) -> float | None:
        if self.leaves_s is None or self.arrives_s is None:
            return None
        return self.arrives_s - self.leaves_s

    @property
    def is_short(self) -> bool:
        """A leader that stops never clears the element."""
        known_s = [each for each in (self.interval_s, self.judged_s) if each is not None]
        least_s = min(known_s, default=self.needed_s)
        return self.leaves_s is None or least_s < self.needed_s - TOLERANCE["s"]


@dataclass(frozen=True)
class CheckedElement:
    """A separating element of the hardest track. The good runner is bound for `good_route`."""

    place: Place
    start_m: float
    end_m: float
    good_route: str
    bad_then_good: Gap
    good_then_bad: Gap


@dataclass(frozen=True)
class CheckRuns:
    """A bad, a good and a bad runner, `crest_interval_s` apart, each braked by its track's plan.

    `bad` is on the hardest track and `good` on the easiest. Past the place where those two part
    they cannot meet, so the later `elements` are passed by `good_behind`, which is bound for the
    hardest track too. `fastest` is the good runner on the easiest track in favourable weather.
    """

    weather: str
    crest_interval_s: float
    bad: PlanRun
    good: PlanRun
    good_behind: PlanRun | None
    fastest: PlanRun
    elements: tuple[CheckedElement, ...]

    @property
    def hardest(self) -> str:
        return self.bad.plan.route

    @property
    def easiest(self) -> str:
        return self.good.plan.route


def check_runs(design: Design, weather: str = "adverse") -> CheckRuns:
    """The tracks are those that `plan` names. The easiest is from the hardest one's lead."""
    case, leads = design.case, lead_of_route(design.case)
    plans = {(p.route, p.weather): p for p in design.plans if p.out_of_service is None}
    routes = [route.name for route in case.routes if (route.name, weather) in plans]
    hardest = extreme_tracks(case, weather, routes).hardest[0]
    routes = [name for name in routes if leads.get(name) == leads.get(hardest)]
    tied, fastest = (extreme_tracks(case, w, routes).easiest for w in (weather, "favourable"))
    easiest = next((name for name in tied if name in fastest), tied[0])
    bad, good = plans[hardest, weather], plans[easiest, weather]

    shared = _shared_elements(case, hardest, easiest)
    passed = {element.place for element in shared}
    later = [e for e in route_layouts(case)[hardest].separating if e.place not in passed]
    pairs = [(element, good) for element in shared] + [(element, bad) for element in later]
    pairs.sort(key=lambda pair: pair[0].place.at_m)
    bad_m, good_m = case.runners.bad.length_m, case.runners.good.length_m
    apart_s = float(crest_interval_s(bad_m, good_m, case.humping_speed_mps))
    in_summer = plans[easiest if easiest in fastest else fastest[0], "favourable"]
    return CheckRuns(
        weather,
        apart_s,
        plan_run(case, bad, "bad"),
        plan_run(case, good, "good"),
        plan_run(case, bad, "good") if later else None,
        plan_run(case, in_summer, "good"),
        tuple(_checked(design, element, bad, plan, apart_s) for element, plan in pairs),
    )


def _shared_elements(case: Case, own: str, other: str) -> list[SeparatingElement]:
    """Those of `own` as far as the switch that parts the two, then a plan's fouling point."""
    mine, theirs = (route_layouts(case)[name] for name in (own, other))
    if own == other:
        return list(mine.separating)
    parting = next((each for each in partings(case)[own] if other in each.others), None)
    if parting:
        to_m = mine.switches[parting.fouling.partings[0]].start_m
    else:
        # Routes that are only listed are one track until they turn in different ways.
        turns = [{*each.route.switches, *each.route.curves} for each in (mine, theirs)]
        apart_m = min((turn.start_m for turn in turns[0] ^ turns[1]), default=inf)
        to_m = max((s.start_m for s in mine.switches if s.start_m <= apart_m), default=-inf)
    same = takewhile(lambda e: e.start_m <= to_m and e in theirs.separating, mine.separating)
    return [*same, *([parting.fouling] if parting else [])]


def _checked(
    design: Design, element: SeparatingElement, bad: BrakingPlan, good: BrakingPlan, apart_s: float
) -> CheckedElement:
    first, second = _gaps(design, element, {"bad": bad, "good": good}, apart_s)
    start_m, end_m = sorted((element.start_m, element.end_m))
    return CheckedElement(element.place, start_m, end_m, good.route, first, second)


def _gaps(
    design: Design, element: SeparatingElement, plans: dict[str, BrakingPlan], apart_s: float
) -> Iterator[Gap]:
    case = design.case
    # Each of two tracks has its own chainage for their fouling point. The bad runner's is the end.
    mirrored = replace(element, start_m=element.end_m, end_m=element.start_m)
    for k, (leader, follower) in enumerate((("bad", "good"), ("good", "bad"))):
        own = mirrored if element.counts_the_body and leader == "good" else element
        ahead, behind = case.runner(leader), case.runner(follower)
        leaves_m = own.occupied_m(ahead.length_m, ahead.wheelbase_m)[1]
        arrives_m = own.occupied_m(behind.length_m, behind.wheelbase_m)[0]
        bad_m = leaves_m if leader == "bad" else arrives_m
        yield Gap(
            leaves_m,
            _time_s(case, plans[leader], leader, leaves_m, k * apart_s),
            arrives_m,
            _time_s(case, plans[follower], follower, arrives_m, (k + 1) * apart_s),
            element.needed_s,
            _judged_s(design, element.place, plans, leader, bad_m),
        )


def _time_s(
    case: Case, plan: BrakingPlan, runner: str, at_m: float, crest_s: float
) -> float | None:
    run = roll_under(case, plan, runner, at_m, plan_braking_m(plan, runner))
    return crest_s + float(run.time_s[0]) if run.time_s.size else None


def _judged_s(
    design: Design, place: Place, plans: dict[str, BrakingPlan], leader: str, bad_m: float
) -> float | None:
    """The result pairs runners on one track, and at the fouling point of two tracks."""
    bad, good, other = plans["bad"], plans["good"], None
    if bad is not good and place.subject == "fouling_point":
        other = bad.route
    elif bad is not good:
        # A bad runner that has so far run alike on both tracks stands for either.
        own_s, theirs_s = (_time_s(design.case, plan, "bad", bad_m, 0.0) for plan in (bad, good))
        if own_s is None or theirs_s is None or abs(own_s - theirs_s) > _ALIKE_S:
            return None
    wanted = ("interval", leader, other, place.subject)
    for each in design.constraints:
        if (each.kind, each.runner, each.other_route, each.subject) == wanted and (
            is_under(each, good) and (each.other_route or each.at_m == place.at_m)
        ):
            return each.value
    return None
