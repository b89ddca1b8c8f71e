"""What the lessons compute, on a case small enough to list every schedule."""
