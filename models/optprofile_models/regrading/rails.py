"""All levelled tracks as one rail. Where tracks share a branch, their levellings are reconciled."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, Ints
from optprofile_models.survey.elements import Mask
from optprofile_models.survey.levelling import LevellingFit

_SAME_PLACE_M = 0.001


class Span(NamedTuple):
    """A branch on a way. It starts where the one before it ends."""

    name: str
    end_m: float


@dataclass(frozen=True, eq=False)
class Way:
    """A track from the crest to its end. It stands for `routes`, which are a `share` of the yard.

    `chain` is its profile among the case's stretches. A bundle that has no levelling borrows
    another's, and its way `is_borrowed`.
    """

    fit: LevellingFit
    spans: tuple[Span, ...]
    routes: tuple[str, ...]
    chain: int
    share: float
    is_borrowed: bool = False


class Points(NamedTuple):
    """One level for each place. Where only blunders were read, it is the smoothed level."""

    at_m: Floats
    level_m: Floats
    smoothed_m: Floats
    is_blunder: Mask
    branch: Ints


@dataclass(frozen=True, eq=False)
class Branch:
    """The rail past `start_m` and up to `end_m`. `ways` are those whose levellings tell of it."""

    name: str
    start_m: float
    end_m: float
    ways: tuple[Way, ...]

    @property
    def is_levelled(self) -> bool:
        return not self.ways[0].is_borrowed

    def holds(self, at_m: Floats) -> Mask:
        return np.asarray((at_m > self.start_m) & (at_m <= self.end_m))

    def each_level_m(self, at_m: Floats, *, has_waves: bool = True) -> Floats:
        """A row for each levelling. It is NaN where only the others reach."""
        fits = [way.fit for way in self.ways]
        levels_m = [(f.smoothed_levels_m if has_waves else f.element_levels_m)(at_m) for f in fits]
        beyond_m = np.array([np.abs(at_m - at_m.clip(f.at_m[0], f.at_m[-1])) for f in fits])
        return np.where(beyond_m <= beyond_m.min(axis=0) + _SAME_PLACE_M, levels_m, np.nan)

    def levels_m(self, at_m: Floats, *, has_waves: bool = True) -> Floats:
        return np.asarray(np.nanmean(self.each_level_m(at_m, has_waves=has_waves), axis=0))

    def points(self, number: int) -> Points:
        """Readings count by how they depart from their own levelling.

        So two levellings that lie a little apart, and have other chainages, give no sawtooth.
        """
        readings = []
        for fit in (way.fit for way in self.ways):
            at_m = fit.at_m.round(3) + 0.0
            own = self.holds(at_m)
            off_m = fit.level_m[own] - fit.smoothed_levels_m(at_m[own])
            readings.append([at_m[own], off_m, fit.good[own]])
        every_m, off_m, good = np.hstack(readings)
        at_m, place = np.unique(every_m, return_inverse=True)
        counts, smoothed_m = np.bincount(place, good), self.levels_m(at_m)
        means_m = smoothed_m + np.bincount(place, good * off_m) / np.maximum(counts, 1)
        level_m = np.where(counts > 0, means_m.round(6), smoothed_m.round(3))
        return Points(at_m, level_m, smoothed_m, counts == 0, np.full(len(at_m), number))


@dataclass(frozen=True, eq=False)
class Rails:
    """Without `has_waves`, the rail is taken to lie on its fitted elements."""

    ways: Sequence[Way]
    has_waves: bool = True

    def without_waves(self) -> "Rails":
        return replace(self, has_waves=False)

    @cached_property
    def branches(self) -> list[Branch]:
        """Each once, and before those behind it."""
        through: dict[tuple[str, float, float], list[Way]] = {}
        for way in self.ways:
            ends_m = [-inf, *(span.end_m for span in way.spans[:-1]), inf]
            for k, span in enumerate(way.spans):
                through.setdefault((span.name, ends_m[k], ends_m[k + 1]), []).append(way)
        return [
            Branch(*key, tuple([way for way in ways if not way.is_borrowed] or ways))
            for key, ways in through.items()
        ]

    def _branches_of(self, way: Way) -> Iterator[tuple[int, Branch]]:
        names = {span.name for span in way.spans}
        return ((k, each) for k, each in enumerate(self.branches) if each.name in names)

    @cached_property
    def points(self) -> Points:
        """Branch after branch."""
        each = [branch.points(k) for k, branch in enumerate(self.branches)]
        if not self.has_waves:
            on_elements_m = (
                branch.levels_m(own.at_m, has_waves=False)
                for branch, own in zip(self.branches, each, strict=True)
            )
            pairs = zip(each, on_elements_m, strict=True)
            each = [own._replace(level_m=level_m, smoothed_m=level_m) for own, level_m in pairs]
        return Points(*map(np.concatenate, zip(*each, strict=True)))

    def along(self, way: Way) -> Ints:
        """The way's points, in order."""
        return np.flatnonzero(np.isin(self.points.branch, [k for k, _ in self._branches_of(way)]))

    def levels_m(self, way: Way, at_m: Floats, *, has_waves: bool = True) -> Floats:
        """Of the rail as it lies, smoothed."""
        levels_m = np.empty(len(at_m))
        for _, branch in self._branches_of(way):
            if (own := branch.holds(at_m)).any():
                levels_m[own] = branch.levels_m(at_m[own], has_waves=has_waves and self.has_waves)
        return levels_m

    @cached_property
    def chains(self) -> Ints:
        """A profile that each point lies on. The profiles over a shared branch agree there."""
        return np.array([branch.ways[0].chain for branch in self.branches])[self.points.branch]

    @cached_property
    def lengths_m(self) -> Floats:
        """The track that each point stands for, times its branch's share of the formation."""
        lengths_m = np.zeros(len(self.points.at_m))
        for way in self.ways:
            at_m = self.points.at_m[own := self.along(way)]
            edges_m = np.hstack([at_m[0], (at_m[1:] + at_m[:-1]) / 2, at_m[-1]])
            lengths_m[own] += way.share * np.diff(edges_m)
        return lengths_m

    def disagreements(self) -> Iterator[tuple[Branch, float, float]]:
        """For each branch with several levellings: where they differ most, and by how much."""
        for k, branch in enumerate(self.branches):
            at_m = self.points.at_m[self.points.branch == k]
            if branch.is_levelled and len(branch.ways) > 1 and len(at_m):
                each_m = branch.each_level_m(at_m)
                apart_m = np.nanmax(each_m, axis=0) - np.nanmin(each_m, axis=0)
                yield branch, float(at_m[apart_m.argmax()]), float(apart_m.max())
