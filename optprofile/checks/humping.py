"""Humps the trains of a simulation in parallel. A design's search and `simulate` both do."""

from optprofile.base.language import _
from optprofile.base.running import Workers, run_variants
from optprofile_models.errors import InputError, SolverError
from optprofile_models.operation.destinations import track_count
from optprofile_models.operation.simulation_parts import Order, Part, add_parts, hump_part, split


def humped(order: Order, workers: Workers | None = None) -> Part:
    """The sums over all trains that could be humped."""
    if not order.listed and track_count(order.cases[0]) < 2:
        raise InputError("tracks = 1: trains cannot be sorted into fewer than 2 tracks.")
    parts = {
        f"Trains {first + 1} to {after}": (order, first, after) for first, after in split(order)
    }
    outcomes = run_variants(hump_part, parts, _("Humping trains"), workers, threads=True)
    done = [outcome.value for outcome in outcomes.values() if outcome.value is not None]
    if not done:
        raise SolverError(f"No train could be humped: {next(iter(outcomes.values())).error}")
    return add_parts(done)
