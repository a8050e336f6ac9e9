"""What all result types share."""

# Field metadata for what a result holds for Python alone, such as its case.
NOT_IN_JSON = {"json": False}
