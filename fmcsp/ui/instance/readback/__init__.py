"""The instance as it was understood."""
