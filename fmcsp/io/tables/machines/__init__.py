"""From tables of machines and settings to the line and its calendar."""
