"""From a file's cells to tables, and from a cell to a number, a duration or a date."""
