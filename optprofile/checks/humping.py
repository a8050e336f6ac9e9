"""Humps the trains of a simulation in parallel. A design's search and `simulate` both do."""

from optprofile.base import events
from optprofile.base.language import _
from optprofile.base.running import Workers, run_variants
from optprofile_models.errors import InputError, Message, SolverError
from optprofile_models.hump.case import Case
from optprofile_models.hump.tree.one_lead import from_lead, widest_lead
from optprofile_models.hump.tree.throat import lead_count
from optprofile_models.operation.destinations import track_count
from optprofile_models.operation.simulation_parts import Order, Part, add_parts, hump_part, split


def over_one_lead(case: Case) -> Case:
    """A train is humped over one lead. The case's name then says which."""
    if lead_count(case) > 1:
        note = _("The trains are humped over lead {lead} of {count}. --crest N picks another.")
        events.warn(note.format(lead=widest_lead(case), count=lead_count(case)))
    return from_lead(case, widest_lead(case))


def humped(order: Order, workers: Workers | int | None = None) -> Part:
    """The sums over all trains that could be humped."""
    if not order.listed and track_count(order.cases[0]) < 2:
        raise InputError("tracks = 1: trains cannot be sorted into fewer than 2 tracks.")
    # Laid out here, the humps go to every worker ready made.
    _laid = order.humps
    parts = {
        f"Trains {first + 1} to {after}": (order, first, after) for first, after in split(order)
    }
    outcomes = run_variants(hump_part, parts, _("Humping trains"), workers, threads=True)
    done = [outcome.value for outcome in outcomes.values() if outcome.value is not None]
    if not done:
        raise SolverError(
            Message("No train could be humped: {0}", next(iter(outcomes.values())).error)
        )
    return add_parts(done)
