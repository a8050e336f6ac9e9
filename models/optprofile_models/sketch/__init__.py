"""A first sketch of a hump: its throat, its height and the conventional profile."""
