"""The grades of a hump: one for each element, or one for each of its bundles."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from optprofile_models.errors import Fault, Message
from optprofile_models.hump.description import Hump
from optprofile_models.hump.profile import Element, chainages_m
from optprofile_models.hump.tree.throat import branches, bundles

_DECIMALS = 6
_H = TypeVar("_H", bound=Hump)


@dataclass(frozen=True)
class Stretch:
    """An element on some `bundles`, counted from 0, or with none named, on all tracks."""

    element: int
    bundles: tuple[int, ...]
    grade_permille: float
    share_of_tracks: float

    @property
    def first_bundle(self) -> int | None:
        """Counted from 1, as users see it."""
        return self.bundles[0] + 1 if self.bundles else None


@dataclass(frozen=True)
class Stretches:
    """A chain is the stretches of one profile from the crest: the hump's, or each bundle's."""

    each: tuple[Stretch, ...]
    chains: tuple[tuple[int, ...], ...]
    chain_of_route: Mapping[str, int]


def has_bundle_profiles(case: Hump) -> bool:
    return any(element.bundle_offsets_permille for element in case.profile)


def bundle_groups(case: Hump) -> list[list[tuple[int, ...]]]:
    """For each element, the bundles that are still on one track where it starts."""
    laid, all_bundles = branches(case), bundles(case)
    found = []
    for start_m in chainages_m(case.profile)[:-1]:
        groups: list[tuple[set[str], tuple[int, ...]]] = []
        for number, bundle in enumerate(all_bundles):
            paths = (laid[route].path for route in bundle.routes)
            on = {[b.name for b in path if b.start_m <= start_m + 1e-6][-1] for path in paths}
            joined = [group for group in groups if group[0] & on]
            groups = [group for group in groups if not group[0] & on]
            members = (*(k for _, each in joined for k in each), number)
            groups.append((on.union(*(names for names, _ in joined)), members))
        found.append([members for _, members in groups])
    return found


def stretches(case: Hump) -> Stretches:
    if not has_bundle_profiles(case):
        whole = (Stretch(k, (), e.grade_permille, 1.0) for k, e in enumerate(case.profile))
        one_chain = (tuple(range(len(case.profile))),)
        return Stretches(tuple(whole), one_chain, {route.name: 0 for route in case.routes})
    routes, found = [bundle.routes for bundle in bundles(case)], list[Stretch]()
    for k, (element, groups) in enumerate(zip(case.profile, bundle_groups(case), strict=True)):
        offsets = element.bundle_offsets_permille
        for group in groups if offsets else [()]:
            share = sum(len(routes[b]) for b in group) / len(case.routes) or 1.0
            grade = element.grade_permille + (offsets[group[0]] if offsets else 0.0)
            found.append(Stretch(k, group, round(grade, _DECIMALS), share))
    chains = tuple(
        tuple(k for k, each in enumerate(found) if not each.bundles or bundle in each.bundles)
        for bundle in range(len(routes))
    )
    return Stretches(tuple(found), chains, {r: k for k, own in enumerate(routes) for r in own})


def route_grades_permille(case: Hump, route: str) -> list[float]:
    found = stretches(case)
    return [found.each[k].grade_permille for k in found.chains[found.chain_of_route[route]]]


def with_grades(case: Hump, grades_permille: Sequence[float]) -> list[Element]:
    """The elements with a new grade for each stretch. Their own is the mean over all tracks."""
    found, elements = stretches(case), []
    for k, element in enumerate(case.profile):
        own = [grades_permille[chain[k]] for chain in found.chains]
        if element.bundle_offsets_permille:
            by_track = [own[chain] for chain in found.chain_of_route.values()]
            mean = round(sum(by_track) / len(by_track), _DECIMALS)
            offsets = [round(grade - mean, _DECIMALS) + 0.0 for grade in own]
            elements.append(element.replace(grade_permille=mean, bundle_offsets_permille=offsets))
        else:
            elements.append(element.replace(grade_permille=own[0]))
    return elements


def centred(case: _H) -> _H:
    """The same hump, written so that each element's own grade is the mean over all tracks."""
    if not has_bundle_profiles(case):
        return case
    grades_permille = [each.grade_permille for each in stretches(case).each]
    return case.replace(profile=with_grades(case, grades_permille))


def with_shared_profile(case: _H) -> _H:
    """All tracks on the mean profile, which has the same height."""
    profile = centred(case).profile
    return case.replace(profile=[e.replace(bundle_offsets_permille=None) for e in profile])


def bundle_cases(case: _H) -> list[_H]:
    """Each bundle from left to right as a case with one profile, or else the case itself."""
    if not has_bundle_profiles(case):
        return [case]
    found = []
    for bundle in bundles(case):
        grades = zip(case.profile, route_grades_permille(case, bundle.routes[0]), strict=True)
        profile = [e.replace(grade_permille=i, bundle_offsets_permille=None) for e, i in grades]
        routes = [case.route(name) for name in bundle.routes]
        found.append(case.replace(profile=profile, routes=routes, height_m=None, levels=None))
    return found


def offset_faults(case: Hump) -> Iterator[Fault]:
    if not has_bundle_profiles(case):
        return
    count = len(bundles(case))
    for k, (element, groups) in enumerate(zip(case.profile, bundle_groups(case), strict=True)):
        field, offsets = (
            f"profile[{k + 1}].bundle_offsets_permille",
            element.bundle_offsets_permille,
        )
        if not offsets:
            continue
        if case.plan is None:
            yield Fault(field, "needs a plan, which says what the bundles are")
        elif len(offsets) != count:
            problem = Message("has {0} values, but the plan has {1} bundles", len(offsets), count)
            yield Fault(field, problem)
        elif any(len({offsets[bundle] for bundle in group}) > 1 for group in groups):
            yield Fault(field, "must be the same for bundles that share a track at its start")
