"""Whole trains over a hump, or over two humps for comparison."""

import os
from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
from immutabledict import immutabledict

from optprofile.base import events
from optprofile.base.language import _
from optprofile.base.out_folder import PathLike
from optprofile.base.running import Workers
from optprofile.checks.humping import humped, over_one_lead
from optprofile.checks.service import service_verdict
from optprofile.checks.solving import checked
from optprofile.files.tables.train_list import check_cuts, read_train
from optprofile.operation.simulation_result import Simulation, SimulationMeasures, SwitchPairs
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.case import Case
from optprofile_models.operation.destinations import track_count
from optprofile_models.operation.simulation_parts import Order, Part
from optprofile_models.operation.tally import RATIOS, Estimates
from optprofile_models.operation.trains import ListedCut

MAX_CUTS = 100_000_000
MAX_SEED = 2**63 - 1
# The keys of `[traffic]` that say what the trains are, rather than how they are worked.
_TRAIN_KEYS = ("cars_per_train", "mean_cars_per_cut", "car_length_m", "fleet", "body", "max_run_m")


def simulate(
    case: Case,
    trains: int = 1000,
    seed: int = 0,
    *,
    humping_speed_mps: float | None = None,
    weather: str | None = None,
    train: PathLike | Sequence[ListedCut] | None = None,
    against: Case | None = None,
    workers: Workers | int | None = None,
) -> Simulation:
    """Hump whole trains of mixed cuts under an imperfect controller, and count what goes wrong.

    Cuts roll on their axles, whatever the case's `rolling`.

    Args:
        case: The hump. Its `traffic` says what the trains and the errors of control are like.
        trains: How many trains to hump.
        seed: The same seed gives the same trains and the same result.
        humping_speed_mps: The humping speed in m/s, in place of the case's.
        weather: The name of the only weather. By default each train meets one of the case's.
        train: A table of cuts, or a list of `ListedCut`, in place of random trains. What it does
            not give is drawn anew for each train.
        against: Another hump, which takes the same trains.
        workers: The cores or the cluster to run on. The result never depends on them.

    Returns:
        Shares from 0 to 1, lengths in metres and cars a day, each with its 95% interval.
        For a case with `[service]`, `service` holds the verdict on its limits.

    Example:
        >>> import optprofile
        >>> run = optprofile.simulate(optprofile.load_case("large-32"), trains=20, seed=1)
        >>> run.cars, run.unseparated_share < 0.01
        (1140, True)
    """
    _check_whole(Message("The number of trains"), trains, 1, MAX_CUTS)
    _check_whole(Message("The seed"), seed, 0, MAX_SEED)
    cases = [over_one_lead(checked(case))]
    if against is not None:
        cases.append(_on_same_trains(over_one_lead(checked(against)), cases[0]))
    if humping_speed_mps is not None:
        cases = [one.replace(humping_speed_mps=humping_speed_mps) for one in cases]
    listed = _listed_cuts(train, cases[0])
    judged = tuple(k for k, one in enumerate(cases) if one.service is not None)
    order = Order(tuple(cases), _weathers(cases, weather), listed, int(trains), int(seed), judged)
    _check_size(order)

    return _result(order, humped(order, workers))


def _check_whole(what: str, value: Any, least: int, most: int) -> None:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        problem = Message(
            "{0} must be a whole number from {1} to {2:,}, not {3!r}.", what, least, most, value
        )
        raise InputError(problem)


def _check_size(order: Order) -> None:
    case = order.cases[0]
    traffic = case.traffic
    traffic_cuts = 1 + (traffic.cars_per_train - 1) / traffic.mean_cars_per_cut
    if (cuts := order.trains * (len(order.listed) or traffic_cuts)) > MAX_CUTS:
        problem = Message(
            "{0:,} trains have about {1:,.0f} cuts; the limit is 100 million cuts.",
            order.trains,
            cuts,
        )
        raise InputError(problem)
    for one in order.cases:
        try:
            one.body(one.traffic.body)
        except InputError as error:
            raise InputError(Message("traffic.body: {0}", error)) from None


def _on_same_trains(other: Case, case: Case) -> Case:
    if track_count(other) != track_count(case):
        problem = Message(
            "The same trains cannot go to {0} tracks in {1!r} and to {2} in {3!r}. Give both "
            "cases the same `tracks`.",
            track_count(case),
            case.name,
            track_count(other),
            other.name,
        )
        raise InputError(problem)
    own, theirs = dict(case.traffic), dict(other.traffic)
    if differing := {key: own[key] for key in _TRAIN_KEYS if own[key] != theirs[key]}:
        taken = _("Both humps take the first case's traffic: {keys}.")
        events.warn(taken.format(keys=", ".join(differing)))
        bodies = other.bodies | {k: v for k, v in case.bodies.items() if k == own["body"]}
        return other.replace(traffic=other.traffic.replace(**differing), bodies=bodies)
    return other


def _listed_cuts(train: PathLike | Sequence[ListedCut] | None, case: Case) -> tuple[ListedCut, ...]:
    if train is None:
        return ()
    if isinstance(train, str | os.PathLike):
        return read_train(Path(train), track_count(case))
    return check_cuts({f"Cut {n}": cut for n, cut in enumerate(train, 1)}, track_count(case))


def _weathers(cases: Sequence[Case], name: str | None) -> tuple[str, ...]:
    if name is not None:
        for case in cases:
            case.named_weather(name)
        return (name,)
    return tuple(n for n in cases[0].all_weathers() if n in cases[-1].all_weathers())


def _result(order: Order, summed: Part) -> Simulation:
    estimates = Estimates(np.array(summed.products))
    first, *other = (_simulation(order, summed, estimates, k) for k in range(len(order.cases)))
    if not other:
        return first
    differences: dict[str, Any] = {}
    for name, sums in RATIOS.items():
        own, theirs = estimates.ratio(0, *sums), estimates.ratio(1, *sums)
        differences[name] = own.value - theirs.value
        differences[f"{name}_ci"] = estimates.difference_interval(
            own, theirs, of_shares=name.endswith("_share")
        )
    return replace(first, against=other[0], difference=SimulationMeasures(**differences))


def _simulation(order: Order, summed: Part, estimates: Estimates, hump: int) -> Simulation:
    measures: dict[str, Any] = {}
    for name, sums in RATIOS.items():
        ratio = estimates.ratio(hump, *sums)
        if name.endswith("_share"):
            interval = estimates.share_interval(ratio)
        elif interval := estimates.interval(ratio.value, ratio.slopes):
            interval = max(interval[0], 0.0), interval[1]
        measures[name], measures[f"{name}_ci"] = ratio.value, interval
    case, spread = order.cases[hump], summed.spreads[hump]
    by_switch = zip(spread["pairs"], spread["unseparated"], spread["at_retarder"], strict=True)
    return Simulation(
        **measures,
        name=case.name,
        reconstruction=case.provenance.reconstruction,
        seed=order.seed,
        trains=estimates.trains,
        failed_trains=order.trains - estimates.trains,
        cuts=round(estimates.total(hump, "cuts")),
        cars=round(estimates.total(hump, "cars")),
        pairs=round(estimates.total(hump, "pairs")),
        tracks=track_count(case),
        humping_speed_mps=case.humping_speed_mps,
        weathers=order.weathers,
        partings=tuple(SwitchPairs(n, *row) for n, row in enumerate(by_switch, 1) if row[0]),
        service=service_verdict(order, summed, hump) if hump in order.with_ample_park else None,
        histograms=immutabledict({k: tuple(spread[k]) for k in ("margins", "couplings", "park")}),
        case=case,
    )
