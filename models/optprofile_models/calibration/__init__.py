"""The rolling model fitted to measured runs of single cars."""
