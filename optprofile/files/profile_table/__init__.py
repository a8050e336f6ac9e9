"""A profile read from a table: its columns, rows, geometry and kinds of element."""
