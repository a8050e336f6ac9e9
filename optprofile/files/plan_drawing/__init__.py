"""The plan of a throat, read from a DXF drawing."""
