"""The programme as a Pyomo model."""
