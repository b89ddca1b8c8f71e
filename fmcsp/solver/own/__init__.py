"""Algorithms that users write: a plain function that searches over orders of the jobs."""
