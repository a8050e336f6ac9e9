"""An existing hump as it was measured: its levels, and the runs of its cars."""
