"""`ig-pls` and its kernels. docs/research/search.md explains the method."""
