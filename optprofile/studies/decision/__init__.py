"""`design`: height, grades, retarders, braking and controller, chosen together."""
