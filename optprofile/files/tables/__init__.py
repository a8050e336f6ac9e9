"""Tables as people keep them: CSV, text, xlsx, xls and ods."""

from pathlib import Path


def is_table_file(path: Path | str) -> bool:
    """Whether the suffix is one that a table has, and a case never. An .xlsx may be either."""
    return Path(path).suffix.lower() in (".csv", ".tsv", ".txt", ".xls", ".ods", ".xml")
