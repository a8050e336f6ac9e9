"""Regrading a levelled hump: the track as it lies, and what a new profile must keep."""
