"""The options of each command in `output/commands.py`. What it computes with loads as it runs."""
