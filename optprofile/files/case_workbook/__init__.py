"""A whole case as an xlsx workbook, with a sheet for each table."""
