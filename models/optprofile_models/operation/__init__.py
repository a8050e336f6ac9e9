"""The hump in service: cuts, skates, capacity and whole trains."""
