"""Writes the reference pages from the code. A test keeps them current."""

from pathlib import Path

from generators import case_keys, commands, python_api, rule_sets

PAGES = {
    "case-keys.md": case_keys.text,
    "command-reference.md": commands.text,
    "python-reference.md": python_api.text,
    "rule-sets.md": rule_sets.text,
}

if __name__ == "__main__":
    for name, text in PAGES.items():
        Path(__file__).with_name(name).write_text(text(), encoding="utf-8")
