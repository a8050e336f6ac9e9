"""What a hump costs to build and to run, after Ohar."""
