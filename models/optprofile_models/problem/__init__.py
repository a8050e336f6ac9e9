"""The optimisation problem as data, read alike by every solver and by the replay."""
