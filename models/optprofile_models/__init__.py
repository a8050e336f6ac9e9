"""The hump, its physics and its optimisation problem. Prints nothing and reads no files."""
