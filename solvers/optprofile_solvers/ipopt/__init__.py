"""Ipopt on the Pyomo model, through an executable or through the library in casadi."""

# First, since it imports Pyomo without SciPy.
import optprofile_models.nlp  # noqa: F401
