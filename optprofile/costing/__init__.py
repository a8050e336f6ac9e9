"""Putting a price on a design, and comparing two."""
