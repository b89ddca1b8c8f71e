"""One file a format. `reading.read` picks the reader by content."""
