"""Spreadsheet files: their cells in, and our workbooks out."""
