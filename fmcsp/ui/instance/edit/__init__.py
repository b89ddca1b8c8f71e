"""The Edit and Shifts tabs."""
