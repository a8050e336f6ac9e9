"""The report of a result: its chapters, as a page and as a workbook."""
