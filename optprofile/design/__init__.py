"""One hump's design: optimise, check, explain, round, sketch, roll and fit."""
