"""A hump that is not built yet, whose profile as given is only where the design starts."""

from optprofile_models.hump.case import Case

# A sketch from before `provenance.new_hump` is known by this note, in either language.
SKETCH_NOTES = (
    "a sketched plan: every dimension is invented",
    "ескізний план: усі розміри вигадано",
)


def is_new_hump(case: Case) -> bool:
    """Whether there is nothing on the site to compare with: no old hump, and no ground line."""
    if case.economics and (case.economics.ground or case.economics.levelling):
        return False
    if (stated := case.provenance.new_hump) is not None:
        return stated
    return any(origin.note in SKETCH_NOTES for origin in case.provenance.values)
