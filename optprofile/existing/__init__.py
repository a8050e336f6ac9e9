"""A hump that is built: its levelling, and the searches of a regrading."""
