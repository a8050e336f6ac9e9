"""A single car rolling down a route."""
