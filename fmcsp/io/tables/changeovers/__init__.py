"""From changeover lists and matrices to a time for each pair of families."""
