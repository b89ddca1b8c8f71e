"""`ig-pls` and its kernels. docs/search.md explains the method."""
