"""The workbench in the browser. Only `optprofile serve` imports it."""
