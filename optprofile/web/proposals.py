"""An optimisation under the locks, held against the case in hand. A worker runs it."""

from typing import Any

import optprofile
from optprofile.base import events, words
from optprofile.base.language import _
from optprofile.optimisation.in_hand import is_worse
from optprofile.web import locks, tasks
from optprofile.web.desk import Proposal
from optprofile_models.hump.case import Case
from optprofile_models.hump.stretches import stretches


def optimised(case: Case, locked: Case, choices: dict[str, Any]) -> Proposal | None:
    """None, with a warning, where the case is better as it is by the page's own verdict."""
    found = optprofile.optimize(locked, real_cars=True, **choices)
    proposal = Proposal(found, locks.unlocked(found.case, case))
    now, then = tasks.checked(case), tasks.checked(proposal.case)
    # A solver that brakes by rule shows more power than the page finds for the same grades.
    if is_worse(now, then) or not (is_worse(then, now) or is_worse(found, now)):
        return proposal
    figures = {
        "found": words.amount(then.park_power_m, "m"),
        "now": words.amount(now.park_power_m, "m"),
    }
    if found.ok and not _is_on_step(case, choices["round_permille"]):
        note = _("The rounded profile is worse than your case: it needs {found}, against {now}.")
        events.warn(note.format(**figures))
        return proposal
    events.warn(_("Nothing better than your case was found, so it stays as it is."))
    return None


def _is_on_step(case: Case, step_permille: float | None) -> bool:
    if step_permille is None:
        return True
    steps = (each.grade_permille / step_permille for each in stretches(case).each)
    return all(abs(count - round(count)) < 1e-4 for count in steps)
