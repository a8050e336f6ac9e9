"""Coordinate descent along rotated axes, over the integrator."""
