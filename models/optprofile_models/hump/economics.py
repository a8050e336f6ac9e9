"""The prices and traffic that a costing needs."""

from optprofile_models.hump.fields import Section


class Economics(Section):
    """The `[economics]` section."""
