"""Solvers of the hump programme, and the replay that judges every answer."""
