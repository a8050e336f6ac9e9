"""What each command says, as blocks that the terminal, the report and the workbook show."""
