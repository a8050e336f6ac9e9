"""Summaries, figures, the report, the drawing, the workbook, JSON and saving."""
