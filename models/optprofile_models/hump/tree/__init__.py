"""The plan as a tree of branches, and the routes, coordinates and fouling points that follow."""
