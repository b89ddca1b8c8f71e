"""Compiling, caching and the SIMD vector type: all that touches numba's internals."""

import threading

compiler_at_work = threading.Event()
"""Set while a kernel is compiled, but not while one is loaded. It stands here so that asking does not load numba."""
