"""A first sketch of a hump: its ladder, its height and the conventional profile."""
