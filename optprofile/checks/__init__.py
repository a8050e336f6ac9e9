"""One profile as it stands: its check, its runs, and what a result says."""
