"""Ipopt on the Pyomo model, through an executable or through the library in casadi."""
