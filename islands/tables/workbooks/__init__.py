"""Workbooks in xlsx, xls and ods, as grids of the text that their cells show."""
