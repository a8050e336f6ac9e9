"""The main job: optimise, check, compare and roll."""
