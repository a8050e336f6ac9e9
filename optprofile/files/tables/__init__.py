"""Tables as people keep them: CSV, text and xlsx."""
