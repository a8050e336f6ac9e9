"""The longitudinal profile as a railway drawing, in DXF."""
