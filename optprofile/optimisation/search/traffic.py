"""Candidates on simulated trains. All meet the same ones, so that chance hides no difference."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, sqrt

from optprofile.base.running import Workers
from optprofile.checks.daily_cars import daily_cars
from optprofile.checks.service import ServiceLimit, ServiceVerdict, judge_service
from optprofile_models.hump.case import Case
from optprofile_models.hump.service import Service

# `simulate` starts at seed 0, so a user's own run meets other trains than these.
SEARCH_SEED = 1000
# Where fresh trains turn a winner down, the search is run again within these shares of the limits.
SHARES_OF_LIMITS = (1.0, 0.8, 0.5)
_BATCH, _FEWEST_TRAINS, _MOST_TRAINS = 26, 600, 20_000
# The faults that a hump at a limit should show. With the default limits that takes 2,000 trains.
_FAULTS_AT_LIMIT, _STALLS_AT_LIMIT = 108, 25
# With this many half-widths to spare, another run of as many trains proves a limit too.
_HALF_WIDTHS = 1 + sqrt(2)
# As shares of a limit, on few trains: sure to pass, not worth tuning further, and sure to fail.
_SURE, _COMFORTABLE, _HOPELESS = 0.4, 0.6, 1.5
_MOST_ROUGH_TRIES, _MOST_FINE_TRIES = 12, 2
# A setting must bring the load down to this share, or chance would lead the search astray.
_GAIN = 0.96
_OUT_OF_REACH = 100.0
# Changes of `power_reserve_share` and of `interval_margin_s`, the likeliest to help first.
# On many trains the first, long stride is left out.
_AGAINST_OVERSPEED = ((0.1, 0.0), (0.05, 0.0), (0.025, 0.0), (0.2, 0.0), (0.0, -0.5))
_AGAINST_DELAYS = ((-0.1, 0.0), (-0.05, 0.0), (0.0, 0.5), (0.0, -0.5))
LIMITS = ("unseparated", "stalls", "added_overspeed", "cars_per_day")


def trains_to_confirm(case: Case) -> int:
    """Enough for a hump at its limits to show a fair number of faults."""
    service, traffic = case.service or Service(), case.traffic
    cuts = max(2.0, traffic.cars_per_train / traffic.mean_cars_per_cut)
    trains = max(
        _FAULTS_AT_LIMIT / min(service.max_unseparated, service.max_added_overspeed) / (cuts - 1),
        _STALLS_AT_LIMIT / service.max_stalls / cuts,
    )
    return min(max(100 * ceil(trains / 100), _FEWEST_TRAINS), _MOST_TRAINS)


@dataclass(frozen=True)
class Trial:
    """`loads` has each limit's share that is used: above 1, it is missed."""

    case: Case
    verdict: ServiceVerdict
    loads: dict[str, float]

    @property
    def load(self) -> float:
        return max(self.loads.values())

    @property
    def worst(self) -> str:
        return max(self.loads, key=self.loads.__getitem__)

    @property
    def passes(self) -> bool:
        return self.load <= 1


@dataclass(frozen=True)
class Traffic:
    """Judges on half the trains that will confirm the winner, within `share` of each limit.

    With `tunes` it also sets the controller, and with `spares_cars` for the fewest fast couplings.
    """

    confirming_trains: int
    share: float = 1.0
    tunes: bool = True
    spares_cars: bool = False
    limits: tuple[str, ...] = LIMITS
    jobs: int | None = 1

    @property
    def trains(self) -> int:
        return self._part(2)

    def screened(self, case: Case) -> Trial:
        """With the best controller found from its own, on few trains unless it is near a limit."""
        rough = self._tuned(self.as_set(case, is_rough=True), is_rough=True)
        if not _SURE < rough.load <= _HOPELESS:
            return rough
        return self._tuned(self.as_set(rough.case), is_rough=False)

    def trial(self, case: Case) -> Trial:
        """On all the search's trains, for a case whose controller is about right."""
        found = self.as_set(case)
        return found if found.load > _HOPELESS else self._tuned(found, is_rough=False)

    def as_set(self, case: Case, *, is_rough: bool = False) -> Trial:
        trains = self._part(8) if is_rough else self.trains
        verdict = judge_service(case, trains, SEARCH_SEED, Workers(self.jobs))
        widths = 0.0 if is_rough else _HALF_WIDTHS * sqrt(trains / self.confirming_trains)
        loads = {name: _load(case, name, getattr(verdict, name), widths) for name in self.limits}
        return Trial(case, verdict, {name: load / self.share for name, load in loads.items()})

    def _part(self, parts: int) -> int:
        return _BATCH * ceil(self.confirming_trains / parts / _BATCH)

    def _tuned(self, best: Trial, *, is_rough: bool) -> Trial:
        """A pattern search. More reserve trades fast couplings for unseparated pairs."""
        enough, tried = _COMFORTABLE if is_rough else 1.0, {_settings(best.case)}
        while self.tunes and len(tried) <= (_MOST_ROUGH_TRIES if is_rough else _MOST_FINE_TRIES):
            too_fast = best.loads["added_overspeed"]
            delays = max(load for name, load in best.loads.items() if name != "added_overspeed")
            is_done = best.load <= enough and not (is_rough and self.spares_cars and too_fast > 0)
            has_nothing_to_trade = min(delays, too_fast) > (_HOPELESS if is_rough else 1.0)
            if is_done or has_nothing_to_trade or is_too_slow(best.case):
                break
            is_too_fast = too_fast > delays or best.load <= enough
            moves = _AGAINST_OVERSPEED if is_too_fast else _AGAINST_DELAYS
            near = _moved(best.case, moves if is_rough else moves[1:])
            if (case := next((c for c in near if _settings(c) not in tried), None)) is None:
                break
            tried.add(_settings(case))
            other = self.as_set(case, is_rough=is_rough)
            spares = other.loads["added_overspeed"] < too_fast
            spares &= other.load <= max(enough, best.load)
            if spares or (best.load > enough and other.load < max(_GAIN * best.load, enough)):
                best = other
        return best


def is_too_slow(case: Case) -> bool:
    """Whether the humping speed cannot give the cars a day, even with no delays."""
    return (cars := daily_cars(case)) is not None and not cars.met


def _load(case: Case, name: str, found: ServiceLimit, widths: float) -> float:
    if found.limit is None:
        return 0.0
    value = found.value + widths * ((found.bound or found.value) - found.value)
    if name == "cars_per_day" and (cars := daily_cars(case)):
        # The cars that delays cost, as a share of those that they may.
        spare = cars.possible - found.limit
        return (cars.possible - value) / spare if spare > 0 else _OUT_OF_REACH
    return value / found.limit


def _settings(case: Case) -> tuple[float, float]:
    return case.traffic.power_reserve_share, case.traffic.interval_margin_s


def with_settings(case: Case, reserve: float, margin_s: float) -> Case:
    traffic = case.traffic.replace(power_reserve_share=reserve, interval_margin_s=margin_s)
    return case.replace(traffic=traffic)


def _moved(case: Case, moves: tuple[tuple[float, float], ...]) -> Iterator[Case]:
    reserve, margin_s = _settings(case)
    for more, more_s in moves:
        yield with_settings(
            case,
            round(min(max(reserve + more, 0.0), 1.0), 6),
            round(min(max(margin_s + more_s, 0.0), 30.0), 6),
        )
