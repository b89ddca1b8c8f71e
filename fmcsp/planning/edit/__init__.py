"""Changes to an instance or to a plan."""
