"""Two ways to compile with numba. `compiled.py` chooses one, and nothing else imports them."""
