"""The hump in service: simulation, capacity, skates, exit speeds and the longest cut."""
