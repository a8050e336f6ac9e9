"""The search for a better profile, with its rounding and its explanation."""
