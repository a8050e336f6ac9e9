"""A plan of several leads as one ordinary tree for each, with chainages from its own crest."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

from optprofile_models.errors import CaseError, Fault, Message
from optprofile_models.hump.field_faults import shown
from optprofile_models.hump.tree.branches import CREST_KEYS, Branch, Plan
from optprofile_models.hump.tree.junctions import Network, network, trailing_turnout


class Part(NamedTuple):
    """A branch of the plan that a lead runs over, from `from_m` of that branch's chainage.

    Adding `shift_m` gives the lead's chainage. `brakes` are those on the way, counted from 0.
    """

    name: str
    field: str
    from_m: float
    shift_m: float
    brakes: tuple[int, ...]


@dataclass(frozen=True)
class LeadTree:
    """`parts` are by the names in `plan`. A branch has several where one joins another."""

    number: int
    plan: Plan
    parts: Mapping[str, tuple[Part, ...]]

    @contextmanager
    def faults_as_stated(self) -> Iterator[None]:
        """A fault of this tree is raised under the keys of the plan that the user wrote."""
        try:
            yield
        except CaseError as error:
            raise CaseError(map(self._as_stated, error.faults)) from None

    def _as_stated(self, fault: Fault) -> Fault:
        found = re.search(r"branches\[(\d+)](?:\.brakes\[(\d+)])?", fault.field)
        if found is None or not self.number:
            return fault
        parts = self.parts[self.plan.branches[int(found[1]) - 1].name]
        brakes = [f"{part.field}.brakes[{k + 1}]" for part in parts for k in part.brakes]
        field = brakes[int(found[2]) - 1] if found[2] else parts[-1].field
        problem = Message("from lead {0}: {1}", self.number, fault.problem)
        return replace(fault, field=fault.field.replace(found[0], field), problem=problem)


def name_from_lead(name: str, lead: int) -> str:
    """The name of a route, or of a branch as one lead reaches it."""
    return Message("{0} (lead {1})", name, lead)


@lru_cache(maxsize=32)
def lead_trees(plan: Plan) -> tuple[LeadTree, ...]:
    """Raises `CaseError`. The tree of a plan that states no leads is itself, and has number 0."""
    if not plan.leads:
        parts = {
            each.name: (Part(each.name, f"branches[{k}]", 0, 0, tuple(range(len(each.brakes)))),)
            for k, each in enumerate(plan.branches, start=1)
        }
        return (LeadTree(0, plan, parts),)
    count = len(plan.leads)
    return tuple(lead_tree(plan, k, says_lead=count > 1) for k in range(1, count + 1))


def lead_tree(plan: Plan, number: int, *, says_lead: bool) -> LeadTree:
    """With `says_lead`, each branch's name ends with the lead's number."""
    built, lead = network(plan), plan.leads[number - 1]

    def named(name: str) -> str:
        last = _chain(built, name)[-1]
        return name_from_lead(last, number) if says_lead else last

    branches, parts, waiting = [], dict[str, tuple[Part, ...]](), [(lead.branch, 0.0)]
    while waiting:
        first, start_m = waiting.pop()
        branch, own = _through_junctions(built, first, start_m)
        if named(first) in parts:
            problem = Message("has two ways to branch {0!r}; leave one out", own[-1].name)
            raise CaseError([Fault(f"leads[{number}].branch", problem, shown(lead.branch))])
        changes: dict[str, Any] = {"name": named(first)}
        if turnout := branch.turnout:
            sides = {"left": named(turnout.left), "right": named(turnout.right)}
            changes["turnout"] = turnout.model_copy(update=sides)
            end_m = built.branches[own[-1].name].end_m + own[-1].shift_m
            waiting += [(turnout.right, end_m), (turnout.left, end_m)]
        branches.append(branch.model_copy(update=changes))
        parts[named(first)] = own
    given: dict[str, Any] = {key: getattr(plan, key) for key in plan.model_fields_set - {"leads"}}
    given |= {key: getattr(lead, key) for key in CREST_KEYS} | {"branches": tuple(branches)}
    return LeadTree(number, Plan.model_construct(**given), parts)


def _chain(built: Network, name: str) -> list[str]:
    """A branch, and those that it runs into up to the next facing turnout."""
    chain = [name]
    while junction := built.junctions.get(chain[-1]):
        if junction.joined in chain:
            field = f"{built.branches[chain[-1]].field}.joins"
            problem = Message("leads back to this branch")
            raise CaseError([Fault(field, problem, shown(junction.joined))])
        chain.append(junction.joined)
    return chain


def _through_junctions(
    built: Network, first: str, start_m: float
) -> tuple[Branch, tuple[Part, ...]]:
    """One branch that starts at `start_m` of a lead, and runs on to a facing turnout or its end."""
    pieces, brakes, parts, points = built.pieces_from(first), [], [], {}
    from_m = built.branches[first].start_m
    shift_m = start_m - from_m
    for name in _chain(built, first):
        laid = built.branches[name]
        stated = laid.branch.brakes
        # A retarder that lies off its branch is kept, to be refused with the other faults.
        passed = tuple(k for k, b in enumerate(stated) if name == first or b.start_m >= from_m - 1)
        parts.append(Part(name, laid.field, from_m, shift_m, passed))
        for brake in (stated[k] for k in passed):
            brakes.append(brake.model_copy(update={"start_m": round(brake.start_m + shift_m, 6)}))
        for key in ("snow_from_m", "design_point_m"):
            if (at_m := getattr(laid.branch, key)) is not None:
                points[key] = max(round(at_m + shift_m, 6), 0.0)
        if junction := built.junctions.get(name):
            from_m = junction.centre.at_m
            shift_m += laid.end_m - from_m
            pieces.append(trailing_turnout(junction.turn_deg))
            pieces += built.pieces_from(junction.joined, from_m)
    changes = {"pieces": tuple(pieces)} | points | ({"brakes": tuple(brakes)} if brakes else {})
    return laid.branch.model_copy(update=changes), tuple(parts)
