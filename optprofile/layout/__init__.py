"""Laying a hump out: a sketch, its height, its tracks, and its levels as formulas."""
