"""The one search for park retarders, profile and controller, proved on simulated trains."""
