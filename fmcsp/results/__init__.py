"""What a search found, and how good it is."""
