"""An instance in whole numbers, as the timing and the solvers take it."""
