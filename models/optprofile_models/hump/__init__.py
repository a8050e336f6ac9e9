"""What a case says about a hump, and whether it makes sense."""
