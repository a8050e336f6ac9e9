"""A levelling as surveyors keep it: its columns, levels, chainages and crest."""
