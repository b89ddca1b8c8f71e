"""All numba code: arrays in, arrays out. docs/search.md explains the methods."""
