"""The park positions of a hump, as whole numbers that a search may change."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby

from optprofile_models.hump.case import Case
from optprofile_models.hump.equipment import reequipped
from optprofile_models.hump.layout import route_layouts
from optprofile_models.hump.tree.throat import hump_positions
from optprofile_solvers.replay import BrakingPlan, park_counts

Counts = tuple[int, ...]
_MOST_AT_PARK = 20
# Tracks whose spare power falls in one band of this width gain or lose a retarder together.
_ALIKE_M = 0.01


class Parks:
    """Each group of routes has one count: a position of the plan, or the routes with one type.

    A case's `routes` are only samples of its tracks, so they share a count. Skates have none.
    """

    def __init__(self, case: Case) -> None:
        self._case, self._layouts = case, route_layouts(case)
        parks = {name: each.park[0] for name, each in self._layouts.items()}
        types = {name: park.retarders[0].type for name, park in parks.items() if not park.is_skate}
        groups = [tuple(name for name in types if types[name] == kind) for kind in types.values()]
        if case.plan:
            own = (each for each in hump_positions(case) if each.brake.position == "park")
            groups = [each.routes for each in own if types.keys() >= set(each.routes)]
        self.groups = list(dict.fromkeys(groups))
        self._built = cache(self._build)

    def counts(self, case: Case) -> Counts:
        layouts = route_layouts(case)
        return tuple(max(layouts[name].park_retarders for name in group) for group in self.groups)

    def installed(self, case: Case, counts: Counts) -> Case:
        """A variant of the hump with these counts, or with as many as there is room for."""
        built = self._built(counts)
        return case.replace(plan=built.plan) if built.plan else case.replace(routes=built.routes)

    def fitting(self, counts: Counts) -> Counts:
        return self.counts(self._built(counts))

    def needed(self, plans: Sequence[BrakingPlan]) -> Counts:
        """No position is taken away altogether."""
        needed = park_counts(plans)
        return tuple(max(1, *(needed[name] for name in group)) for group in self.groups)

    def spare_m(self, plans: Sequence[BrakingPlan], counts: Counts) -> list[float]:
        """For each group, what these counts hold beyond the greatest need."""
        needs_m: dict[str, float] = {}
        for plan in plans:
            needs_m[plan.route] = max(needs_m.get(plan.route, 0.0), plan.park_power_m)
        return [
            min(self._layouts[name].park_power_with_m(count) - needs_m[name] for name in group)
            for group, count in zip(self.groups, counts, strict=True)
        ]

    def by_spare_power(self, plans: Sequence[BrakingPlan], counts: Counts) -> list[list[int]]:
        """The groups' numbers in bands, from the least spare power to the most."""
        bands = [spare_m // _ALIKE_M for spare_m in self.spare_m(plans, counts)]
        order = sorted(range(len(bands)), key=bands.__getitem__)
        return [list(band) for _, band in groupby(order, bands.__getitem__)]

    def ladder(self, plans: Sequence[BrakingPlan], counts: Counts) -> Iterator[Counts]:
        """Ever more retarders, where least power is spare, until every group has gained one."""
        raised: list[int] = []
        for band in self.by_spare_power(plans, counts):
            raised += band
            yield changed(counts, raised, 1)

    def _build(self, counts: Counts) -> Case:
        # Always from the case as given, since a long position may move its start and design point.
        case = self._case
        for count in sorted(set(counts)):
            groups = [group for group, own in zip(self.groups, counts, strict=True) if own == count]
            case = _with_count(case, groups, min(count, _MOST_AT_PARK))
        return case


def changed(counts: Counts, groups: Sequence[int], by: int) -> Counts:
    return tuple(count + by * (k in groups) for k, count in enumerate(counts))


def _with_count(case: Case, groups: list[tuple[str, ...]], count: int) -> Case:
    if built := reequipped(case, "park", None, count, {name for each in groups for name in each}):
        return built
    if len(groups) == 1:
        return _with_count(case, groups, count - 1) if count > 1 else case
    half = len(groups) // 2
    return _with_count(_with_count(case, groups[:half], count), groups[half:], count)
