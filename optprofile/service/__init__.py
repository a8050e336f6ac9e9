"""The hump in service: whole trains, long cuts, skates and capacity."""
